// Fills the bins from what happens at the card's pins, not from what the generator meant.
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_SAMPLER_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_SAMPLER_H

#include "memosim/bench/memo/coverage/bins.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"

// Start one zeroed but for `watch`.
typedef struct sampler {
  const scoreboard *watch;
  bin_set hit;

  // Private.
  bool has_woken;
  uint32_t words[DATASHEET_WORDS];  // as the latest command found them
  tracker_phase last_phase;
  bool last_rapid;
  int tear_step;  // of the latest operation
} sampler;

// For the invariants' listener.
void sampler_on_event(sampler *s, tracker_event event);

#endif
