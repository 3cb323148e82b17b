// Makes one step of logic out of a whole cycle of a design, however it is clocked: new inputs
// settle, clk_i rises, and it falls. Clock gates, latches and derived clocks are followed through
// each of those, as a simulator would, but with graphs for values.
//
// The step's inputs and outputs are the design's, the outputs as they are before clk_i rises.
// clk_i itself says whether it does so in this step.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_CYCLE_H
#define MEMOSIM_BENCH_ENGINES_LANES_CYCLE_H

#include "memosim/bench/support/error.h"

// For cache keys. Change it whenever the graph would change.
#define CYCLE_FORM "3"

// Two more outputs. The first rises for good once a check of the design's own has failed, or an x
// has reached a pin or a register; the graph itself takes x for 0. The second is high after a cycle
// in which the watched array may have changed.
#define CYCLE_DOUBT "$doubt"
#define CYCLE_ARRAY_CHANGED "$array_changed"
// Starts the name of each latch behind those.
#define CYCLE_FLAG_MARK "$flag."
// Starts the name of each output that is not one of the bench's ports.
#define CYCLE_SIGNAL_MARK "@"

// Reads Yosys's JSON of simple gates and flip-flops, and writes AIGER. A latch is named as its
// register is, as "u_ee.mem[5][31]". `array`, as "u_ee.mem", may be NULL.
bool cycle_write(const char *json_path, const char *array, FILE *out, error_text *error);

#endif
