// A chip that is reached through its contacts alone. rtl->eeprom.words is the image that it was
// last given. Once a word of that is set, the next power-up finds a new chip, personalised to it.
#ifndef MEMOSIM_BENCH_MEMO_INSIDE_UNSEEN_H
#define MEMOSIM_BENCH_MEMO_INSIDE_UNSEEN_H

#include "memosim/bench/sim/kernel/kernel.h"

struct memo_dut;

// Plain data.
typedef struct unseen_chip {
  ms_contacts contacts;
  bool image_is_due;
  bool is_used;       // it has been powered since it left the factory
  char refusal[160];  // unless empty: why it could not be personalised. The card then halts.
} unseen_chip;

void unseen_open(struct memo_dut *dut);
ms_card unseen_card(struct memo_dut *dut);

// See memo_dut_look.
uint64_t unseen_look(struct memo_dut *dut, uint64_t wanted, bool at_rest, uint32_t *words);

#endif
