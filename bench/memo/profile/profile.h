// The profile that a command's --profile names, and what the bench makes of its figures.
#ifndef MEMOSIM_BENCH_MEMO_PROFILE_PROFILE_H
#define MEMOSIM_BENCH_MEMO_PROFILE_PROFILE_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/model/memo/figures.h"

struct monitor_memo;

// The figures of the model: MEMO_RULINGS if no profile is named, and NULL on error. A file is read
// once in a process, so an edit during a run changes nothing; the result lasts as long.
const memo_figures *profile_load(const dut_options *dut, error_text *error);

// Makes `path` stand for these figures, whatever the file holds.
void profile_remember(const char *path, const memo_figures *figures);

// The figures that replace our rulings in the checkers and the stimulus. NULL without a profile,
// and under the datasheet's limits, which know no figures. profile_load must have succeeded.
const memo_figures *profile_in_force(const dut_options *dut);

// For stimulus, which may share our figures with the model.
static inline const memo_figures *profile_or_rulings(const memo_figures *profile) {
  return profile != NULL ? profile : &MEMO_RULINGS;
}

// A bound on how much longer than ours this chip stays silent; 0 for NULL.
uint32_t profile_extra_cycles(const memo_figures *profile);

// By this long after an operation's end, a sequence that goes on has surely started its next.
uint32_t profile_quiet_cycles(const memo_figures *profile);

void profile_for_monitor(const memo_figures *figures, struct monitor_memo *memo);

#endif
