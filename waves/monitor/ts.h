// Recognises TS, the first character of an ATR, by the spacing of its edges.
#ifndef MEMOSIM_WAVES_MONITOR_TS_H
#define MEMOSIM_WAVES_MONITOR_TS_H

#include <stddef.h>

enum { TS_DIRECT_EDGES = 6, TS_INVERSE_EDGES = 4 };
enum { TS_QUIET_ETU = 14 };  // longer than from one character of a stream to the next

typedef enum ts_verdict { TS_NO, TS_YES, TS_UNDECIDED } ts_verdict;

typedef struct ts_match {
  ts_verdict verdict;
  size_t edge_count;  // how many belong to it
  double etu_ticks;
  double span_etu;  // over which the etu was measured
} ts_match;

// `edges` count from the first, a falling one, and each may be out by sample_ticks.
ts_match monitor_match_ts(const double *edges, size_t count, double sample_ticks);

#endif
