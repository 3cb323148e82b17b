#include "memosim/model/memo/eeprom.h"

#include <string.h>

#include "memosim/model/iso7816/random.h"

void memo_eeprom_init(memo_eeprom *eeprom, const uint32_t words[MEMO_WORDS]) {
  *eeprom = (memo_eeprom){.duration_cycles = MEMO_EEPROM_DEFAULT_CYCLES};
  memcpy(eeprom->words, words, sizeof eeprom->words);
}

void memo_eeprom_start(memo_eeprom *eeprom, memo_eeprom_op op, uint64_t cycle) {
  eeprom->busy = true;
  eeprom->op = op;
  eeprom->start_cycle = cycle;
  eeprom->end_cycle = cycle + eeprom->duration_cycles;
  eeprom->op_count++;
}

static void finish(memo_eeprom *eeprom, uint32_t done_mask) {
  uint32_t *word = &eeprom->words[eeprom->op.address];
  const uint32_t changes = eeprom->op.program ? eeprom->op.data & ~*word : *word;
  *word ^= changes & done_mask & ~eeprom->stuck[eeprom->op.address];
  eeprom->busy = false;
}

void memo_eeprom_complete(memo_eeprom *eeprom) {
  finish(eeprom, UINT32_MAX);
}

void memo_eeprom_cut(memo_eeprom *eeprom) {
  if (eeprom->busy) {
    memo_tear *tear = &eeprom->tear;
    finish(eeprom, tear->by_mask ? tear->mask : (uint32_t)ms_random_next(&tear->seed));
  }
}
