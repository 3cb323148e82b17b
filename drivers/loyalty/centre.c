#include "memosim/drivers/loyalty/centre.h"

#include <stdio.h>
#include <string.h>

// In the online data.
enum { ATC_BYTES = 2, CRYPTOGRAM_AT = 2, KEY_INDEX_AT = 10, VERSION_AT = 11, FLAGS_AT = 12 };
enum { VERSION_WITHOUT_TTQ = 2, SET_PIN = 0x01, UNBLOCK_PIN = 0x02, KEY_DIGITS = 16 };

static loyalty_data complement(loyalty_data data) {
  for (size_t i = 0; i < data.length; i++) {
    data.bytes[i] = (uint8_t)~data.bytes[i];
  }
  return data;
}

// EMV's option A, but over the last 16 digits of the number alone: no PAN sequence number follows.
loyalty_data loyalty_card_key(loyalty_host *host, loyalty_data issuer_key, const char *number) {
  char digits[KEY_DIGITS + LOYALTY_MAX_DIGITS + 1];
  snprintf(digits, sizeof digits, "%0*d%s", KEY_DIGITS, 0, number);
  const loyalty_data half =
      loyalty_pack_digits(digits + strlen(digits) - KEY_DIGITS, KEY_DIGITS / 2);
  return loyalty_ecb(host, issuer_key, loyalty_join(half, complement(half)));
}

// EMV's common session key.
static loyalty_data session_key(loyalty_host *host, loyalty_data card_key,
                                loyalty_data diversifier) {
  diversifier = loyalty_join(diversifier, diversifier);
  diversifier.bytes[2] = 0xF0;
  diversifier.bytes[LOYALTY_BLOCK_BYTES + 2] = 0x0F;
  return loyalty_ecb(host, card_key, diversifier);
}

static loyalty_data atc_of(const loyalty_request *request) {
  return loyalty_slice(request->online_data, 0, ATC_BYTES);
}

static loyalty_data cryptogram_of(const loyalty_request *request) {
  return loyalty_slice(request->online_data, CRYPTOGRAM_AT, LOYALTY_BLOCK_BYTES);
}

static bool is_genuine(loyalty_host *host, loyalty_data card_key, const loyalty_request *request) {
  loyalty_data message = request->input;
  if (request->online_data.bytes[VERSION_AT] == VERSION_WITHOUT_TTQ) {
    message.bytes[request->ttq_offset] = 0;
  }
  message = loyalty_join(message, LOYALTY_DATA(request->indicator, request->cvm));
  message = loyalty_join(message, atc_of(request));
  message = loyalty_join(message, loyalty_slice(request->online_data, KEY_INDEX_AT, 3));
  const loyalty_data key = session_key(
      host, card_key,
      loyalty_join(atc_of(request), (loyalty_data){.length = LOYALTY_BLOCK_BYTES - ATC_BYTES}));
  return loyalty_equal(loyalty_mac3(host, key, (loyalty_data){0}, message), cryptogram_of(request));
}

// With no PIN, the script unblocks.
static loyalty_reply approve_with_script(loyalty_host *host, loyalty_data card_key,
                                         const loyalty_request *request, const char *pin) {
  const loyalty_data cryptogram = cryptogram_of(request);
  loyalty_reply reply = {
      .script = pin != NULL ? LOYALTY_CHANGE_PIN : LOYALTY_UNBLOCK_PIN,
      .script_header = LOYALTY_DATA(0x84, 0x24, 0x00, pin != NULL ? 0x02 : 0x00)};
  if (pin != NULL) {
    reply.script_data = loyalty_ecb(host, session_key(host, card_key, complement(cryptogram)),
                                    loyalty_pin_block(pin));
  }
  const uint8_t lc = (uint8_t)(reply.script_data.length + LOYALTY_BLOCK_BYTES);
  loyalty_data message = loyalty_join(reply.script_header, LOYALTY_DATA(lc));
  message = loyalty_join(loyalty_join(message, atc_of(request)), cryptogram);
  message = loyalty_join(message, reply.script_data);
  reply.script_data = loyalty_join(
      reply.script_data,
      loyalty_mac3(host, session_key(host, card_key, cryptogram), (loyalty_data){0}, message));
  return reply;
}

loyalty_reply loyalty_authorise(loyalty_host *host, loyalty_centre *centre,
                                const loyalty_request *request) {
  const loyalty_data card_key = loyalty_card_key(host, centre->online_key, request->number);
  const uint8_t *online = request->online_data.bytes;
  const bool has_cryptogram = request->online_data.length != 0;
  if (has_cryptogram) {
    const unsigned atc = (unsigned)online[0] << 8 | online[1];
    if (!is_genuine(host, card_key, request)) {
      return (loyalty_reply){.reason = LOYALTY_WRONG_CRYPTOGRAM};
    }
    if (atc <= centre->last_atc) {
      return (loyalty_reply){.reason = LOYALTY_OLD_ATC};
    }
    centre->last_atc = atc;
  }
  if (request->cvm_failed ||
      (request->online_pin != NULL && strcmp(request->online_pin, centre->pin) != 0)) {
    return (loyalty_reply){.reason = LOYALTY_CVM_FAILED};
  }
  // Only a cardholder who has just given a right PIN gets a script.
  if (has_cryptogram && (request->online_pin != NULL || request->cvm == LOYALTY_CVM_OFFLINE_PIN)) {
    if (request->new_pin != NULL) {
      snprintf(centre->pin, sizeof centre->pin, "%s", request->new_pin);
    }
    if (request->new_pin != NULL || (online[FLAGS_AT] & SET_PIN) != 0) {
      return approve_with_script(host, card_key, request, centre->pin);
    }
    if ((online[FLAGS_AT] & UNBLOCK_PIN) != 0) {
      return approve_with_script(host, card_key, request, NULL);
    }
  }
  return (loyalty_reply){.reason = LOYALTY_APPROVED};
}

const char *loyalty_reason_text(loyalty_reason reason) {
  static const char *const TEXTS[] = {
      [LOYALTY_APPROVED] = "approved",
      [LOYALTY_WRONG_CRYPTOGRAM] = "the cryptogram is wrong",
      [LOYALTY_OLD_ATC] = "the centre has already seen this ATC, or a later one",
      [LOYALTY_CVM_FAILED] = "cardholder verification failed",
      [LOYALTY_UNREACHABLE] = "the centre cannot be reached"};
  return TEXTS[reason];
}
