// Words for a design that has stopped.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_STOP_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_STOP_H

#include "memosim/bench/engines/verilator/rtl_core.h"

// The check's name, as "design.assertion".
const char *rtl_stop_check(const rtl_stop *stop);

// As "the design's own assertion fails at rx.sv:12: WORDS".
void rtl_stop_describe(const rtl_stop *stop, char *text, size_t size);

#endif
