// Names in the verdict what the simulation of a design leaves out, and how to check it.
#ifndef MEMOSIM_BENCH_DESIGN_IGNORED_H
#define MEMOSIM_BENCH_DESIGN_IGNORED_H

#include "memosim/bench/design/design.h"

// A shorter delay ends well within either phase of the fastest clock, which is 5 MHz.
enum { IGNORED_SHORT_DELAY_NS = 50 };

// `detail` may be NULL.
void ignored_add(rtl_design *design, rtl_ignored kind, const char *path, unsigned line,
                 const char *detail);

// One caveat for each kind that the design has.
void ignored_name_all(const rtl_design *design);

#endif
