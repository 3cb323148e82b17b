// The page around a campaign's plots: verdict, what was tested, rules, failures and signatures.
#ifndef MEMOSIM_BENCH_MEMO_REPORT_REPORT_PAGE_H
#define MEMOSIM_BENCH_MEMO_REPORT_REPORT_PAGE_H

#include "memosim/bench/memo/report/report_data.h"

void report_write_page(const report *r, FILE *out);

#endif
