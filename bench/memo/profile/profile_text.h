// A profile as text. docs/guides/profile.md has the format.
#ifndef MEMOSIM_BENCH_MEMO_PROFILE_PROFILE_TEXT_H
#define MEMOSIM_BENCH_MEMO_PROFILE_PROFILE_TEXT_H

#include <stdio.h>

#include "memosim/bench/support/text.h"
#include "memosim/model/memo/figures.h"

// A figure that the text leaves out is ours. One outside the datasheet is an error.
bool profile_parse(text_file *file, memo_figures *figures, error_text *error);
void profile_write(FILE *out, const memo_figures *figures);

enum { PROFILE_SUMMARY_SIZE = 1024 };

// The figures that are not ours, as "atr-delay 2000, repeat-limit 4". Returns their number.
unsigned profile_summarise(const memo_figures *figures, char text[PROFILE_SUMMARY_SIZE]);

#endif
