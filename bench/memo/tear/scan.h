// Cuts one scenario all through, and the restores that follow.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_SCAN_H
#define MEMOSIM_BENCH_MEMO_TEAR_SCAN_H

#include "memosim/bench/memo/tear/points.h"
#include "memosim/bench/memo/tear/trial.h"

enum { SCAN_PATTERNS = 6, SCAN_MAX_SPANS = 2048 };

// Cuts with the same outcome, at each cycle of first..last.
typedef struct span {
  uint32_t first, last;
  uint8_t contact, pattern, outcome;
} span;

// Plain data.
typedef struct timeline {
  bool scanned;
  bool left_states_out;  // of the RTL's registers
  uint64_t cuts, restore_cuts;
  recording recording;
  size_t span_count;
  span spans[SCAN_MAX_SPANS];
} timeline;

enum { TEAR_TALLIES = TEAR_RULES + HAZARDS + 1 };

// All of them in turn: rules, hazards, simulation.
tally *tear_tally(tear_findings *found, unsigned index);

uint32_t scan_torn_mask(unsigned pattern, uint64_t seed);

// Scans a scenario into timelines[0]. A wrong code's right twin follows it, into timelines[1].
void scan_scenario(fixture *b, const fixture_snapshot *fresh, const scenario *first, scan_plan plan,
                   tear_findings *found, timeline *timelines);

#endif
