// Plays tapes to the RTL, one in each lane, and compares every cycle as lockstep does. A lane takes
// the next job as soon as its tape ends or its chip differs.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_SCHEDULER_H
#define MEMOSIM_BENCH_ENGINES_LANES_SCHEDULER_H

#include "memosim/bench/engines/lanes/tape.h"

typedef struct lanes_job {
  const tape *tape;  // must last until the job is done
  void *owner;
  unsigned select_count;
  uint8_t selects[2];  // the bits of select_i that are high
} lanes_job;

typedef struct lanes_outcome {
  bool differs;
  bool doubted;          // the chip met an x, or failed a check of its own
  uint64_t cycle;        // at which it differs
  uint64_t read_digest;  // as in rtl_card
  const lanes_planes *planes;
  unsigned lane;
} lanes_outcome;

// Jobs end in any order. A lane that is refused a job stays empty.
typedef struct lanes_feeder {
  bool (*next)(void *self, lanes_job *job);
  // False ends the play at once, and the jobs under way are never reported.
  bool (*done)(void *self, const lanes_job *job, const lanes_outcome *outcome);
  void *self;
} lanes_feeder;

// Returns once no lane has a job.
void lanes_play(const lanes_code *code, lanes_feeder feeder);

#endif
