// What tells one synchronous chip from another: its protocol, its figures and its memory map.
// docs/other-cards/sync-cards.md says how well each is known.
#ifndef MEMOSIM_MODEL_SYNC_CHIP_H
#define MEMOSIM_MODEL_SYNC_CHIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  SYNC_MAX_CELLS = 1024 + 128,  // bytes: an SLE4428's memory and protect bits
  SYNC_MAX_CHALLENGE_BYTES = 6,
  SYNC_MAX_RESPONSE_BYTES = 2,
  SYNC_I2C_PAGE_BYTES = 16,
  SYNC_DUMMY_WRITE_US = 100,  // a shorter programming pulse changes no bit

  // Bit addresses in a counter card.
  SYNC_COUNTER_BIT = 64,  // the first of five stages; where there is a fuse, it is this bit
  SYNC_ATTEMPTS_BIT = 72,
  SYNC_TRANSPORT_CODE_BIT = 80,
  SYNC_LAST_STAGE_BIT = 96,
  SYNC_COUNTER_END_BIT = 104,
};

typedef enum sync_protocol {
  SYNC_TWO_WIRE,      // SLE4432/4442
  SYNC_THREE_WIRE,    // SLE4418/4428
  SYNC_I2C,           // 24C02/24C04
  SYNC_ZONED,         // GPM416/896: C4 is FUS, C8 is PGM
  SYNC_FIVE_CONTACT,  // counter cards on which RST both resets and arms a write
  SYNC_SIX_CONTACT,   // those on which C4 resets and RST selects writing
} sync_protocol;

// What an area is for, which decides who may read and change it.
typedef enum sync_role {
  SYNC_DATA,
  SYNC_MAKER,
  SYNC_ISSUER,
  SYNC_CODE,
  SYNC_ATTEMPTS,
  SYNC_PROTECTION,
  SYNC_APPLICATION,
  SYNC_ERASE_CODE,  // follows its application area
  SYNC_ERASE_COUNTER,
  SYNC_FUSE,
  SYNC_COUNTER,
  SYNC_KEY,
  SYNC_BACKUP,
  SYNC_UNITS,
} sync_role;

typedef struct sync_area {
  const char *name;  // NULL ends a table
  sync_role role;
  uint16_t cell, bytes;
  uint8_t missing_bits;  // of each byte; they read 0
  const char *sample;    // the sample card's first bytes here; the rest is blank
  size_t sample_bytes;
} sync_area;

typedef struct sync_chip {
  const char *name;
  const char *title;
  sync_protocol protocol;
  uint8_t reader_type;
  uint16_t address_bytes;  // the address wraps here; cells from here on have no address
  const sync_area *areas;  // in order
  uint16_t write_us;       // I2C's busy time, or the least programming pulse; else 0
  bool writes_ones;        // a blank bit is 0
  bool msb_first;          // the lowest bit address of a cell is its top bit
  bool has_issue_fuse;     // a counter card that starts under a transport code
  uint8_t challenge_bytes, response_bytes, pulses_per_response_bit;
  bool chains;  // it can make each response depend on the one before
  bool gam375;  // the reader is to carry after each bit, and not to authenticate
} sync_chip;

// clang-format off
#define SYNC_CHIPS(X)                                                             \
  X(gpm2k) X(sle4432) X(gpm8k) X(sle4418) X(gfm2k) X(gfm4k) X(gpm416) X(gpm896)   \
  X(gpm256) X(gpm103) X(gpm271) X(gpm276) X(gam226) X(gam273) X(gam275) X(gam326) \
  X(gam375)
// clang-format on

#define SYNC_DECLARE_CHIP(name) extern const sync_chip sync_chip_##name;
SYNC_CHIPS(SYNC_DECLARE_CHIP)

// The first area in that role, and the area that holds a cell. NULL if there is none.
const sync_area *sync_area_for(const sync_chip *chip, sync_role role);
const sync_area *sync_area_at(const sync_chip *chip, unsigned cell);

// Which bit of its cell a bit address means.
static inline uint8_t sync_bit_mask(const sync_chip *chip, unsigned bit_address) {
  return (uint8_t)(chip->msb_first ? 0x80U >> bit_address % 8 : 1U << bit_address % 8);
}

static inline uint8_t sync_blank_byte(const sync_chip *chip) {
  return chip->writes_ones ? 0x00 : 0xFF;
}

void sync_sample_cells(const sync_chip *chip, uint8_t cells[SYNC_MAX_CELLS]);

#endif
