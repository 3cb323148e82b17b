// Chooses what simulates the RTL in a campaign: Verilator, or the lanes.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_ENGINE_H
#define MEMOSIM_BENCH_ENGINES_LANES_ENGINE_H

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/engines/lanes/compile.h"

typedef struct engine_wish {
  const dut_options *dut;
  uint64_t cycles;      // about how many Verilator would have to run
  bool counts_toggles;  // in the lanes
} engine_wish;

typedef struct lanes_engine {
  lanes_code code;
  toggle_points toggles;
} lanes_engine;

// True if the lanes are to run, and are ready. If they are wanted, or would be quicker, and cannot
// run, it says why on standard error. Close the engine in any case.
bool engine_open(lanes_engine *engine, engine_wish wish);
void engine_close(lanes_engine *engine);

// Says why Verilator runs in place of the lanes. Returns false.
bool engine_give_way(const char *why);

#endif
