#include "memosim/waves/read/analog.h"

#include <math.h>

enum { ROUNDS = 4, STRAY_SAMPLES = 2 };
static const double lowest_v = -2;
static const double bin_v = 0.01;
static const double least_swing_v = 0.5;  // of a 1.2 V card's I/O, from 0.2 to 0.7 Vcc
static const double least_swing = 0.16;   // of the upper level; less is a supply's ripple
static const double hysteresis = 0.15;    // of the swing, either side of its middle

void analog_count(analog_census *census, double volts) {
  if (analog_is_over_range(volts)) {
    ++*(volts > 0 ? &census->over : &census->under);
    census->not_logic = true;
    return;
  }
  const double bin = (volts - lowest_v) / bin_v + 0.5;
  const bool inside = bin >= 0 && bin < ANALOG_BINS;
  census->bins[inside ? (size_t)bin : bin < 0 ? 0 : ANALOG_BINS - 1]++;
  census->count++;
  census->beyond += !inside;
  census->not_logic |= volts != 0 && volts != 1;
}

// The bin, of those from `from` on, that holds the sample with so many before it.
static size_t bin_of_rank(const analog_census *census, size_t from, uint64_t rank) {
  while (from + 1 < ANALOG_BINS && rank >= census->bins[from]) {
    rank -= census->bins[from++];
  }
  return from;
}

// Each level is the median of its side, so neither overshoot nor a line that mostly rests moves it.
analog_threshold analog_settle(const analog_census *census, channel *measured) {
  if (!census->not_logic) {
    return (analog_threshold){0.5, 0.5};
  }
  const uint64_t strays = census->count > 100 ? STRAY_SAMPLES : 0;
  size_t low = bin_of_rank(census, 0, strays);
  size_t high = bin_of_rank(census, 0, census->count - 1 - strays);
  uint64_t below = 0;
  for (unsigned round = 0; round < ROUNDS && high > low; round++) {
    const size_t middle = (low + high) / 2;
    below = 0;
    for (size_t i = 0; i <= middle; i++) {
      below += census->bins[i];
    }
    low = bin_of_rank(census, 0, below / 2);
    high = bin_of_rank(census, middle + 1, (census->count - below) / 2);
  }
  double low_v = lowest_v + (double)low * bin_v;
  double high_v = lowest_v + (double)high * bin_v;
  if (high_v - low_v < fmax(least_swing_v, least_swing * high_v)) {  // it rests throughout
    const double rest_v = lowest_v + (double)bin_of_rank(census, 0, census->count / 2) * bin_v;
    const bool is_high = rest_v > 1.5 * least_swing_v;
    low_v = is_high ? 0 : rest_v;
    high_v = is_high ? rest_v : 5;
    below = is_high ? 0 : census->count;
  }
  // A few marks are overshoot. More are the level itself.
  measured->clipped = 10 * census->over > census->count - below || 10 * census->under > below;
  measured->low_v = low_v;
  measured->high_v = high_v;
  const double swing_v = high_v - low_v;
  return (analog_threshold){low_v + (0.5 - hysteresis) * swing_v,
                            low_v + (0.5 + hysteresis) * swing_v};
}
