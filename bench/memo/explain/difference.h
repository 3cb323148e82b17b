// How the two sides of a mismatch differ, in one sentence.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_DIFFERENCE_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_DIFFERENCE_H

#include "memosim/bench/memo/explain/wording.h"

typedef struct difference {
  difference_kind kind;  // DIFFERENCE_NONE if they did alike
  phrase text;
  bool on_eeprom;
  int64_t late_cycles;
  bool fits_profile;
} difference;

// Also marks the characters and writes that differ.
void difference_find(side *model, side *rtl, uint64_t mismatch_cycle, difference *d);

#endif
