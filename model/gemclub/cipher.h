// The card's cryptography: two-key 3DES from OpenSSL. Each function is false if OpenSSL fails.
#ifndef MEMOSIM_MODEL_GEMCLUB_CIPHER_H
#define MEMOSIM_MODEL_GEMCLUB_CIPHER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GEMCLUB_BLOCK_BYTES = 8, GEMCLUB_KEY_BYTES = 16 };

bool gemclub_cipher_decrypt(const uint8_t key[GEMCLUB_KEY_BYTES],
                            uint8_t block[GEMCLUB_BLOCK_BYTES]);

// Each block is the tag and the next seven bytes of the message, which is padded with 80 00...
bool gemclub_cipher_mac(const uint8_t key[GEMCLUB_KEY_BYTES], uint8_t tag, const uint8_t *message,
                        size_t length, uint8_t mac[GEMCLUB_BLOCK_BYTES]);

#endif
