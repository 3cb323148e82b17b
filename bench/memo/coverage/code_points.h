// Verilator's line and toggle counts, from RTL that was built with COVERAGE. For other RTL these
// do nothing.
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_CODE_POINTS_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_CODE_POINTS_H

#include <stdio.h>

#include "memosim/bench/engines/rtl_card.h"
#include "memosim/bench/memo/coverage/coverage.h"

void code_points_list(const rtl_card *rtl, coverage *t);

// Writes a byte for each point, in the same order: 1 if the RTL has hit it.
void code_points_write_hits(const rtl_card *rtl, FILE *out);

#endif
