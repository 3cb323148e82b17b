#include "memosim/waves/monitor/ts.h"

#include <math.h>
#include <stdbool.h>

// The inverse convention has the first three of these edges, and the last.
static const double direct_edges_etu[TS_DIRECT_EDGES] = {0, 1, 3, 4, 7, 9};
static const double last_edge_etu = 9;

static bool near(double edge_ticks, double place_etu, double etu_ticks, double sample_ticks) {
  const double allowed = 0.3 * etu_ticks + sample_ticks * (1 + place_etu / 3);
  return fabs(edge_ticks - place_etu * etu_ticks) <= fmin(allowed, 0.9 * etu_ticks);
}

// Falling edges are the sharper, but coarse samples call for the longest span.
static ts_match measure(const double *edges, size_t count, double sample_ticks) {
  const double fall_etu = direct_edges_etu[count - 2];
  const double etu_ticks = edges[count - 2] / fall_etu;
  if (sample_ticks * 100 > etu_ticks) {
    return (ts_match){TS_YES, count, edges[count - 1] / last_edge_etu, last_edge_etu};
  }
  return (ts_match){TS_YES, count, etu_ticks, fall_etu};
}

ts_match monitor_match_ts(const double *edges, size_t count, double sample_ticks) {
  const double etu_ticks = count > 2 ? edges[2] / 3 : 0;
  for (size_t i = 1; i < count && count > 2; i++) {
    if (i + 1 == TS_INVERSE_EDGES && near(edges[i], last_edge_etu, etu_ticks, sample_ticks)) {
      return measure(edges, TS_INVERSE_EDGES, sample_ticks);
    }
    if (etu_ticks <= 0 || !near(edges[i], direct_edges_etu[i], etu_ticks, sample_ticks)) {
      return (ts_match){.verdict = TS_NO};
    }
    if (i + 1 == TS_DIRECT_EDGES) {
      return measure(edges, TS_DIRECT_EDGES, sample_ticks);
    }
  }
  return (ts_match){.verdict = TS_UNDECIDED};
}
