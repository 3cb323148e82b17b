// Sends a command under faults that are aimed at the chip's timing boundaries.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_FAULTS_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_FAULTS_H

#include "memosim/bench/memo/stimulus/generator.h"
#include "memosim/bench/memo/stimulus/rng.h"

typedef struct fault_plan {
  unsigned line_faults;  // at most 8
  bool may_derail;       // a fault may leave reader and card at odds, which costs a reset
  bool mutes;            // in place of those, a character of the card's is refused once too often
  bool cut;
  bool is_reset;  // the command is `reset` or `power on`
} fault_plan;

// `command` is one line, without its end.
void faults_play(generator *g, rng *random, const char *command, fault_plan plan);

#endif
