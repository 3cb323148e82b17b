// Cuts one scenario all through, and the restores that follow.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_SCAN_H
#define MEMOSIM_BENCH_MEMO_TEAR_SCAN_H

#include "memosim/bench/memo/tear/points.h"
#include "memosim/bench/memo/tear/trial.h"

enum { SWEEP_PATTERNS = 6, SWEEP_MAX_SPANS = 2048 };

// Cuts with the same outcome, at each cycle of first..last.
typedef struct span {
  uint32_t first, last;
  uint8_t contact, pattern, outcome;
} span;

// Plain data.
typedef struct timeline {
  bool swept;
  uint64_t cuts, restore_cuts;
  recording recording;
  size_t span_count;
  span spans[SWEEP_MAX_SPANS];
} timeline;

uint32_t sweep_torn_mask(unsigned pattern, uint64_t seed);

// Sweeps a scenario into timelines[0]. A wrong code's right twin follows it, into timelines[1].
void sweep_scenario(testbench *b, const testbench_snapshot *fresh, const scenario *first,
                    sweep_plan plan, tear_findings *found, timeline *timelines);

#endif
