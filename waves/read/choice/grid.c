#include "memosim/waves/read/choice/grid.h"

#include <math.h>

enum {
  LEAST_UNITS = 8,   // to a period, so that an edge seldom fits by chance
  LEAST_TIMES = 12,  // so that they never all do
};

static uint64_t common_divisor(uint64_t a, uint64_t b) {
  while (b != 0) {
    const uint64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

void grid_add(grid *g, uint64_t time_ps) {
  if (g->count < GRID_KEPT_TIMES) {
    g->first_ps[g->count++] = time_ps;
  }
  g->divisor_ps = common_divisor(time_ps - g->first_ps[0], g->divisor_ps);
}

static bool fits(const grid *g, double period_ps, double unit_ps) {
  for (size_t i = 1; i < g->count; i++) {
    if (fabs(remainder((double)(g->first_ps[i] - g->first_ps[0]), period_ps)) > unit_ps) {
      return false;
    }
  }
  return true;
}

// At a rate such as 6 MHz the times are rounded, and have no common divisor. Analysers' rates are
// round figures, so each of three digits from 10 kHz to 100 MHz is tried.
static double rounded_period_ps(const grid *g, double unit_ps) {
  for (unsigned step_hz = 100; step_hz <= 100000; step_hz *= 10) {
    for (unsigned digits = 100; digits < 1000; digits++) {
      const double period_ps = 1e12 / (digits * step_hz);
      if (period_ps >= LEAST_UNITS * unit_ps && fits(g, period_ps, unit_ps)) {
        return period_ps + unit_ps;
      }
    }
  }
  return 0;
}

double grid_period_ps(const grid *g, uint64_t unit_ps) {
  const double exact_ps = (double)(g->divisor_ps > unit_ps ? g->divisor_ps : unit_ps);
  if (g->divisor_ps >= LEAST_UNITS * unit_ps || g->count < LEAST_TIMES) {
    return exact_ps;
  }
  return fmax(exact_ps, rounded_period_ps(g, (double)unit_ps));
}
