#include "memosim/drivers/terminal/crypto.h"

#include <openssl/evp.h>
#include <string.h>

enum {
  INPUT_BYTES_PER_BLOCK = TERMINAL_BLOCK_BYTES - 1,
  MAX_BLOCKS = TERMINAL_MAX_MAC_INPUT_BYTES / INPUT_BYTES_PER_BLOCK + 1,
};

// CBC in place. With the same half twice this is single DES, which OpenSSL 3 keeps out of its
// default provider.
static bool encipher_chained(const uint8_t *left, const uint8_t *right, const uint8_t *chain,
                             uint8_t *blocks, size_t block_count) {
  static const uint8_t NO_CHAIN[TERMINAL_BLOCK_BYTES] = {0};
  uint8_t key[TERMINAL_KEY_BYTES];
  memcpy(key, left, TERMINAL_BLOCK_BYTES);
  memcpy(&key[TERMINAL_BLOCK_BYTES], right, TERMINAL_BLOCK_BYTES);
  EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
  if (context == NULL) {
    return false;
  }
  const int length = (int)block_count * TERMINAL_BLOCK_BYTES;
  int written = -1;
  if (EVP_EncryptInit_ex2(context, EVP_des_ede_cbc(), key, chain ? chain : NO_CHAIN, NULL) != 1 ||
      EVP_EncryptUpdate(context, blocks, &written, blocks, length) != 1) {
    written = -1;
  }
  EVP_CIPHER_CTX_free(context);
  return written == length;
}

bool terminal_encipher(const uint8_t key[TERMINAL_KEY_BYTES], uint8_t block[TERMINAL_BLOCK_BYTES]) {
  return encipher_chained(key, &key[TERMINAL_BLOCK_BYTES], NULL, block, 1);
}

bool terminal_mac(const uint8_t key[TERMINAL_KEY_BYTES], uint8_t tag, const uint8_t *input,
                  size_t length, uint8_t mac[TERMINAL_BLOCK_BYTES]) {
  if (length > TERMINAL_MAX_MAC_INPUT_BYTES) {
    return false;
  }
  uint8_t padded[MAX_BLOCKS * INPUT_BYTES_PER_BLOCK] = {0};
  memcpy(padded, input, length);
  padded[length] = 0x80;
  uint8_t blocks[MAX_BLOCKS][TERMINAL_BLOCK_BYTES];
  const size_t last = length / INPUT_BYTES_PER_BLOCK;
  for (size_t i = 0; i <= last; i++) {
    blocks[i][0] = tag;
    memcpy(&blocks[i][1], &padded[i * INPUT_BYTES_PER_BLOCK], INPUT_BYTES_PER_BLOCK);
  }
  memcpy(mac, blocks[last], TERMINAL_BLOCK_BYTES);
  return encipher_chained(key, key, NULL, (uint8_t *)blocks, last) &&
         encipher_chained(key, &key[TERMINAL_BLOCK_BYTES], last > 0 ? blocks[last - 1] : NULL, mac,
                          1);
}
