// One offline page that shows the coverage of a regression in the RTL's source.
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_SOURCE_PAGE_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_SOURCE_PAGE_H

#include "memosim/bench/memo/coverage/source_lines.h"
#include "memosim/bench/support/verdict.h"

void source_page_write(const coverage *t, const source_files *sources, const run_verdict *verdict,
                       FILE *out);

#endif
