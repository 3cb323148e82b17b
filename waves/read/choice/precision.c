#include "memosim/waves/read/choice/precision.h"

#include <math.h>
#include <stdio.h>

enum { FEWEST_CHANGES = 4 };
static const double chance = 1e-6;  // below which round times are no accident

void precision_note(source *s, uint64_t digits, int power, uint64_t line) {
  if (digits == 0) {
    return;
  }
  for (; digits % 10 == 0; digits /= 10) {
    power++;
  }
  int magnitude = power;
  for (uint64_t bound = 10; bound <= digits && magnitude - power < 18; bound *= 10) {
    magnitude++;
  }
  if (magnitude >= 0 && magnitude < SOURCE_TIME_DECADES) {
    time_decade *d = &s->decades[magnitude];
    *d = d->changes == 0 ? (time_decade){0, line, power} : *d;
    d->changes++;
    d->finest_power = power < d->finest_power ? power : d->finest_power;
  }
}

bool precision_fail(source *s, uint64_t line, const char *symptom) {
  return source_fail(s, line,
                     "the times have lost their precision, as in a spreadsheet: %s. Give the "
                     "instrument's own export",
                     symptom);
}

// Rounding to so many digits hurts the latest times most.
bool precision_suffices(source *s, double sample_period_ps) {
  double step_ps = INFINITY;
  uint64_t changes = 0;
  for (size_t i = SOURCE_TIME_DECADES; i-- > 0 && sample_period_ps > 0;) {
    const time_decade *d = &s->decades[i];
    changes += d->changes;
    step_ps = d->changes == 0 ? step_ps : fmin(step_ps, pow(10, d->finest_power));
    if (d->changes > 0 && changes >= FEWEST_CHANGES && step_ps > 1.5 * sample_period_ps &&
        pow(sample_period_ps / step_ps, (double)changes) < chance) {
      char symptom[100];
      (void)snprintf(symptom, sizeof symptom, "from here on they are multiples of %g s",
                     step_ps * 1e-12);
      return precision_fail(s, d->first_line, symptom);
    }
  }
  return true;
}
