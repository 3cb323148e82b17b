// The Memo's EEPROM macro. It lies outside the chip logic, so model and RTL each get one.
// Erase clears a word and program sets bits. An operation that starts at cycle s ends at s + D.
#ifndef MEMOSIM_MODEL_MEMO_EEPROM_H
#define MEMOSIM_MODEL_MEMO_EEPROM_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  MEMO_WORDS = 64,
  MEMO_EEPROM_DEFAULT_CYCLES = 4096,
  MEMO_EEPROM_MIN_CYCLES = 16,
  MEMO_EEPROM_MAX_CYCLES = 200000,
};

typedef struct memo_eeprom_op {
  bool program;  // false: erase
  uint8_t address;
  uint32_t data;  // the bits to set; 0 for an erase
} memo_eeprom_op;

// Which of its bit changes a cut operation gets done.
typedef struct memo_tear {
  bool by_mask;  // those under `mask`; otherwise `seed` picks, anew for each cut
  uint32_t mask;
  uint64_t seed;
} memo_tear;

typedef struct memo_eeprom {
  uint32_t words[MEMO_WORDS];
  uint32_t stuck[MEMO_WORDS];  // bits that no operation can change
  uint32_t duration_cycles;    // D
  memo_tear tear;

  // The latest operation.
  bool busy;
  memo_eeprom_op op;
  uint64_t start_cycle;
  uint64_t end_cycle;  // its last cycle, whose edge completes it
  uint64_t op_count;   // operations started so far
} memo_eeprom;

void memo_eeprom_init(memo_eeprom *eeprom, const uint32_t words[MEMO_WORDS]);
void memo_eeprom_start(memo_eeprom *eeprom, memo_eeprom_op op, uint64_t cycle);
void memo_eeprom_complete(memo_eeprom *eeprom);

// Loss of Vcc, or RST: tears the operation under way, if there is one.
void memo_eeprom_cut(memo_eeprom *eeprom);

#ifdef __cplusplus
}
#endif
#endif
