// Every coverage point of a regression, and how many lives have hit it.
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_COVERAGE_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_COVERAGE_H

#include <stdint.h>

#include "memosim/bench/support/error.h"

typedef enum metric { METRIC_FUNCTIONAL, METRIC_LINE, METRIC_TOGGLE, METRIC_COUNT } metric;

extern const char *const METRIC_NAMES[METRIC_COUNT];

// METRIC_COUNT for none.
metric metric_named(const char *name);

typedef struct point {
  metric metric;
  char *name;    // holds no line number, so that it outlasts changes elsewhere in the RTL
  char *source;  // "memo_rx.sv:12", or empty for a bin
  char *file;    // the source's path
  char *span;    // the lines of a block, as "12-15,17"; may be empty
  uint64_t lives;
  const char *waiver;  // the reason, if it has one and no life hit it
} point;

// Start one zeroed.
typedef struct coverage {
  point *points;
  size_t count;
} coverage;

typedef struct score {
  uint64_t points, hit, waived;
} score;

point *coverage_add(coverage *t, metric kind, const char *name, const char *source);
// Without this, or with an empty `file`, the path is the name in `source`.
void coverage_place(point *p, const char *file, const char *span);
score coverage_score(const coverage *t, metric kind);
void coverage_free(coverage *t);

#endif
