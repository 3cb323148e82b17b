// Compiles a netlist for this processor, or finds it in the cache, and loads it.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_COMPILE_H
#define MEMOSIM_BENCH_ENGINES_LANES_COMPILE_H

#include "memosim/bench/engines/lanes/planes.h"
#include "memosim/bench/engines/lanes/toggle_points.h"

typedef struct lanes_order {
  const char *netlist_path;
  bool closes_loop;        // or plays tapes
  toggle_points *toggles;  // to count, if there are any; each bit gets its `signal`
  const char *array;       // as in a synthesis
} lanes_order;

// The code's functions stay loaded to the end of the process. Free the code even on failure.
bool lanes_compile(const lanes_order *order, lanes_code *code, error_text *error);
void lanes_code_free(lanes_code *code);

#endif
