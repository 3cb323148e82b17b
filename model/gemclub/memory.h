// All that a GemClub card keeps without power, and where it lies in the 1 KB EEPROM.
#ifndef MEMOSIM_MODEL_GEMCLUB_MEMORY_H
#define MEMOSIM_MODEL_GEMCLUB_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  GEMCLUB_MEMORY_BYTES = 1024,
  GEMCLUB_WORD_BYTES = 4,
  GEMCLUB_SERIAL_ADDRESS = 0,
  GEMCLUB_SERIAL_BYTES = 8,
  GEMCLUB_ISSUER_ADDRESS = 8,
  GEMCLUB_ISSUER_BYTES = 4,
  GEMCLUB_BACKUP_ADDRESS = 12,
  GEMCLUB_FILES_ADDRESS = 72,
  GEMCLUB_1K_FILE_BYTES = 952,
  GEMCLUB_EMV_FILE_BYTES = 748,  // the EMV filter takes the rest
};

typedef struct gemclub_memory {
  bool emv;
  uint8_t bytes[GEMCLUB_MEMORY_BYTES];
} gemclub_memory;

// Numbers are stored and sent most significant byte first.
static inline uint32_t gemclub_number(const uint8_t *bytes, size_t length) {
  uint32_t value = 0;
  for (size_t i = 0; i < length; i++) {
    value = value << 8 | bytes[i];
  }
  return value;
}

static inline void gemclub_set_number(uint8_t *bytes, size_t length, uint32_t value) {
  for (size_t i = length; i-- > 0; value >>= 8) {
    bytes[i] = (uint8_t)value;
  }
}

static inline size_t gemclub_whole_words(size_t bytes) {
  return (bytes + GEMCLUB_WORD_BYTES - 1) / GEMCLUB_WORD_BYTES * GEMCLUB_WORD_BYTES;
}

#endif
