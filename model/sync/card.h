// A synchronous memory card: one of a few engines, run on a chip's table.
#ifndef MEMOSIM_MODEL_SYNC_CARD_H
#define MEMOSIM_MODEL_SYNC_CARD_H

#include "memosim/model/iso7816/pins.h"
#include "memosim/model/sync/state.h"

// Computes a GAM card's response. The message is bytes 0 to 12 of the card (identity and counter),
// the challenge, and under chaining the response before.
typedef void sync_authenticator(void *context, const uint8_t *key, size_t key_length,
                                const uint8_t *message, size_t message_length, uint8_t *response,
                                size_t response_length);

// The real algorithms are secret. This gives the first bytes of HMAC-SHA-256.
sync_authenticator sync_stand_in;
#define SYNC_STAND_IN_NOTE \
  "the response comes from a stand-in (HMAC-SHA-256), not from the secret algorithm"

typedef struct sync_card {
  const sync_chip *chip;
  uint8_t cells[SYNC_MAX_CELLS];
  uint32_t write_us;
  uint8_t address_pins;  // of an I2C chip: bits 3 to 1 of its select byte
  uint64_t tear_seed;    // picks the bits that a cut operation changes
  sync_authenticator *authenticate;
  void *authenticator_context;
  unsigned authentication_address;  // the bit at which the latest one started
  bool used_stand_in;               // whoever reports it clears this

  ms_pins pins;
  bool io;  // the card's drive
  union {
    sle_state sle;
    i2c_state i2c;
    zoned_state zoned;
    counter_state counter;
  };
} sync_card;

// The sample card, off, with the chip's own write time and the stand-in.
void sync_card_init(sync_card *card, const sync_chip *chip);
ms_pin_card sync_card_pins(sync_card *card);

// Whether it is busy with a write that it times itself.
bool sync_card_is_writing(const sync_card *card);

// For a powered GPM2K or GPM8K that joins a session after its code was presented.
void sync_card_presume_verified(sync_card *card);

// Of a counter card.
bool sync_card_is_issued(const sync_card *card);

#endif
