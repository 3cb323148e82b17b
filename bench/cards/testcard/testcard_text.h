// The text in which users write a test card's program; see docs/reference/test-card.md.
#ifndef MEMOSIM_BENCH_CARDS_TESTCARD_TESTCARD_TEXT_H
#define MEMOSIM_BENCH_CARDS_TESTCARD_TESTCARD_TEXT_H

#include "memosim/bench/support/text.h"
#include "memosim/model/testcard/program.h"

// On success the caller frees program->steps.
bool testcard_parse(text_file *file, testcard_program *program, error_text *error);

#endif
