// Coverage points that need not be hit, each with its reason. docs/guides/regress.md has the
// format.
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_WAIVERS_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_WAIVERS_H

#include "memosim/bench/memo/coverage/coverage.h"
#include "memosim/bench/support/text.h"

typedef struct waiver {
  metric metric;
  const char *pattern;
  const char *reason;
  size_t line;
  bool needless;  // its metric was measured, and it excuses no point
} waiver;

// All zero is none.
typedef struct waivers {
  text_file file;
  waiver *items;
  size_t count;
} waivers;

// Takes over the file. On failure there is nothing to free.
bool waivers_parse(waivers *w, const text_file *file, error_text *error);
void waivers_free(waivers *w);

// The points then refer to the waivers' reasons.
void waivers_apply(waivers *w, coverage *t);

#endif
