// Holds a Verilated top module to the ports that the bench drives and reads.
#ifndef MEMOSIM_BENCH_DESIGN_PORTS_H
#define MEMOSIM_BENCH_DESIGN_PORTS_H

#include "memosim/bench/support/error.h"

// `header_path` is the class that Verilator wrote. The error lists every port that is wrong.
bool rtl_ports_check(const char *header_path, const char *top, error_text *error);

#endif
