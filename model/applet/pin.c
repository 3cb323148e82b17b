// VERIFY, and the issuer's script PIN CHANGE/UNBLOCK.
#include "memosim/model/applet/command.h"

enum { PLAINTEXT_PIN = 0x80, UNBLOCK = 0x00, CHANGE = 0x02 };

static void restore_tries(applet_command *command) {
  command->items[APPLET_PIN_TRIES_LEFT] = command->items[APPLET_PIN_TRY_LIMIT];
  applet_commit(command->card);
}

applet_status applet_verify(applet_command *command) {
  const applet_bytes *pin = &command->items[APPLET_PIN_BLOCK];
  uint8_t *tries_left = command->items[APPLET_PIN_TRIES_LEFT].at;
  if (command->p1 != 0 || command->p2 != PLAINTEXT_PIN) {
    return APPLET_WRONG_P1_P2;
  }
  if (command->data.length != APPLET_BLOCK_BYTES) {
    return APPLET_WRONG_LENGTH;
  }
  if (command->card->contactless || pin->length == 0) {
    return APPLET_NOT_NOW;
  }
  if (*tries_left == 0) {
    return APPLET_PIN_BLOCKED;
  }
  // The try is stored before the comparison, so that cutting the power cannot save it.
  --*tries_left;
  applet_commit(command->card);
  if (!applet_bytes_are(&command->data, pin->at, pin->length)) {
    return APPLET_WRONG_PIN | *tries_left;
  }
  restore_tries(command);
  return APPLET_OK;
}

// Both keys come from the cryptogram: the MAC's from it as it is, the PIN's from its complement.
static void derive_script_key(applet_command *command, uint8_t mask, uint8_t *key) {
  uint8_t diversifier[APPLET_BLOCK_BYTES];
  for (size_t i = 0; i < sizeof diversifier; i++) {
    diversifier[i] = command->session->cryptogram[i] ^ mask;
  }
  applet_derive(&command->sound, command->items[APPLET_ONLINE_KEY].at, diversifier, 2, key);
}

applet_status applet_change_or_unblock_pin(applet_command *command) {
  const uint8_t flags = command->items[APPLET_OPTIONS].at[APPLET_OPTION_FLAGS];
  const size_t pin_bytes = command->p2 == CHANGE ? APPLET_BLOCK_BYTES : 0;
  if (command->p1 != 0 || (command->p2 != UNBLOCK && command->p2 != CHANGE)) {
    return APPLET_WRONG_P1_P2;
  }
  if (command->data.length != pin_bytes + APPLET_BLOCK_BYTES) {
    return APPLET_WRONG_LENGTH;
  }
  applet_bytes *kept = &command->items[APPLET_SCRIPT_CRYPTOGRAM];
  if ((!command->session->script_allowed && kept->length == 0) ||
      (command->card->contactless && (flags & APPLET_CONTACTLESS_SCRIPTS) == 0)) {
    return APPLET_NOT_NOW;
  }
  command->session->script_allowed = false;  // or a replayed unblock would give tries without end
  if (kept->length != 0) {
    memcpy(command->session->cryptogram, kept->at, APPLET_BLOCK_BYTES);
    *kept = (applet_bytes){0};
    applet_commit(command->card);
  }
  applet_bytes pin = applet_bytes_of(command->data.at, pin_bytes);
  applet_bytes message = applet_header(command, command->data.length);
  applet_put_all(&message, &command->items[APPLET_ATC]);
  applet_put(&message, command->session->cryptogram, APPLET_BLOCK_BYTES);
  applet_put_all(&message, &pin);
  uint8_t key[APPLET_KEY_BYTES];
  uint8_t mac[APPLET_BLOCK_BYTES];
  derive_script_key(command, 0x00, key);
  applet_retail_mac(&command->sound, key, NULL, message, mac);
  if (memcmp(mac, &command->data.at[pin_bytes], sizeof mac) != 0) {
    return APPLET_WRONG_SCRIPT_MAC;
  }
  if (command->p2 == CHANGE) {
    derive_script_key(command, 0xFF, key);
    applet_des3(&command->sound, APPLET_ECB_DECRYPT, key, pin.at, pin.length);
    if (!applet_is_pin_block(pin.at)) {
      return APPLET_WRONG_DATA;
    }
    command->items[APPLET_PIN_BLOCK] = pin;
  }
  restore_tries(command);
  return APPLET_OK;
}
