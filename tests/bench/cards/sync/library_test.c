// A program gives a GAM card its own algorithm through the C library.
#include "memosim/bench/memosim.h"
#include "memosim/tests/support/check.h"

static void key_xor_challenge(void *context, const uint8_t *key, size_t key_length,
                              const uint8_t *message, size_t message_length, uint8_t *response,
                              size_t response_length) {
  ++*(int *)context;
  for (size_t i = 0; i < response_length; i++) {
    response[i] = key[key_length - 1 - i] ^ message[message_length - 1 - i];
  }
}

static void show_address(void *bench, const uint8_t *key, size_t key_length, const uint8_t *message,
                         size_t message_length, uint8_t *response, size_t response_length) {
  (void)key, (void)key_length, (void)message, (void)response_length;
  CHECK_EQ(message_length, 13 + 6);
  response[0] = (uint8_t)(memosim_authentication_address(bench) >> 8);
  response[1] = (uint8_t)memosim_authentication_address(bench);
}

// The stand-in's responses are the first bytes of `openssl mac`'s HMAC-SHA-256.
static void the_start_address_counts(void) {
  uint8_t apdu[] = {0xD0, 0x88, 0x00, 0x6E, 6, 1, 2, 3, 4, 5, 6, 2};
  uint8_t response[MEMOSIM_MAX_RESPONSE];
  size_t length = 0;
  memosim *bench = memosim_open("gam326", NULL, NULL);
  CHECK(memosim_exchange(bench, apdu, sizeof apdu, response, &length));
  CHECK_BYTES(response, length, "8E 72 90 00");
  apdu[2] = 0x02;
  apdu[3] = 0x4F;
  CHECK(memosim_exchange(bench, apdu, sizeof apdu, response, &length));
  CHECK_BYTES(response, length, "C5 F9 90 00");
  CHECK(memosim_set_authenticator(bench, show_address, bench));
  CHECK(memosim_exchange(bench, apdu, sizeof apdu, response, &length));
  CHECK_BYTES(response, length, "01 4F 90 00");
  memosim_close(bench);
}

int main(void) {
  the_start_address_counts();
  static const uint8_t apdu[] = {0xD0, 0x88, 0x00, 0x6E, 6, 1, 2, 3, 4, 0x50, 0x60, 2};
  uint8_t response[MEMOSIM_MAX_RESPONSE];
  size_t length = 0;
  int calls = 0;
  memosim *bench = memosim_open("gam326", NULL, NULL);
  CHECK(memosim_set_authenticator(bench, key_xor_challenge, &calls));
  CHECK(memosim_exchange(bench, apdu, sizeof apdu, response, &length));
  CHECK_BYTES(response, length, "25 14 90 00");
  CHECK(memosim_set_authenticator(bench, NULL, NULL));
  CHECK(memosim_exchange(bench, apdu, sizeof apdu, response, &length));
  CHECK_EQ(calls, 1);
  memosim_close(bench);

  bench = memosim_open("gpm2k", NULL, NULL);
  CHECK(!memosim_set_authenticator(bench, key_xor_challenge, &calls));
  CHECK_CONTAINS(memosim_error(bench), "does not authenticate");
  memosim_close(bench);
  return check_verdict();
}
