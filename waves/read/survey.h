// Watches up to 64 channels until one of them carries TS, to learn what each is.
#ifndef MEMOSIM_WAVES_READ_SURVEY_H
#define MEMOSIM_WAVES_READ_SURVEY_H

#include "memosim/waves/monitor/ts.h"
#include "memosim/waves/read/grid.h"
#include "memosim/waves/read/source.h"

typedef struct activity {
  uint64_t edges;
  uint64_t recent_ps[TS_DIRECT_EDGES + 3];  // the latest edge is last
  uint64_t rises, rose_ps;                  // before TS, but for those that only end a spike
  uint64_t steady_rises, steady_since_ps;   // at an even pace
  double clock_period_ps;                   // 0 unless it has proved to be a clock
  bool steady_before_ts;                    // high, and not busy, since before TS
} activity;

typedef struct survey {
  scan pass;  // comes first: the callback gets its address
  double sample_period_ps;
  uint64_t io_slots;  // where TS is looked for
  activity slots[SCAN_MAX_CHANNELS];
  bool begun;
  uint64_t levels;
  grid grid;

  bool found;
  size_t io_slot;
  double etu_ps;
  uint64_t io_rose_ps;  // before TS
} survey;

// Set `pass.channels`, `pass.count`, `io_slots` and `sample_period_ps` first.
bool survey_run(source *s, survey *v);

// How far the clock is from 372 periods to the etu of TS, as a share of that.
double survey_clock_misfit(const activity *clock, double etu_ps);

#endif
