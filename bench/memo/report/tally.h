// What the trials of one rule have shown. Workers make tallies, and their caller merges them.
#ifndef MEMOSIM_BENCH_MEMO_REPORT_TALLY_H
#define MEMOSIM_BENCH_MEMO_REPORT_TALLY_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "memosim/bench/support/finding.h"

// Start one zeroed.
typedef struct tally {
  uint64_t trials;
  uint64_t failures;
  bool measured;
  int64_t least, most;
  finding_source source;  // these two only from tally_fail_with
  uint64_t cycle;
  char why[512];  // of the first failure,
  char *script;   // and what reproduces it
  size_t script_size;
} tally;

void tally_measure(tally *t, int64_t value);

// Counts a failure. For the first it returns a stream for the script, which the caller closes.
FILE *tally_fail(tally *t, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Likewise for a fault of the simulation.
FILE *tally_fail_with(tally *t, const finding *found);

// Fails a rule that has not failed yet, because `cause` kept it from being tried.
void tally_fail_like(tally *t, const tally *cause);

void tally_write(const tally *t, FILE *out);
// Merges what tally_write wrote, and moves *bytes past it. The earlier failure is kept.
void tally_merge(tally *t, const char **bytes);
void tally_free(tally *t);

#endif
