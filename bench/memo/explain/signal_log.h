// The probes of one side over a stretch of cycles, small enough to keep: a counter takes one run.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_SIGNAL_LOG_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_SIGNAL_LOG_H

#include "memosim/bench/sim/trace/probes.h"

// The edges of `count` cycles in a row give it value, value + step, and so on. The last then holds.
typedef struct signal_run {
  uint64_t cycle, value;
  int32_t step;
  uint32_t count;
} signal_run;

typedef struct signal_history {
  signal_run *runs;
  size_t count;
} signal_history;

// All zero has no signals.
typedef struct signal_log {
  trace_probes probes;
  signal_history *histories;  // one for each probe
  uint64_t last_cycle;
} signal_log;

// The log may outlive the card, though it can then take no more.
void signal_log_init(signal_log *log, const open_card *card);
void signal_log_free(signal_log *log);

// Notes what the edge of this cycle has changed.
void signal_log_take(signal_log *log, uint64_t cycle);

// After the edge of a cycle. `*run` starts as 0, and cycles must not go back.
uint64_t signal_history_at(const signal_history *history, uint64_t cycle, size_t *run);

#endif
