// Chooses what simulates the RTL in a campaign, Verilator or the lanes, and does its items there.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_ENGINE_H
#define MEMOSIM_BENCH_ENGINES_LANES_ENGINE_H

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/engines/lanes/compile.h"
#include "memosim/bench/engines/lanes/loop.h"
#include "memosim/bench/support/finding.h"
#include "memosim/bench/support/jobs.h"

typedef struct engine_wish {
  const dut_options *dut;
  uint64_t cycles;      // about how many Verilator would have to run
  bool counts_toggles;  // in the lanes
  bool has_tapes;       // in lockstep, the campaign can record the model
} engine_wish;

typedef struct lanes_engine {
  lanes_code code;
  toggle_points toggles;
  bool plays_tapes;  // or closes the loop
} lanes_engine;

// True if the lanes are to run, and are ready. If they are wanted, or would be quicker, and cannot
// run, it says why on standard error. Close the engine in any case.
bool engine_open(lanes_engine *engine, engine_wish wish);
void engine_close(lanes_engine *engine);

// --eeprom-array as a netlist names it, to free; or NULL.
char *engine_array_name(const dut_options *dut, bool in_harness);

// Says why Verilator runs in place of the lanes. Returns false.
bool engine_give_way(const char *why);

// As a jobs_plan's `work`. `given_up` is NULL in a lane. An item that is given up there is done
// again outside, where `given_up` says why.
typedef void engine_item(void *context, uint64_t item, FILE *result, const lanes_verdict *given_up);

// For the `work_on_many` of a jobs_plan. The lanes' plan needs no `work`.
void engine_work(lanes_plan plan, jobs_queue *queue, engine_item *work);

finding engine_disagreement(const error_text *how);

#endif
