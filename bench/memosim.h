// A simulated card in a GemCore reader, for programs that exchange APDUs with it.
// Link the CMake target memosim::bench, or use `pkg-config --cflags --libs memosim`.
#ifndef MEMOSIM_BENCH_MEMOSIM_H
#define MEMOSIM_BENCH_MEMOSIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MEMOSIM_MAX_RESPONSE = 258 };  // 256 bytes, SW1 and SW2

typedef struct memosim memosim;

// Each argument has the meaning of the program's option of that name, or is NULL for its default:
// a sample Memo, model and RTL in lockstep. The card starts off. The result is never NULL and
// must be closed; if it could not be opened, every call on it fails.
memosim *memosim_open(const char *card, const char *sim, const char *image);
void memosim_close(memosim *bench);

// The calls below return false if the reader got no answer, if model and RTL differed, or if the
// card broke the protocol; memosim_error then says why. An error SW is an answer.

// Powers the card up, or gives it a warm reset.
bool memosim_reset(memosim *bench, uint8_t atr[MEMOSIM_MAX_RESPONSE], size_t *atr_length);
bool memosim_power_off(memosim *bench);

// The card is powered before the first APDU. The response ends in SW1 SW2.
bool memosim_exchange(memosim *bench, const uint8_t *apdu, size_t apdu_length,
                      uint8_t response[MEMOSIM_MAX_RESPONSE], size_t *response_length);

// The verdict so far: true if the card has answered something and every reset and APDU that it was
// powered for, and nothing else has failed. If not, memosim_error says why, with the counts.
bool memosim_passed(memosim *bench);

// Writes the card's image, whole or not at all, as the program's --save does: another card in that
// file is kept beside it, and it fails if another program has changed the file since it was read.
bool memosim_save(memosim *bench, const char *path);

// Computes a GAM card's response. The message is bytes 0 to 12 of the card (identity and counter),
// the challenge, and under chaining the response before.
typedef void memosim_authenticator(void *context, const uint8_t *key, size_t key_length,
                                   const uint8_t *message, size_t message_length, uint8_t *response,
                                   size_t response_length);

// The real algorithms are secret, so a GAM card starts with a stand-in: the first bytes of
// HMAC-SHA-256. This replaces it, or with NULL brings it back. False for any other card.
bool memosim_set_authenticator(memosim *bench, memosim_authenticator *authenticate, void *context);

// The bit address at which the latest authentication started: 110, unless the APDU of MagTek's
// form names another. An authenticator may call this. 0 before the first, and for any other card.
unsigned memosim_authentication_address(memosim *bench);

// Why the last call failed, or NULL if it did not.
const char *memosim_error(const memosim *bench);

// How many clock cycles the card has had.
uint64_t memosim_cycles(const memosim *bench);

#ifdef __cplusplus
}
#endif
#endif
