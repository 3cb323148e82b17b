// What `regress` and `merge` print and write: failures, coverage, the verdict, JUnit and results.
#ifndef MEMOSIM_BENCH_MEMO_REGRESS_SUMMARY_H
#define MEMOSIM_BENCH_MEMO_REGRESS_SUMMARY_H

#include "memosim/bench/memo/coverage/waivers.h"
#include "memosim/bench/memo/regress/results.h"
#include "memosim/bench/memo/regress/shrink.h"
#include "memosim/bench/support/junit.h"
#include "memosim/bench/support/options.h"

enum { SUMMARY_FAILURES_SHOWN = 10 };

typedef struct summary_options {
  bool json;
  const char *junit, *results, *waivers, *lcov, *coverage_html;
  unsigned require;  // an OPTION_CHOICE
  bool holes;
} summary_options;

extern const option_spec SUMMARY_OPTIONS[];

// Of the lives so far, or of the sweeps.
typedef struct summary_totals {
  uint64_t played, failures;
  uint64_t cycles, commands, digest;
} summary_totals;

// Start one zeroed but for `options` and `run`.
typedef struct summary {
  summary_options options;
  run_identity run;
  coverage points;
  summary_totals lives, sweeps;
  const char *engine;      // "lanes" or "verilator"; NULL if no RTL ran here
  uint64_t cross_checked;  // items that ran on both

  // Private.
  uint64_t breaches, differences, silences;  // among the failures
  bool fits_profile;                         // one of them is in a figure of the chip
  junit junit;
  atomic_file results, lcov, coverage_page;
  waivers waivers;
} summary;

// Reads the waivers and opens every output, but changes no file.
bool summary_open(summary *r, error_text *error);

// Whether the options ask for line and toggle coverage.
bool summary_wants_code(const summary *r);

// False if --require asks for a metric of which there are no points.
bool summary_can_judge(const summary *r, error_text *error);

// In order. `saved` may be NULL.
void summary_life(summary *r, const life_result *life, const shrunk *saved);

uint64_t summary_played(const summary *r);
uint64_t summary_failures(const summary *r);

// Whether the chip has fallen silent so often that more lives would only cost time.
bool summary_gives_up(const summary *r);

// Completes the files, prints coverage and the verdict, and returns the exit status. If lives are
// missing, it writes no results and the verdict is no pass.
int summary_finish(summary *r);
void summary_close(summary *r);

#endif
