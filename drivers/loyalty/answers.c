#include "memosim/drivers/loyalty/answers.h"

#include <ctype.h>
#include <string.h>

enum { MIN_SELECT_BYTES = 11, MIN_READ_BYTES = 28, MAX_READ_BYTES = 205, ONLINE_BYTES = 13 };
enum { DECISION_BYTES = 2, NUMBER_BYTES = 10, MIN_DIGITS = 8, SHA1_IDENTIFIER = 0x01 };

static bool within(size_t length, size_t min, size_t max) {
  return length >= min && length <= max;
}

static bool absent_or_within(const loyalty_data *part, size_t min, size_t max) {
  return part->length == 0 || within(part->length, min, max);
}

// Takes a length byte and that many bytes. If they are not all there, *at passes the end.
static loyalty_data take_counted(const loyalty_data *data, size_t *at) {
  const size_t length = *at < data->length ? data->bytes[*at] : 0;
  *at += 1 + length;
  return loyalty_slice(*data, *at - length, length);
}

void loyalty_check_directory(loyalty_host *host, loyalty_data answer) {
  bool listed = false;
  for (size_t at = 0; at < answer.length;) {
    const uint8_t tag = answer.bytes[at];
    at += (tag & 0x1F) == 0x1F ? 2 : 1;
    if ((tag & 0x20) != 0) {  // constructed: go on inside it
      at += at < answer.length && answer.bytes[at] == 0x81 ? 2 : 1;
    } else {
      const loyalty_data value = take_counted(&answer, &at);
      listed = listed || (tag == 0x4F && loyalty_equal(value, host->aid));
    }
  }
  loyalty_require(host, listed, LOYALTY_NO_DIRECTORY_ENTRY);
}

loyalty_selection loyalty_check_select(loyalty_host *host, loyalty_data answer) {
  loyalty_selection parts = {.ca_index = answer.bytes[0]};
  size_t at = 1;
  parts.exponent = take_counted(&answer, &at);
  parts.certificate = take_counted(&answer, &at);
  parts.rdol = take_counted(&answer, &at);
  const size_t exponent_bytes = parts.exponent.length;
  loyalty_require(host, answer.length >= MIN_SELECT_BYTES, LOYALTY_SELECT_TOO_SHORT);
  loyalty_require(host, at == answer.length, LOYALTY_SELECT_TOTAL);
  loyalty_require(host,
                  exponent_bytes == 0 ? parts.certificate.length == 0 && parts.ca_index == 0
                                      : (exponent_bytes == 1 || exponent_bytes == 3) &&
                                            within(parts.certificate.length, 132, 224),
                  LOYALTY_AUTHENTICATION_DATA_LENGTH);
  return parts;
}

// The fields between the format and the hash of an EMV signature; empty unless it verifies.
static loyalty_data recover(loyalty_host *host, const loyalty_rsa_key *key, loyalty_data signature,
                            uint8_t format, loyalty_data also_hashed) {
  const loyalty_data block = loyalty_rsa_recover(host, key, signature);
  const size_t hash_at = block.length - 1 - LOYALTY_HASH_BYTES;
  const loyalty_data hashed = loyalty_slice(block, 1, hash_at - 1);
  const bool verifies = hashed.length != 0 && block.bytes[0] == 0x6A && block.bytes[1] == format &&
                        block.bytes[block.length - 1] == 0xBC &&
                        loyalty_equal(loyalty_sha1(host, loyalty_join(hashed, also_hashed)),
                                      loyalty_slice(block, hash_at, LOYALTY_HASH_BYTES));
  return loyalty_slice(hashed, 1, verifies ? hashed.length - 1 : 0);
}

