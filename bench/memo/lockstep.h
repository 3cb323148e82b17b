// Model and RTL as one card that halts at their first difference.
//
// The model runs ahead to its next output change; the RTL then runs the same cycles and stops at
// any change of its own. Every cycle is thus compared, at no cost to those in which nothing
// happens.
#ifndef MEMOSIM_BENCH_MEMO_LOCKSTEP_H
#define MEMOSIM_BENCH_MEMO_LOCKSTEP_H

#include "memosim/bench/engines/rtl_card.h"
#include "memosim/model/memo/memo.h"

typedef struct lockstep_mismatch {
  bool found;
  uint64_t cycle;
  const char *signal;  // "I/O", "EEPROM" or "EEPROM port"
  bool on_eeprom;
  char model[64];  // what each side does at that cycle
  char rtl[64];
  char place[192];  // within the character under way
} lockstep_mismatch;

typedef struct lockstep {
  memo_chip model;
  rtl_card rtl;
  lockstep_mismatch mismatch;
} lockstep;

ms_card lockstep_as_card(lockstep *pair);

#endif
