// The shell that the pages of reports share.
#ifndef MEMOSIM_BENCH_SUPPORT_PAGE_H
#define MEMOSIM_BENCH_SUPPORT_PAGE_H

#include "memosim/bench/support/verdict.h"

// Everything up to and including the verdict. The caller ends the page with </html>.
void page_begin(FILE *out, const char *title, const run_verdict *verdict);

#endif
