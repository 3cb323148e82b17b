// A chip in a simulator's own process, at its pins: --engine icarus and --engine-command.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_OUTSIDE_CORE_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_OUTSIDE_CORE_H

#include "memosim/bench/engines/engine.h"

// Starts the simulator. One that never reaches its memosim_slot is an error, and no verdict.
bool outside_open(const dut_options *dut, engine_chip *chip, error_text *error);

#endif
