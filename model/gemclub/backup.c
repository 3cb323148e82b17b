#include "memosim/model/gemclub/backup.h"

#include <assert.h>
#include <string.h>

// The area holds a flag, the length of the entries, and the entries. An entry is two bytes (a
// 6-bit length over a 10-bit address), then the old bytes. The flag is set only once the entries
// are whole, so any bit of a torn flag may count as open.
enum {
  FLAG_ADDRESS = GEMCLUB_BACKUP_ADDRESS,
  LOG_ADDRESS = FLAG_ADDRESS + 1,
  LOG_BYTES = GEMCLUB_FILES_ADDRESS - LOG_ADDRESS,
  ENTRY_HEAD_BYTES = 2,
  ADDRESS_BITS = 10,
  FLAG_OPEN = 0xFF,
};

static void write_flag(gemclub_eeprom *eeprom, uint8_t flag) {
  gemclub_eeprom_write(eeprom, FLAG_ADDRESS, &flag, 1);
}

// Writes each logged range: from `draft`, or from the log itself if there is none.
static void write_ranges(gemclub_eeprom *eeprom, const gemclub_memory *draft) {
  const uint8_t *log = &eeprom->planned.bytes[LOG_ADDRESS];
  for (size_t at = 1; at <= log[0];) {
    const uint32_t head = gemclub_number(&log[at], ENTRY_HEAD_BYTES);
    const size_t address = head & ((1U << ADDRESS_BITS) - 1);
    const size_t length = head >> ADDRESS_BITS;
    at += ENTRY_HEAD_BYTES;
    gemclub_eeprom_write(eeprom, address, draft ? &draft->bytes[address] : &log[at], length);
    at += length;
  }
}

// A range runs on over unchanged bytes where that is no dearer than a new entry.
static size_t changed_length(const uint8_t *old, const uint8_t *changed, size_t start) {
  size_t end = start + 1;
  for (size_t at = end; at < GEMCLUB_MEMORY_BYTES && at <= end + ENTRY_HEAD_BYTES; at++) {
    if (old[at] != changed[at]) {
      end = at + 1;
    }
  }
  return end - start;
}

void gemclub_backup_write(gemclub_eeprom *eeprom, const gemclub_memory *draft) {
  const uint8_t *old = eeprom->planned.bytes;
  assert(old[FLAG_ADDRESS] == 0);
  uint8_t log[LOG_BYTES];
  size_t used = 1;
  for (size_t address = GEMCLUB_FILES_ADDRESS; address < GEMCLUB_MEMORY_BYTES; address++) {
    if (old[address] != draft->bytes[address]) {
      const size_t length = changed_length(old, draft->bytes, address);
      assert(used + ENTRY_HEAD_BYTES + length <= LOG_BYTES);  // the most is 51: create a rule
      gemclub_set_number(&log[used], ENTRY_HEAD_BYTES,
                         (uint32_t)(length << ADDRESS_BITS | address));
      memcpy(&log[used + ENTRY_HEAD_BYTES], &old[address], length);
      used += ENTRY_HEAD_BYTES + length;
      address += length;
    }
  }
  if (used > 1) {
    log[0] = (uint8_t)(used - 1);
    gemclub_eeprom_write(eeprom, LOG_ADDRESS, log, used);
    write_flag(eeprom, FLAG_OPEN);
    write_ranges(eeprom, draft);
  }
}

void gemclub_backup_complete(gemclub_eeprom *eeprom) {
  if (eeprom->planned.bytes[FLAG_ADDRESS] != 0) {
    write_flag(eeprom, 0);
  }
}

void gemclub_backup_undo(gemclub_eeprom *eeprom) {
  if (eeprom->planned.bytes[FLAG_ADDRESS] != 0) {
    write_ranges(eeprom, NULL);
    write_flag(eeprom, 0);
  }
}

gemclub_memory gemclub_backup_settled(const gemclub_memory *memory) {
  gemclub_eeprom eeprom;
  gemclub_eeprom_init(&eeprom, memory, 1, 0);
  gemclub_backup_undo(&eeprom);
  return eeprom.planned;
}
