// Plays the lives and sweeps of a regression in a job, on either engine.
//
// In the lanes a script runs in a closed loop; or, in lockstep, it is played on the model and its
// pins are replayed to the RTL. Verilator stays the reference: it plays each script that fails or
// that the lanes cannot be sure of, and a seeded sample of the others.
#ifndef MEMOSIM_BENCH_MEMO_REGRESS_WORKER_H
#define MEMOSIM_BENCH_MEMO_REGRESS_WORKER_H

#include "memosim/bench/engines/lanes/engine.h"
#include "memosim/bench/memo/regress/playback.h"
#include "memosim/bench/memo/regress/results.h"
#include "memosim/bench/support/jobs.h"

// Lines are counted on Verilator, which with the lanes plays only so many lives, and the sweeps.
enum { WORKER_LINE_COUNTED_LIVES = 300 };
enum { WORKER_TYPICAL_CYCLES = 400000 };  // of a script

typedef struct worker_plan {
  const run_identity *run;
  session_options session;     // its RTL may count coverage
  const lanes_engine *engine;  // NULL for Verilator alone
  size_t code_points;          // the RTL's own, and then the toggles that the lanes count
} worker_plan;

typedef struct worker_result {
  bool ran;  // if not, the outcome's `why` is the error
  bool cross_checked;
  bool doubted;  // by the lanes
  bool engines_disagree;
  playback outcome;
  const uint8_t *code_hits;  // one for each code point; valid as long as the bytes are
} worker_result;

// For a jobs_plan whose items are those of the run: its `work`, and with the lanes its
// `work_on_many`.
void worker_play_one(const worker_plan *plan, uint64_t index, FILE *out);
void worker_play(const worker_plan *plan, jobs_queue *queue);
void worker_read_result(const worker_plan *plan, const void *bytes, worker_result *result);

// The script's text, to free.
char *worker_script(const worker_plan *plan, run_item item);

#endif
