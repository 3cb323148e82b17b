// Mends the Verilog that GHDL writes, parts of which do not mean what the VHDL does.
#ifndef MEMOSIM_BENCH_DESIGN_GHDL_REPAIR_H
#define MEMOSIM_BENCH_DESIGN_GHDL_REPAIR_H

#include "memosim/bench/support/error.h"

// `netlist` is the same synthesis written as raw VHDL. In the new text, to free, the top module is
// named `entity`, the others start with that name, and each line gives its place in the VHDL.
// NULL if it cannot be mended.
char *ghdl_repair(const char *verilog, const char *netlist, const char *entity, error_text *error);

#endif
