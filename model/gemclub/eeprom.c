#include "memosim/model/gemclub/eeprom.h"

#include <assert.h>
#include <string.h>

#include "memosim/model/iso7816/random.h"

void gemclub_eeprom_init(gemclub_eeprom *eeprom, const gemclub_memory *memory,
                         uint32_t operation_cycles, uint64_t tear_seed) {
  *eeprom = (gemclub_eeprom){.cells = *memory,
                             .planned = *memory,
                             .operation_cycles = operation_cycles,
                             .random_state = tear_seed};
}

void gemclub_eeprom_write(gemclub_eeprom *eeprom, size_t address, const uint8_t *bytes,
                          size_t length) {
  assert(address + length <= GEMCLUB_MEMORY_BYTES);
  if (eeprom->queued_writes == 0) {
    eeprom->begun_cycle = eeprom->cycle;
  }
  memmove(&eeprom->planned.bytes[address], bytes, length);
  for (const size_t end = address + length; address < end;) {
    const size_t word_end = gemclub_whole_words(address + 1);
    assert(eeprom->queued_writes < GEMCLUB_MAX_QUEUED_WRITES);
    gemclub_write *write = &eeprom->queue[eeprom->queued_writes++];
    write->address = (uint16_t)address;
    write->length = (uint8_t)((end < word_end ? end : word_end) - address);
    memcpy(write->bytes, &eeprom->planned.bytes[address], write->length);
    address += write->length;
  }
}

// Makes those changes of the operation under way that `reached` has a bit for.
static void operate(gemclub_eeprom *eeprom, uint32_t reached) {
  const gemclub_write *write = &eeprom->queue[eeprom->done_operations / 2];
  const bool erasing = eeprom->done_operations % 2 == 0;
  uint8_t *cells = &eeprom->cells.bytes[write->address];
  for (size_t i = 0; i < write->length; i++, reached >>= 8) {
    cells[i] = (uint8_t)(erasing ? cells[i] & ~reached : cells[i] | (write->bytes[i] & reached));
  }
}

static void empty_queue(gemclub_eeprom *eeprom) {
  eeprom->queued_writes = 0;
  eeprom->done_operations = 0;
}

void gemclub_eeprom_run_to(gemclub_eeprom *eeprom, uint64_t cycle) {
  eeprom->cycle = cycle;
  while (eeprom->queued_writes != 0 && cycle - eeprom->begun_cycle >= eeprom->operation_cycles) {
    operate(eeprom, UINT32_MAX);
    eeprom->begun_cycle += eeprom->operation_cycles;
    if (++eeprom->done_operations == 2 * eeprom->queued_writes) {
      empty_queue(eeprom);
    }
  }
}

uint64_t gemclub_eeprom_idle_cycle(const gemclub_eeprom *eeprom) {
  const uint64_t operations = 2 * eeprom->queued_writes - eeprom->done_operations;
  return operations == 0 ? eeprom->cycle
                         : eeprom->begun_cycle + operations * eeprom->operation_cycles;
}

// None and all are the telling subsets, and evenly random bits would seldom give them.
static uint32_t pick_reached_bits(gemclub_eeprom *eeprom) {
  eeprom->random_state ^= eeprom->cycle;  // so that one seed tears each cycle differently
  const uint64_t random = ms_random_next(&eeprom->random_state);
  const uint32_t subsets[] = {0, UINT32_MAX, (uint32_t)random, (uint32_t)random};
  return subsets[random >> 62];
}

void gemclub_eeprom_cut(gemclub_eeprom *eeprom) {
  if (eeprom->queued_writes != 0 && eeprom->cycle > eeprom->begun_cycle) {
    operate(eeprom, pick_reached_bits(eeprom));
  }
  empty_queue(eeprom);
  eeprom->planned = eeprom->cells;
}
