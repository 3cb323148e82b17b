// Snapshots for a simulator that has none. A state is the list of requests that led to it. To get
// there, the nearest copy of the simulator that lies on the way is forked, or the simulator is
// started again, and the remaining requests are replayed.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_HISTORY_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_HISTORY_H

#include "memosim/bench/engines/outside/simulator.h"

enum { HISTORY_CHECKPOINTS = 24 };

typedef struct history_step {
  slot_request request;
  uint64_t digest;  // of all requests and replies so far
} history_step;

// A simulator, and how far it has come.
typedef struct checkpoint {
  simulator simulator;
  size_t step_count;
  uint64_t digest;
  uint64_t last_use;
} checkpoint;

typedef struct history {
  simulator_group group;  // the caller fills in how to start it
  pid_t owner;
  bool forks_stall;
  history_step *steps;
  size_t step_count;
  checkpoint running;
  checkpoint waiting[HISTORY_CHECKPOINTS];
  uint64_t uses;
} history;

// These two return false if the simulator stopped, and then leave the history as it was.
bool history_start(history *h, slot_reply *first, rtl_stop *stop);
bool history_ask(history *h, const slot_request *request, slot_reply *reply, rtl_stop *stop);

// Says that the present state will be wanted again.
void history_mark(history *h);
void history_go_to(history *h, const void *steps, size_t step_count);

void history_free(history *h);

#endif
