// Runs lives and sweeps over forked jobs, and shrinks the first that fail.
#ifndef MEMOSIM_BENCH_MEMO_REGRESS_CAMPAIGN_H
#define MEMOSIM_BENCH_MEMO_REGRESS_CAMPAIGN_H

#include "memosim/bench/memo/regress/summary.h"

typedef struct campaign_options {
  dut_options dut;
  uint64_t jobs;          // 0: one for each core
  uint64_t shrink_count;  // of failures
  const char *failures_folder;
} campaign_options;

// Runs the items that the summary's `run` names, and returns the exit status.
int campaign_run(const campaign_options *options, summary *r);

#endif
