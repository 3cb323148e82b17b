// The cycles at which to cut, in rising order.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_POINTS_H
#define MEMOSIM_BENCH_MEMO_TEAR_POINTS_H

#include "memosim/bench/memo/tear/recording.h"

enum { POINTS_MAX = 20 * FIXTURE_MAX_OPERATIONS };

typedef struct scan_plan {
  bool every_cycle;  // for the model alone; otherwise around and inside each EEPROM operation
  bool quick;
  uint64_t seed;
  struct shadow *shadow;  // with every_cycle: the RTL follows the model; or NULL
} scan_plan;

typedef struct points {
  bool every_cycle;
  uint64_t last_cycle;
  uint64_t taken;
  size_t count;
  uint64_t cycles[POINTS_MAX];
} points;

// The same points serve one recording, or two that are to be compared.
points points_of_transaction(const recording *const *recordings, unsigned count, scan_plan plan,
                             uint64_t *random);
// The restore must have an operation.
points points_of_restore(const recording *restore, scan_plan plan, uint64_t *random);

bool points_next(points *at, uint64_t *cycle);

#endif
