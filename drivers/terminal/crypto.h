// The terminal's cryptography, from OpenSSL. Each function is false if OpenSSL fails.
#ifndef MEMOSIM_DRIVERS_TERMINAL_CRYPTO_H
#define MEMOSIM_DRIVERS_TERMINAL_CRYPTO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TERMINAL_BLOCK_BYTES = 8, TERMINAL_KEY_BYTES = 16, TERMINAL_MAX_MAC_INPUT_BYTES = 34 };

// Two-key 3DES of one block, in place.
bool terminal_encipher(const uint8_t key[TERMINAL_KEY_BYTES], uint8_t block[TERMINAL_BLOCK_BYTES]);

// ISO 9797-1 MAC algorithm 3 over the padded input, with the tag at the front of every block.
bool terminal_mac(const uint8_t key[TERMINAL_KEY_BYTES], uint8_t tag, const uint8_t *input,
                  size_t length, uint8_t mac[TERMINAL_BLOCK_BYTES]);

#endif