// Returns the loyalty data, and the packed card number that the CA has certified.
static loyalty_data open_certificates(loyalty_host *host, const loyalty_terminal *terminal,
                                      const loyalty_selection *selection, loyalty_data certificate,
                                      const loyalty_request *request, loyalty_data *number) {
  loyalty_require(host, selection->certificate.length != 0, LOYALTY_NO_AUTHENTICATION_DATA);
  if (!loyalty_require(host, selection->ca_index == terminal->ca_index, LOYALTY_UNKNOWN_CA)) {
    return (loyalty_data){0};
  }
  loyalty_data fields =
      recover(host, &terminal->ca_key, selection->certificate, 0x02, selection->exponent);
  const uint8_t *lengths = &fields.bytes[NUMBER_BYTES + 1];
  const loyalty_rsa_key issuer_key = {
      .modulus = loyalty_slice(fields, NUMBER_BYTES + 3, lengths[0]),
      .exponent = selection->exponent};
  *number = loyalty_slice(fields, 0, NUMBER_BYTES);
  if (!loyalty_require(host,
                       fields.bytes[NUMBER_BYTES] == SHA1_IDENTIFIER &&
                           issuer_key.modulus.length != 0 &&
                           lengths[1] == selection->exponent.length,
                       LOYALTY_BAD_ISSUER_CERTIFICATE)) {
    return (loyalty_data){0};
  }
  fields = recover(host, &issuer_key, certificate, 0x05, request->input);
  size_t at = 1;
  const loyalty_data dynamic = take_counted(&fields, &at);
  loyalty_require(host,
                  fields.bytes[0] == SHA1_IDENTIFIER &&
                      loyalty_equal(loyalty_slice(dynamic, 0, DECISION_BYTES),
                                    LOYALTY_DATA(request->indicator, request->cvm)),
                  LOYALTY_BAD_LOYALTY_CERTIFICATE);
  return loyalty_slice(dynamic, DECISION_BYTES, dynamic.length - DECISION_BYTES);
}

static bool take_number(loyalty_data identity, char *number) {
  size_t digits = 0;
  for (; digits < LOYALTY_MAX_DIGITS && isdigit(identity.bytes[1 + digits]); digits++) {
    number[digits] = (char)identity.bytes[1 + digits];
  }
  number[digits] = '\0';
  return identity.bytes[0] == 0x01 && digits >= MIN_DIGITS && identity.bytes[1 + digits] == '=' &&
         within(identity.length, 2 + digits, 48);
}

static bool is_known_decision(const loyalty_request *request, bool payment) {
  static const uint8_t CVMS[] = {LOYALTY_CVM_ABSENT, LOYALTY_CVM_OFFLINE_PIN,
                                 LOYALTY_CVM_ONLINE_PIN, LOYALTY_CVM_SIGNATURE, LOYALTY_CVM_NONE};
  return within(request->indicator, payment ? LOYALTY_ONLINE : LOYALTY_OFFLINE, LOYALTY_ONLINE) &&
         memchr(CVMS, request->cvm, sizeof CVMS) != NULL;
}

void loyalty_check_read(loyalty_host *host, const loyalty_terminal *terminal,
                        const loyalty_selection *selection, bool payment, loyalty_data answer,
                        loyalty_request *request) {
  size_t at = DECISION_BYTES;
  request->indicator = answer.bytes[0];
  request->cvm = answer.bytes[1];
  const loyalty_data certificate = take_counted(&answer, &at);
  request->online_data = take_counted(&answer, &at);
  loyalty_data identity = loyalty_slice(answer, at, answer.length - at);
  const bool certified = certificate.length != 0;
  loyalty_require(host, within(answer.length, MIN_READ_BYTES, MAX_READ_BYTES), LOYALTY_READ_LENGTH);
  loyalty_require(host, at <= answer.length, LOYALTY_READ_TOTAL);
  loyalty_require(host, is_known_decision(request, payment), LOYALTY_UNKNOWN_DECISION);
  loyalty_require(host,
                  absent_or_within(&certificate, 96, 188) &&
                      absent_or_within(&request->online_data, ONLINE_BYTES, ONLINE_BYTES) &&
                      absent_or_within(&identity, 10, 48),
                  LOYALTY_PART_LENGTH);
  loyalty_require(host, certified || request->online_data.length != 0, LOYALTY_NO_AUTHENTICATION);
  loyalty_require(host, certified != (identity.length != 0), LOYALTY_NOT_ONE_IDENTITY);
  loyalty_data certified_number = {0};
  if (certified) {
    identity =
        open_certificates(host, terminal, selection, certificate, request, &certified_number);
  }
  loyalty_require(host, take_number(identity, request->number), LOYALTY_MALFORMED_IDENTITY);
  loyalty_require(host,
                  !certified || loyalty_equal(certified_number,
                                              loyalty_pack_digits(request->number, NUMBER_BYTES)),
                  LOYALTY_OTHER_CARD_NUMBER);
  loyalty_require(host, payment || request->cvm == LOYALTY_CVM_NONE, LOYALTY_AWARD_WITH_CVM);
}
