// A session that plays the failed script again, under a tracker that tells its commands apart.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_RERUN_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_RERUN_H

#include "memosim/bench/memo/explain/explain.h"
#include "memosim/bench/memo/scoreboard/tracker.h"
#include "memosim/bench/sim/script/player.h"

typedef struct rerun {
  session session;
  player player;
  tracker pins;
  const script *steps;
  size_t played;        // of the steps
  finding expectation;  // the first that failed, or empty
} rerun;

// The request's chip as the model alone, and as the RTL alone under the datasheet's limits.
dut_options rerun_model_options(const explain_request *request);
dut_options rerun_rtl_options(const explain_request *request);

// The replay must not move afterwards. On failure there is nothing to close.
bool rerun_open(rerun *r, const explain_request *request, const dut_options *dut,
                tracker_listener *listener, void *context, error_text *error);
void rerun_close(rerun *r);

// False at the script's end, once the card has halted, and after Ctrl-C.
bool rerun_step(rerun *r);

// Lets cycles pass with the contacts as they are. False if none can.
bool rerun_idle(rerun *r, uint64_t cycles);

// Whether the event begins a command, or the answer to a reset.
bool rerun_begins_command(const tracker *pins, tracker_event event);

#endif
