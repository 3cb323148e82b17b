// A regression's results as stored: JSON Lines that `memosim merge` joins. docs/guides/regress.md
// has the format. Lives are read and written one at a time, so memory does not grow with their
// number.
#ifndef MEMOSIM_BENCH_MEMO_REGRESS_RESULTS_H
#define MEMOSIM_BENCH_MEMO_REGRESS_RESULTS_H

#include <stdio.h>

#include "memosim/bench/memo/coverage/coverage.h"
#include "memosim/bench/memo/profile/profile_text.h"
#include "memosim/bench/support/finding.h"

// Counts travel as JSON numbers, which hold 53 bits.
#define RESULTS_MAX_LIVES 1000000000U

// The lives `first` to `last`, which may be none, of a regression of `count`; likewise its sweeps.
typedef struct run_identity {
  uint64_t seed, count;
  uint64_t first, last;
  uint64_t build;  // a hash of the program, the RTL and their options
  unsigned sim;    // a dut_sim
  bool by_datasheet;
  uint64_t sweeps, first_sweep, last_sweep;
  char profile[PROFILE_SUMMARY_SIZE];  // how its figures differ from ours; empty for none
} run_identity;

typedef struct run_item {
  bool is_sweep;  // or a life
  uint64_t number;
} run_item;

// A run's items are its lives, and then its sweeps.
uint64_t run_life_count(const run_identity *run);
uint64_t run_item_count(const run_identity *run);
run_item run_item_at(const run_identity *run, uint64_t index);
const char *run_item_kind(run_item item);  // "life" or "sweep"

typedef struct life_result {
  run_item item;
  uint64_t cycles, commands, digest;
  const finding *failure;                 // NULL if it passed
  const char *replay;                     // with a failure, the command that shows it again
  const struct explanation *explanation;  // may be NULL; it is not stored
} life_result;

void results_write_head(FILE *out, const run_identity *run);
void results_write_life(FILE *out, const life_result *life);
void results_write_end(FILE *out, const coverage *points);

// `name` is for errors. These start at the stream's beginning.
bool results_read_head(FILE *in, const char *name, run_identity *run, error_text *error);

// Passes on each life and sweep, and adds the hits to `points`, which is empty or lists the same
// ones.
bool results_read(FILE *in, const char *name, void (*take)(void *context, const life_result *life),
                  void *context, coverage *points, error_text *error);

#endif
