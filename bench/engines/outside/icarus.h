// --engine icarus: compiles a design, with memosim's slot around it, for Icarus Verilog.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_ICARUS_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_ICARUS_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/support/string_list.h"

// Adds the words of the command that simulates it. A process compiles its design once.
bool icarus_command(const dut_options *dut, string_list *command, error_text *error);

#endif
