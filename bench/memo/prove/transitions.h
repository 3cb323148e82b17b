// All that the chip can do in one step, as relations between its states before and after.
//
// Between steps each register is one of three things, which are found by playing the steps until
// nothing new appears. It is a constant; or it varies and nothing depends on it; or it is part of
// the state. So no lemma has to name a register.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_TRANSITIONS_H
#define MEMOSIM_BENCH_MEMO_PROVE_TRANSITIONS_H

#include "memosim/bench/memo/prove/paths.h"

typedef struct departures {
  ending **endings;
  size_t count;
  formula to[SITUATIONS + 1];  // the last: when it breaks the protocol
  bool *is_state;              // of each net

  // Private.
  term **arrivals;  // each one's constants, with TERM_UNKNOWN for the rest
  size_t arrival_count;
  term *constants;
  formula starts;
  bool is_due;
} departures;

typedef struct transitions {
  variables v;
  exploration exploration;
  departures from[SITUATIONS];
  formula *variable_of;  // each net, or NEVER
  eeprom_words words;    // at the start of a step
  formula fixed;         // what the layout makes constant
  void (*show_progress)(const struct transitions *t);
} transitions;

// `v` and `show_progress` are the caller's to set. Returns NULL, or why it gave up.
const char *transitions_find(transitions *t, const proved_chip *chip, layout order);

#endif
