// The user's design, whichever engine simulates it. For an outside simulator Verilator is not
// asked: it may refuse the design, and would name in the verdict what only it ignores.
#ifndef MEMOSIM_BENCH_ENGINES_ENGINE_DESIGN_H
#define MEMOSIM_BENCH_ENGINES_ENGINE_DESIGN_H

#include "memosim/bench/design/design.h"
#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/support/file_hash.h"

// The sources at `path`, which a process reads once. NULL on error, and for a built module.
const rtl_design *engine_design(const dut_options *dut, const char *path, error_text *error);

// Of what --rtl names, or of the text of --engine-command. All zero for the program's own RTL.
bool engine_design_identify(const dut_options *dut, file_hash *identity, error_text *error);

#endif
