#include "memosim/model/gemclub/access.h"

#include "memosim/model/gemclub/backup.h"

enum {
  NEEDS_PIN = 0x80,
  PROTECTION_MASK = 0x60,
  OPEN = 0x00,
  BY_CODE = 0x20,
  BY_MAC = 0x40,
  LOCKED = 0x60,
  SFI_MASK = 0x1F,
  ATTEMPTS_LEFT_MASK = 0x0F,  // the most allowed is in the high four bits
  MAX_CTC = 0xFFFF,
};

static const uint8_t ZEROS[GEMCLUB_BLOCK_BYTES] = {0};

uint8_t *gemclub_access_item(gemclub_memory *memory, const gemclub_file *file, uint8_t item) {
  return gemclub_files_value(memory, file, (uint8_t)(file->type << GEMCLUB_TAG_TYPE_SHIFT | item));
}

bool gemclub_access_needs_mac(uint8_t condition) {
  return (condition & PROTECTION_MASK) == BY_MAC;
}

// NULL on a card with no files.
static uint8_t *system_value(gemclub_command *command, uint8_t tag) {
  gemclub_file system;
  return gemclub_files_find(&command->draft, GEMCLUB_SYSTEM, GEMCLUB_SYSTEM_SFI, &system) ==
                 GEMCLUB_OK
             ? gemclub_files_value(&command->draft, &system, tag)
             : NULL;
}

static uint8_t pin_sfi(gemclub_command *command) {
  const uint8_t *reference = system_value(command, GEMCLUB_TAG_PIN_FILE);
  return reference == NULL ? 0 : *reference;
}

static bool is_verified(const gemclub_ram *ram, uint8_t sfi) {
  return sfi != 0 && (ram->code_sfi == sfi || ram->pin_sfi == sfi);
}

static void store_for_good(gemclub_command *command) {
  gemclub_backup_write(&command->os->eeprom, &command->draft);
  gemclub_backup_complete(&command->os->eeprom);
}

static uint8_t *attempts_of(gemclub_command *command, const gemclub_file *secret) {
  return gemclub_access_item(&command->draft, secret, GEMCLUB_TAG_PROOF_KEY_OR_ATTEMPTS);
}

gemclub_status gemclub_access_secret(gemclub_command *command, gemclub_type type, uint8_t sfi,
                                     gemclub_file *file) {
  if (gemclub_files_find(&command->draft, type, sfi, file) != GEMCLUB_OK) {
    return GEMCLUB_NO_SUCH_DATA;
  }
  return (*attempts_of(command, file) & ATTEMPTS_LEFT_MASK) == 0 ? GEMCLUB_BLOCKED : GEMCLUB_OK;
}

// The attempt is stored before the comparison, so that cutting the power cannot save it.
static gemclub_status present(gemclub_command *command, const gemclub_file *secret,
                              const uint8_t *expected, const uint8_t *presented) {
  uint8_t *attempts = attempts_of(command, secret);
  const uint8_t left = --*attempts & ATTEMPTS_LEFT_MASK;
  store_for_good(command);
  if (memcmp(expected, presented, GEMCLUB_BLOCK_BYTES) != 0) {
    if (left == 0 && secret->type == GEMCLUB_CODE) {
      command->os->ram.pin_sfi = 0;
      command->os->ram.code_sfi = 0;
    }
    return GEMCLUB_WRONG_SECRET | left;
  }
  *attempts = (uint8_t)((*attempts & ~ATTEMPTS_LEFT_MASK) | *attempts >> 4);
  store_for_good(command);
  return GEMCLUB_OK;
}

static gemclub_status present_code(gemclub_command *command, const gemclub_file *code,
                                   const uint8_t *presented) {
  return present(command, code, gemclub_files_value(&command->draft, code, GEMCLUB_TAG_CODE_VALUE),
                 presented);
}

static bool message_mac(const gemclub_command *command, uint8_t tag, const gemclub_bytes *data,
                        uint8_t *mac) {
  gemclub_bytes message = {0};
  gemclub_append(&message, command->ctc, GEMCLUB_CTC_BYTES);
  gemclub_append(&message, command->header, GEMCLUB_HEADER_BYTES);
  gemclub_append(&message, data->bytes, data->length);
  return gemclub_cipher_mac(command->key, tag, message.bytes, message.length, mac);
}

