// Puts what the sides did into the lines of an explanation.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_STORY_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_STORY_H

#include "memosim/bench/memo/explain/side.h"

// False if the sides did alike after all. It marks what differs in them.
bool story_of_mismatch(side *model, side *rtl, const failure_place *place, explanation *e);

// For any other failure, which has one side.
void story_of_finding(const side *s, bool is_model, const failure_place *place, explanation *e);

#endif
