// The EEPROM in time. The operating system queues writes at once; the cells follow as cycles pass.
// A write covers up to four bytes of one word: an erase clears them, then a program sets bits.
#ifndef MEMOSIM_MODEL_GEMCLUB_EEPROM_H
#define MEMOSIM_MODEL_GEMCLUB_EEPROM_H

#include "memosim/model/gemclub/memory.h"

enum {
  GEMCLUB_DEFAULT_OPERATION_CYCLES = 4096,
  GEMCLUB_MAX_QUEUED_WRITES = 128,  // about 80 to undo a Use Rule, then append 255 bytes
};

typedef struct gemclub_write {
  uint16_t address;
  uint8_t length;
  uint8_t bytes[GEMCLUB_WORD_BYTES];
} gemclub_write;

typedef struct gemclub_eeprom {
  gemclub_memory cells;
  gemclub_memory planned;  // the cells once the queue has run
  gemclub_write queue[GEMCLUB_MAX_QUEUED_WRITES];
  size_t queued_writes;
  size_t done_operations;  // two for each write
  uint32_t operation_cycles;
  uint64_t cycle;        // the last one that has passed
  uint64_t begun_cycle;  // the operation under way runs in the cycles after this one
  uint64_t random_state;
} gemclub_eeprom;

void gemclub_eeprom_init(gemclub_eeprom *eeprom, const gemclub_memory *memory,
                         uint32_t operation_cycles, uint64_t tear_seed);
void gemclub_eeprom_write(gemclub_eeprom *eeprom, size_t address, const uint8_t *bytes,
                          size_t length);
void gemclub_eeprom_run_to(gemclub_eeprom *eeprom, uint64_t cycle);

// The cycle that ends the last queued operation; the present one if there is none.
uint64_t gemclub_eeprom_idle_cycle(const gemclub_eeprom *eeprom);

// The operation under way leaves any subset of its bit changes done. The rest never start.
void gemclub_eeprom_cut(gemclub_eeprom *eeprom);

#endif