static gemclub_status present_mac(gemclub_command *command, const gemclub_file *key) {
  memcpy(command->key, gemclub_files_value(&command->draft, key, GEMCLUB_TAG_KEY_FIRST_HALF),
         GEMCLUB_KEY_BYTES);
  uint8_t mac[GEMCLUB_BLOCK_BYTES];
  if ((command->deciphers && !gemclub_cipher_decrypt(command->key, command->incoming.bytes)) ||
      !message_mac(command, command->mac_in_tag, &command->incoming, mac)) {
    return GEMCLUB_CIPHER_FAILED;
  }
  command->secured = true;
  return present(command, key, mac, command->authentication);
}

static gemclub_status take_ctc(gemclub_command *command, bool increase) {
  uint8_t *stored = system_value(command, GEMCLUB_TAG_CTC);
  if (stored == NULL) {
    return GEMCLUB_OK;
  }
  const uint32_t ctc = gemclub_number(stored, GEMCLUB_CTC_BYTES) + increase;
  if (ctc > MAX_CTC) {
    return GEMCLUB_CTC_EXHAUSTED;
  }
  gemclub_set_number(stored, GEMCLUB_CTC_BYTES, ctc);
  memcpy(command->ctc, stored, GEMCLUB_CTC_BYTES);
  return GEMCLUB_OK;
}

gemclub_status gemclub_access_check(gemclub_command *command, uint8_t condition) {
  const gemclub_ram *ram = &command->os->ram;
  const uint8_t *field = command->authentication;
  const uint8_t sfi = condition & SFI_MASK;
  const uint8_t pin = pin_sfi(command);
  unsigned protection = condition & PROTECTION_MASK;
  if (protection == BY_CODE && is_verified(ram, sfi) &&
      (field == NULL || memcmp(field, ZEROS, sizeof ZEROS) == 0)) {
    protection = OPEN;
  }
  if (protection == LOCKED || (protection != OPEN && field == NULL) ||
      ((condition & NEEDS_PIN) && pin != 0 && !is_verified(ram, pin))) {
    return GEMCLUB_ACCESS_DENIED;
  }
  gemclub_file secret = {0};
  gemclub_status status = GEMCLUB_OK;
  if (protection != OPEN) {
    status = gemclub_access_secret(command, protection == BY_MAC ? GEMCLUB_KEY : GEMCLUB_CODE, sfi,
                                   &secret);
  }
  if (status == GEMCLUB_OK) {
    status = take_ctc(command, command->counts || protection == BY_MAC);
  }
  if (status != GEMCLUB_OK) {
    return status;
  }
  if (protection == OPEN) {
    store_for_good(command);
    return GEMCLUB_OK;
  }
  return protection == BY_MAC ? present_mac(command, &secret)
                              : present_code(command, &secret, field);
}

bool gemclub_access_seal(const gemclub_command *command, gemclub_bytes *response) {
  response->length = 0;
  gemclub_append(response, command->ctc, GEMCLUB_CTC_BYTES);
  gemclub_append(response, command->outgoing.bytes, command->outgoing.length);
  uint8_t mac[GEMCLUB_BLOCK_BYTES] = {0};
  if (command->secured && !message_mac(command, command->mac_in_tag + 1, response, mac)) {
    return false;
  }
  gemclub_append(response, mac, sizeof mac);
  return true;
}

// With no data it only asks, as in ISO 7816-4, whether the code is verified.
gemclub_status gemclub_verify(gemclub_command *command) {
  const size_t length = command->incoming.length;
  if (length != 0 && length != GEMCLUB_BLOCK_BYTES) {
    return GEMCLUB_WRONG_LENGTH;
  }
  if (command->p1 != 0 || command->p2 > GEMCLUB_MAX_SFI) {
    return GEMCLUB_WRONG_P1_P2;
  }
  gemclub_ram *ram = &command->os->ram;
  const uint8_t pin = pin_sfi(command);
  const uint8_t sfi = command->p2 == 0 ? pin : command->p2;
  gemclub_file code;
  gemclub_status status = gemclub_access_secret(command, GEMCLUB_CODE, sfi, &code);
  if (status != GEMCLUB_OK) {
    return status;
  }
  if (length == 0) {
    const uint8_t left = *attempts_of(command, &code) & ATTEMPTS_LEFT_MASK;
    return is_verified(ram, sfi) ? GEMCLUB_OK : GEMCLUB_WRONG_SECRET | left;
  }
  status = present_code(command, &code, command->incoming.bytes);
  if (status == GEMCLUB_OK) {
    *(sfi == pin ? &ram->pin_sfi : &ram->code_sfi) = sfi;
  }
  return status;
}
