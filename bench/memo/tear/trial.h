// One cut followed through: the reset, the card's recovery, and the judgement of what it holds.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_TRIAL_H
#define MEMOSIM_BENCH_MEMO_TEAR_TRIAL_H

#include "memosim/bench/memo/report/tally.h"
#include "memosim/bench/memo/tear/judge.h"
#include "memosim/bench/memo/tear/reproducer.h"
#include "memosim/bench/memo/tear/state_set.h"

// A hazard's tally measures the cycles at which it showed, and has a script for the first.
typedef struct tear_findings {
  tally rules[TEAR_RULES];
  tally hazards[HAZARDS];
  tally simulation;
} tear_findings;

typedef struct trial {
  fixture *fixture;
  tear_findings *found;
  bool quick;
  reproducer reproducer;
  uint32_t words_at_cut[MEMO_WORDS];  // if they are unseen, something that no other cut has
  uint64_t seen_words;                // after the recovery, a bit for each
  unsigned acknowledged;
  unsigned hazards;  // trial_judge sets bit n if hazard n shows
  state_set read_back;

  // For a presentation. A guess is at stake if a cut here must count a wrong code, because the
  // answers have parted; or must not change a right code's counter, because a wrong code's stays.
  bool guess_at_stake;
  uint64_t divergence_cycle;
  char *silence_script;  // in which the sooner answer must not have begun by then
  const recording *wrong_twin;
} trial;

// The trial must not move until trial_end.
void trial_begin(trial *t, fixture *b, tear_findings *found, bool quick);
void trial_end(trial *t);

// The cuts, the recovery and the Reads after it. It closes the stream.
void trial_write_script(const reproducer *r, FILE *script);

// Whether the steps of the whole transaction held. One that the chip may deny is no failure.
bool trial_judge_uncut(trial *t, const scenario *played);

// Cuts Vcc or RST now, notes the cut in the reproducer, and lets RST rise again.
// `depth` is 0 for a first cut, and 1 for one in its restore.
void trial_cut(trial *t, unsigned depth, uint64_t cycle, uint32_t torn_mask);
// Runs until the EEPROM rests. `restore`, which records that, may be NULL.
void trial_recover(trial *t, recording *restore);
outcome trial_judge(trial *t);

#endif
