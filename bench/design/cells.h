// Makes a library of standard cells fit for Verilator and Yosys, which have two states and no time.
#ifndef MEMOSIM_BENCH_DESIGN_CELLS_H
#define MEMOSIM_BENCH_DESIGN_CELLS_H

#include "memosim/bench/design/design.h"

// Each primitive becomes a module. Each specify block is listed as ignored, and gives way to the
// wires that its timing checks would have driven.
bool cells_rewrite(rtl_design *design, error_text *error);

// The path, to free, of the cells of a Liberty file as Verilog, which Yosys makes. NULL on error.
char *liberty_to_verilog(const char *path, error_text *error);

#endif
