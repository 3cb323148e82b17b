// The source of the program's own RTL, for the builds that are made only when a run needs them.
#ifndef MEMOSIM_BENCH_DESIGN_BUILTIN_DESIGN_H
#define MEMOSIM_BENCH_DESIGN_BUILTIN_DESIGN_H

#include "memosim/bench/support/error.h"

// A file in the cache, fit for --rtl. The path lasts as long as the process. NULL on error.
const char *builtin_design_path(error_text *error);

#endif
