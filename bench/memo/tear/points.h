// The cycles at which to cut, in rising order. They include each at which the port's EEPROM, or
// what the reader has been told, begins to differ.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_POINTS_H
#define MEMOSIM_BENCH_MEMO_TEAR_POINTS_H

#include "memosim/bench/memo/tear/recording.h"

enum { POINTS_MAX = 20 * FIXTURE_MAX_OPERATIONS };

typedef struct scan_plan {
  bool every_cycle;  // a point stands for those up to the next, and more are added until it can
  bool quick;
  uint64_t seed;
} scan_plan;

typedef struct points {
  uint64_t last_cycle;
  size_t count;
  uint64_t cycles[POINTS_MAX];
} points;

// The same points serve one recording, or two that are to be compared.
points points_of_transaction(const recording *const *recordings, unsigned count, scan_plan plan,
                             uint64_t *random);
// The restore must have an operation.
points points_of_restore(const recording *restore, scan_plan plan, uint64_t *random);

#endif
