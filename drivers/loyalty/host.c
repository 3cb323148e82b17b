#include "memosim/drivers/loyalty/host.h"

#include <stdlib.h>
#include <string.h>

void loyalty_append(loyalty_data *data, const void *bytes, size_t length) {
  if (length > sizeof data->bytes - data->length) {
    abort();
  }
  memcpy(data->bytes + data->length, bytes, length);
  data->length += length;
}

loyalty_data loyalty_copy(const void *bytes, size_t length) {
  loyalty_data data = {0};
  loyalty_append(&data, bytes, length);
  return data;
}

loyalty_data loyalty_slice(loyalty_data data, size_t offset, size_t length) {
  const bool within = offset <= data.length && length <= data.length - offset;
  return within ? loyalty_copy(data.bytes + offset, length) : (loyalty_data){0};
}

loyalty_data loyalty_join(loyalty_data first, loyalty_data second) {
  loyalty_append(&first, second.bytes, second.length);
  return first;
}

bool loyalty_equal(loyalty_data a, loyalty_data b) {
  return a.length == b.length && memcmp(a.bytes, b.bytes, a.length) == 0;
}

loyalty_data loyalty_pack_digits(const char *digits, size_t length) {
  loyalty_data packed = {.length = length};
  for (size_t i = 0; i < 2 * length; i++) {
    packed.bytes[i / 2] = (uint8_t)(packed.bytes[i / 2] << 4 | (*digits ? *digits++ - '0' : 0xF));
  }
  return packed;
}

loyalty_data loyalty_pin_block(const char *pin) {
  return loyalty_join(LOYALTY_DATA((uint8_t)(0x20 + strlen(pin))), loyalty_pack_digits(pin, 7));
}

const char *loyalty_error_text(loyalty_error error) {
  static const char *const TEXTS[] = {
      [LOYALTY_OK] = "no error",
      [LOYALTY_NO_ANSWER] = "the card did not answer",
      [LOYALTY_ERROR_STATUS] = "the card gave an error status",
      [LOYALTY_NO_CRYPTOGRAPHY] = "OpenSSL offers no two-key 3DES, SHA-1 or RSA",
      [LOYALTY_TOO_LONG] = "the data does not fit a command",
      [LOYALTY_CARD_NOT_AUTHENTIC] = "the card's answer does not prove that it has this key",
      [LOYALTY_NO_DIRECTORY_ENTRY] = "the PPSE does not list the AID",
      [LOYALTY_SELECT_TOO_SHORT] = "SELECT's answer has fewer than 11 bytes",
      [LOYALTY_SELECT_TOTAL] = "the parts of SELECT's answer do not add up to its length",
      [LOYALTY_AUTHENTICATION_DATA_LENGTH] =
          "SELECT must give an exponent of 1 or 3 bytes with 132 to 224 of certificate, or neither",
      [LOYALTY_BAD_RDOL] = "the RDOL is malformed, lacks C7, 9C or 9F37, or asks for over 64 bytes",
      [LOYALTY_READ_LENGTH] = "READ's answer does not have 28 to 205 bytes",
      [LOYALTY_READ_TOTAL] = "the parts of READ's answer do not add up to its length",
      [LOYALTY_UNKNOWN_DECISION] = "the decision is unknown, or keeps a payment from going online",
      [LOYALTY_PART_LENGTH] =
          "certificate, online data and loyalty data must have 96 to 188, 13 and 10 to 48 bytes",
      [LOYALTY_NO_AUTHENTICATION] = "READ gave neither a certificate nor online data",
      [LOYALTY_NOT_ONE_IDENTITY] = "READ must give exactly one of certificate and loyalty data",
      [LOYALTY_MALFORMED_IDENTITY] = "the loyalty data is not 01, 8 to 19 digits, = and any text",
      [LOYALTY_NO_AUTHENTICATION_DATA] = "READ gave a certificate, but SELECT no key for it",
      [LOYALTY_UNKNOWN_CA] = "the terminal has no CA key with this index",
      [LOYALTY_BAD_ISSUER_CERTIFICATE] = "the issuer certificate does not verify",
      [LOYALTY_BAD_LOYALTY_CERTIFICATE] = "the loyalty certificate does not verify",
      [LOYALTY_OTHER_CARD_NUMBER] = "the two certificates hold different card numbers",
      [LOYALTY_AWARD_WITH_CVM] = "the card's decision on an award is not 'no CVM needed'",
  };
  return TEXTS[error];
}

bool loyalty_require(loyalty_host *host, bool condition, loyalty_error error) {
  if (host->error == LOYALTY_OK && !condition) {
    host->error = error;
  }
  return host->error == LOYALTY_OK;
}

loyalty_data loyalty_send(loyalty_host *host, loyalty_data header, loyalty_data data,
                          bool wants_data) {
  loyalty_data response = {0};
  if (!loyalty_require(host, data.length <= UINT8_MAX, LOYALTY_TOO_LONG)) {
    return response;
  }
  loyalty_data command = header;
  if (data.length != 0) {
    command = loyalty_join(loyalty_join(header, LOYALTY_DATA((uint8_t)data.length)), data);
  }
  loyalty_append(&command, "", wants_data);
  const bool answered = host->exchange(host->self, &command, &response) && response.length >= 2;
  if (!loyalty_require(host, answered, LOYALTY_NO_ANSWER)) {
    return (loyalty_data){0};
  }
  response.length -= 2;
  const uint8_t *status = &response.bytes[response.length];
  host->status_word = (uint16_t)(status[0] << 8 | status[1]);
  loyalty_require(host, host->status_word == 0x9000, LOYALTY_ERROR_STATUS);
  return response;
}

loyalty_data loyalty_select(loyalty_host *host, loyalty_data name) {
  return loyalty_send(host, LOYALTY_DATA(0x00, 0xA4, 0x04, 0x00), name, true);
}

loyalty_data loyalty_random(loyalty_host *host, size_t length) {
  loyalty_data random = {0};
  while (random.length < length) {
    random.bytes[random.length++] = host->random_byte(host->self);
  }
  return random;
}
