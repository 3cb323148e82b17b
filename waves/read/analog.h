// Finds the two levels of a channel that was captured as volts, and makes logic of it.
#ifndef MEMOSIM_WAVES_READ_ANALOG_H
#define MEMOSIM_WAVES_READ_ANALOG_H

#include "memosim/waves/read/source.h"

enum { ANALOG_BINS = 2000 };

// Start it zeroed.
typedef struct analog_census {
  uint64_t bins[ANALOG_BINS];
  uint64_t count, beyond;  // of all samples, and of those outside the bins
  uint64_t over, under;    // marked as out of range; they are not in `count`
  bool not_logic;          // some value is neither 0 nor 1
} analog_census;

// A Schmitt trigger.
typedef struct analog_threshold {
  double falls_v, rises_v;
} analog_threshold;

// Oscilloscopes write 9.9E+37 or an infinity.
static inline bool analog_is_over_range(double volts) {
  return volts > 1e30 || volts < -1e30;
}

void analog_count(analog_census *census, double volts);

// Sets the channel's levels, unless its values are logic after all.
analog_threshold analog_settle(const analog_census *census, channel *measured);

static inline bool analog_level(analog_threshold threshold, double volts, bool before) {
  return volts > (before ? threshold.falls_v : threshold.rises_v);
}

#endif
