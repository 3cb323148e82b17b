#include "memosim/model/gemclub/cipher.h"

#include <openssl/evp.h>
#include <string.h>

static bool triple_des(const uint8_t *key, bool encrypt, uint8_t *block) {
  EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
  int length = 0;
  const bool done = context != NULL &&
                    EVP_CipherInit_ex2(context, EVP_des_ede_ecb(), key, NULL, encrypt, NULL) == 1 &&
                    EVP_CIPHER_CTX_set_padding(context, 0) == 1 &&
                    EVP_CipherUpdate(context, block, &length, block, GEMCLUB_BLOCK_BYTES) == 1;
  EVP_CIPHER_CTX_free(context);
  return done && length == GEMCLUB_BLOCK_BYTES;
}

bool gemclub_cipher_decrypt(const uint8_t key[GEMCLUB_KEY_BYTES],
                            uint8_t block[GEMCLUB_BLOCK_BYTES]) {
  return triple_des(key, false, block);
}

bool gemclub_cipher_mac(const uint8_t key[GEMCLUB_KEY_BYTES], uint8_t tag, const uint8_t *message,
                        size_t length, uint8_t mac[GEMCLUB_BLOCK_BYTES]) {
  // Single DES is not in OpenSSL's default provider, but 3DES with equal halves is the same.
  uint8_t single_key[GEMCLUB_KEY_BYTES];
  memcpy(single_key, key, GEMCLUB_BLOCK_BYTES);
  memcpy(single_key + GEMCLUB_BLOCK_BYTES, key, GEMCLUB_BLOCK_BYTES);
  memset(mac, 0, GEMCLUB_BLOCK_BYTES);
  for (size_t at = 0; at <= length;) {
    mac[0] ^= tag;
    for (size_t i = 1; i < GEMCLUB_BLOCK_BYTES && at <= length; i++, at++) {
      mac[i] ^= at < length ? message[at] : 0x80;
    }
    if (!triple_des(at > length ? key : single_key, true, mac)) {
      return false;
    }
  }
  return true;
}
