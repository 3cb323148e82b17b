// Compiles a netlist for this processor, or finds it in the cache, and loads it.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_COMPILE_H
#define MEMOSIM_BENCH_ENGINES_LANES_COMPILE_H

#include "memosim/bench/engines/lanes/planes.h"
#include "memosim/bench/engines/lanes/toggle_points.h"

// The code counts the changes of `toggles`, which may be none, and each bit gets its `signal`.
// It stays loaded to the end of the process.
bool lanes_compile(const char *netlist_path, toggle_points *toggles, lanes_code *code,
                   error_text *error);

#endif
