// Takes out of a design the assertions that Verilator refuses, so that the rest can run.
#ifndef MEMOSIM_BENCH_DESIGN_ASSERTIONS_H
#define MEMOSIM_BENCH_DESIGN_ASSERTIONS_H

#include "memosim/bench/design/design.h"

// Each assertion in which `log` has an error is rewritten away, and listed as ignored.
// *dropped becomes true if there was one.
bool assertions_drop_refused(rtl_design *design, const string_list *log, bool *dropped,
                             error_text *error);

#endif
