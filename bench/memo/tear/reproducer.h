// A cut, or a cut and another in the restore, in words and as a script for `memosim run`.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_REPRODUCER_H
#define MEMOSIM_BENCH_MEMO_TEAR_REPRODUCER_H

#include "memosim/bench/memo/tear/recording.h"

typedef enum contact { CONTACT_VCC, CONTACT_RST, CONTACTS } contact;
extern const char *const CONTACT_NAMES[CONTACTS];

enum { REPRODUCER_MAX_CUTS = 2 };

typedef struct reproducer {
  const scenario *scenario;
  const recording *recording;
  memo_eeprom setup;
  bool by_datasheet;
  const memo_figures *profile;  // may be NULL
  uint32_t atr_cycles;          // from a reset until a command may follow
  const recording *restore;     // that the second cut is in
  bool is_unseen;               // the EEPROM
  bool prompted;                // the chip put its restore off until it was read
  contact contact;
  unsigned cut_count;
  struct {
    uint64_t cycle;
    uint32_t torn_mask;
  } cuts[REPRODUCER_MAX_CUTS];
} reproducer;

void reproducer_describe(const reproducer *r, char *text, size_t size);

// Long enough after a reset for the ATR and the longest restore.
uint32_t reproducer_recovery_cycles(const reproducer *r);

// The Reads that make a chip do a restore which it has put off. Returns their number.
unsigned reproducer_prompts(const scenario *s, fixture_command reads[2]);

// From the card's set-up until it has had time to recover.
void reproducer_write(FILE *out, const reproducer *r);

#endif
