// Watches up to 64 channels until one of them carries TS, to learn what each is.
#ifndef MEMOSIM_WAVES_READ_CHOICE_SURVEY_H
#define MEMOSIM_WAVES_READ_CHOICE_SURVEY_H

#include "memosim/waves/monitor/ts.h"
#include "memosim/waves/read/choice/grid.h"
#include "memosim/waves/read/source.h"

enum { SURVEY_KEPT_EDGES = 200 };

typedef struct activity {
  uint64_t edges;
  uint64_t high_ps, shortest_ps;            // in all, up to its last fall; and between two edges
  uint64_t recent_ps[TS_DIRECT_EDGES + 3];  // the latest edge is last
  uint64_t rises, rose_ps;                  // before TS, but for those that only end a spike
  uint64_t steady_rises, steady_since_ps;   // at an even pace
  double clock_period_ps;                   // 0 unless it has proved to be a clock
  uint64_t steady_high_ps;                  // of the time since steady_since_ps
  bool high_at_ts;
  bool steady_before_ts;  // high, and not busy, since before TS
  size_t kept;
  double first_ps[SURVEY_KEPT_EDGES];  // from the first falling edge on
} activity;

typedef struct survey {
  scan pass;  // comes first: the callback gets its address
  double sample_period_ps;
  uint64_t io_slots;    // where TS is looked for
  uint64_t until_ps;    // and for how long; 0 for ever
  bool joined;          // there need be no TS: enough edges on one of those will do
  bool follows_clocks;  // to the end, as for a synchronous card
  activity slots[SCAN_MAX_CHANNELS];
  bool begun;
  uint64_t levels;
  grid grid;
  uint64_t changes;

  bool found;
  size_t io_slot;
  double etu_ps;
  uint64_t ts_ps, io_rose_ps;  // the second is before TS
} survey;

// Set `pass.channels`, `pass.count` and the five fields after `pass` first. It may be run again.
bool survey_run(source *s, survey *v);

static inline uint64_t survey_last_edge_ps(const activity *a) {
  return a->recent_ps[sizeof a->recent_ps / sizeof a->recent_ps[0] - 1];
}

// Neither at rest nor a clock.
bool survey_is_busy(const activity *a);

// How far the clock is from 372 periods to the etu of TS, as a share of that.
double survey_clock_misfit(const activity *clock, double etu_ps);

#endif
