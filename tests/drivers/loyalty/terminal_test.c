// Each check of the terminal and the centre, seen to reject an answer that breaks it.
#include <openssl/evp.h>
#include <openssl/rsa.h>

#include "memosim/tests/model/applet/rig.h"

enum { SELECT = 0xA4, READ = 0xA8, INITIALIZE = 0x02 };
#define CLEAR "21 22 00 1F"
#define CERTIFIED "11 32 00 1F"

static rig bench;
static rig *const f = &bench;

// Bytes of one command's answer give way to others: `text`, then `zeros` zeros.
typedef struct splice {
  uint8_t ins;
  size_t at, removed;
  const char *text;
  size_t zeros;
} splice;
enum { REST = 999 };

static splice planned;

static void apply_splice(uint8_t ins, loyalty_data *data) {
  if (ins == planned.ins) {
    const size_t end = planned.at + planned.removed;
    const loyalty_data added =
        loyalty_join(rig_hex(planned.text), (loyalty_data){.length = planned.zeros});
    *data = loyalty_join(loyalty_join(loyalty_slice(*data, 0, planned.at), added),
                         loyalty_slice(*data, end, data->length - end));
  }
}

static void given(const char *options) {
  rig_start(f, APPLET_INITIALIZED);
  CHECK_EQ(rig_personalise(f, options, "1234"), LOYALTY_OK);
}

static loyalty_error error_of(bool payment) {
  const loyalty_outcome outcome = rig_transact(f, payment, "1234").outcome;
  CHECK_EQ(outcome == LOYALTY_ABANDONED, f->host.error != LOYALTY_OK);
  return f->host.error;
}

// CLEAR selects as 00 00 00 07 RDOL, and reads as decision, 00, 0D, 13 online bytes, 13 of
// identity. CERTIFIED selects as 01 03 exponent B0 certificate 07 RDOL, and reads as decision 80
// certificate 00.
static void each_check_rejects(void) {
  static const struct {
    const char *options;
    splice splice;
    loyalty_error error;
  } cases[] = {
      {CLEAR, {SELECT, 0, 0, "", 0}, LOYALTY_OK},
      {CERTIFIED, {SELECT, 0, 0, "", 0}, LOYALTY_OK},
      {CLEAR, {SELECT, 3, REST, "06 C7 01 9C 01 9A 03", 0}, LOYALTY_SELECT_TOO_SHORT},
      {CLEAR, {SELECT, 11, 0, "00", 0}, LOYALTY_SELECT_TOTAL},
      {CLEAR, {SELECT, 3, 1, "08", 0}, LOYALTY_SELECT_TOTAL},
      {CLEAR, {SELECT, 1, 1, "FF", 0}, LOYALTY_SELECT_TOTAL},
      {CLEAR, {SELECT, 0, 1, "01", 0}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 1, 2, "01 03 00", 0}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 1, 2, "00 84", 132}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 1, 2, "02 01 01 84", 132}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 1, 2, "04 00 01 00 01 84", 132}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 1, 2, "01 03 83", 131}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 1, 2, "01 03 E1", 225}, LOYALTY_AUTHENTICATION_DATA_LENGTH},
      {CLEAR, {SELECT, 4, 1, "C8", 0}, LOYALTY_BAD_RDOL},
      {CLEAR, {SELECT, 10, 1, "05", 0}, LOYALTY_BAD_RDOL},
      {CLEAR, {SELECT, 3, 1, "09 9A 3B", 0}, LOYALTY_BAD_RDOL},
      {CLEAR, {SELECT, 3, 1, "19", 18}, LOYALTY_BAD_RDOL},
      {CLEAR, {SELECT, 3, REST, "08 " RIG_RDOL " 9F", 0}, LOYALTY_BAD_RDOL},
      {CLEAR, {READ, 26, REST, "3D", 0}, LOYALTY_READ_LENGTH},
      {CLEAR, {READ, 26, REST, "3D 20", 0}, LOYALTY_OK},
      {CERTIFIED, {READ, 2, REST, "BD", 189 + 14}, LOYALTY_READ_LENGTH},
      {CLEAR, {READ, 3, 1, "1B", 0}, LOYALTY_READ_TOTAL},
      {CERTIFIED, {READ, 131, 1, "", 0}, LOYALTY_READ_TOTAL},
      {CLEAR, {READ, 0, 1, "03", 0}, LOYALTY_UNKNOWN_DECISION},
      {CLEAR, {READ, 1, 1, "03", 0}, LOYALTY_UNKNOWN_DECISION},
      {CERTIFIED, {READ, 2, 129, "5F", 95}, LOYALTY_PART_LENGTH},
      {CERTIFIED, {READ, 2, 129, "BD", 189}, LOYALTY_PART_LENGTH},
      {CLEAR, {READ, 3, 2, "0C", 0}, LOYALTY_PART_LENGTH},
      {CLEAR, {READ, 3, 1, "0E", 1}, LOYALTY_PART_LENGTH},
      {CERTIFIED, {READ, 132, 0, "", 9}, LOYALTY_PART_LENGTH},
      {CLEAR, {READ, 30, 0, "", 36}, LOYALTY_PART_LENGTH},
      {CLEAR, {READ, 30, 0, "", 35}, LOYALTY_OK},
      {CLEAR, {READ, 3, REST, "00 " RIG_IDENTITY, 11}, LOYALTY_NO_AUTHENTICATION},
      {CERTIFIED, {READ, 132, 0, RIG_IDENTITY, 0}, LOYALTY_NOT_ONE_IDENTITY},
      {CLEAR, {READ, 17, 1, "02", 0}, LOYALTY_MALFORMED_IDENTITY},
      {CLEAR, {READ, 25, 1, "3D", 0}, LOYALTY_MALFORMED_IDENTITY},
      {CLEAR, {READ, 29, 1, "3E", 0}, LOYALTY_MALFORMED_IDENTITY},
      {CLEAR, {READ, 18, 0, "31 31 31 31 31 31 31 31 31", 0}, LOYALTY_MALFORMED_IDENTITY},
      {CERTIFIED, {SELECT, 0, 182, "00 00 00", 0}, LOYALTY_NO_AUTHENTICATION_DATA},
      {CERTIFIED, {SELECT, 0, 1, "02", 0}, LOYALTY_UNKNOWN_CA},
      {CERTIFIED, {SELECT, 4, 1, "03", 0}, LOYALTY_BAD_ISSUER_CERTIFICATE},
      {CERTIFIED, {SELECT, 50, 4, "", 4}, LOYALTY_BAD_ISSUER_CERTIFICATE},
      {CERTIFIED, {SELECT, 6, 4, "FF FF FF FF", 0}, LOYALTY_BAD_ISSUER_CERTIFICATE},
      {CERTIFIED, {READ, 50, 4, "", 4}, LOYALTY_BAD_LOYALTY_CERTIFICATE},
      {CERTIFIED, {READ, 2, 129, "60", 96}, LOYALTY_BAD_LOYALTY_CERTIFICATE},
      {CERTIFIED, {READ, 0, 1, "00", 0}, LOYALTY_BAD_LOYALTY_CERTIFICATE},
      {CLEAR, {READ, 1, 1, "00", 0}, LOYALTY_AWARD_WITH_CVM},
      {CLEAR, {READ, 1, 1, "01", 0}, LOYALTY_AWARD_WITH_CVM},
      {CLEAR, {READ, 1, 1, "1E", 0}, LOYALTY_AWARD_WITH_CVM},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    check_context("case %zu: %s", i, loyalty_error_text(cases[i].error));
    given(cases[i].options);
    f->alter_response = apply_splice;
    planned = cases[i].splice;
    CHECK_EQ(error_of(false), cases[i].error);
  }
  given(CLEAR);
  f->alter_response = apply_splice;
  planned = (splice){READ, 0, 1, "01", 0};
  CHECK_EQ(error_of(true), LOYALTY_UNKNOWN_DECISION);
  f->terminal.contactless = true;
  planned = (splice){SELECT, 26, 1, "4D", 0};
  CHECK_EQ(error_of(false), LOYALTY_NO_DIRECTORY_ENTRY);

  rig_start(f, APPLET_LOADED);
  f->alter_response = apply_splice;
  planned = (splice){INITIALIZE, 4, 4, "", 4};
  loyalty_initialize(&f->host, (loyalty_data){.length = 8});
  CHECK_EQ(f->host.error, LOYALTY_CARD_NOT_AUTHENTIC);
}

static size_t changed_byte;

static void change_input(loyalty_data *command) {
  command->bytes[5 + changed_byte] ^= command->bytes[1] == READ ? 0x10 : 0;
}

static void certificates_bind_card_and_transaction(void) {
  given(CERTIFIED);
  f->alter_command = change_input;
  changed_byte = 5;
  CHECK_EQ(error_of(false), LOYALTY_BAD_LOYALTY_CERTIFICATE);
  f->alter_command = NULL;
  f->card.memory.items[APPLET_LOYALTY_DATA].at[1]++;
  CHECK_EQ(error_of(false), LOYALTY_OTHER_CARD_NUMBER);
  f->card.memory.items[APPLET_LOYALTY_DATA].at[0]++;
  CHECK_EQ(error_of(false), LOYALTY_MALFORMED_IDENTITY);
}

static size_t resigned_byte;

// Changes a byte of the issuer certificate, with hash and signature made right again.
static void resign(uint8_t ins, loyalty_data *data) {
  if (ins == SELECT) {
    loyalty_data block =
        loyalty_rsa_recover(&f->host, &f->issuer.ca_key, loyalty_slice(*data, 6, 176));
    block.bytes[resigned_byte] ^= 0x40;
    const loyalty_data hashed = loyalty_join(loyalty_slice(block, 1, 154), f->issuer.key.exponent);
    memcpy(&block.bytes[155], loyalty_sha1(&f->host, hashed).bytes, 20);
    memcpy(&data->bytes[6], loyalty_rsa_sign(&f->host, &f->issuer.ca_key, block).bytes, 176);
  }
}

static void a_well_signed_certificate_needs_its_format(void) {
  static const size_t PLACES[] = {0, 1, 12, 13, 14, 175, 150};  // the last is padding
  given(CERTIFIED);
  f->alter_response = resign;
  for (size_t i = 0; i < sizeof PLACES / sizeof *PLACES; i++) {
    resigned_byte = PLACES[i];
    CHECK_EQ(error_of(false), resigned_byte == 150 ? LOYALTY_OK : LOYALTY_BAD_ISSUER_CERTIFICATE);
  }
}

static loyalty_data parameter_of(const EVP_PKEY *key, const char *name) {
  BIGNUM *number = NULL;
  loyalty_data data = {0};
  CHECK(EVP_PKEY_get_bn_param(key, name, &number));
  data.length = (size_t)BN_bn2bin(number, data.bytes);
  BN_free(number);
  return data;
}

static loyalty_rsa_key new_key(size_t bytes) {
  EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "RSA", 8 * bytes);
  const loyalty_rsa_key parts = {parameter_of(key, "n"), parameter_of(key, "e"),
                                 parameter_of(key, "d")};
  EVP_PKEY_free(key);
  return parts;
}

static void the_shortest_and_longest_keys_work(void) {
  for (size_t bytes = 96; bytes <= 188; bytes += 92) {
    rig_start(f, APPLET_INITIALIZED);
    f->terminal.ca_key = f->issuer.ca_key = new_key(bytes + 36);
    f->issuer.key = new_key(bytes);
    loyalty_personaliser personaliser =
        loyalty_begin(&f->host, f->issuer.channel_key, LOYALTY_ENCRYPTED);
    const loyalty_profile profile = {
        .number = "1234567890123456789", .text.length = 27, .pin = "1234"};
    loyalty_store_profile(&f->host, &personaliser, &f->issuer, &profile);
    CHECK_EQ(rig_transact(f, true, "1234").outcome, LOYALTY_ACCEPTED_ONLINE);
  }
}

static loyalty_reason reason_for(const loyalty_request *request) {
  return loyalty_authorise(&f->host, &f->centre, request).reason;
}

static void the_centre_checks_the_cryptogram(void) {
  for (int without_ttq = 0; without_ttq <= 1; without_ttq++) {
    given(without_ttq ? "21 22 02 1F" : CLEAR);
    f->terminal.centre = NULL;
    const loyalty_receipt earlier = rig_transact(f, false, "");
    loyalty_receipt receipt = rig_transact(f, true, "");
    CHECK_EQ(earlier.outcome, LOYALTY_DEFERRED);
    CHECK_EQ(receipt.outcome, LOYALTY_DECLINED);
    loyalty_request *request = &receipt.request;
    uint8_t *covered[6 + 13 + 3] = {&request->indicator, &request->cvm,
                                    (uint8_t *)&request->number[3]};
    for (size_t i = 0; i < 6 + 13; i++) {
      covered[3 + i] = i < 6 ? &request->input.bytes[i] : &request->online_data.bytes[i - 6];
    }
    for (size_t i = 0; i < sizeof covered / sizeof *covered; i++) {
      check_context("without TTQ %d, byte %zu", without_ttq, i);
      *covered[i] ^= 1;
      CHECK_EQ(reason_for(request),
               without_ttq && i == 3 ? LOYALTY_APPROVED : LOYALTY_WRONG_CRYPTOGRAM);
      *covered[i] ^= 1;
      f->centre.last_atc = 0;
    }
    CHECK_EQ(reason_for(request), LOYALTY_APPROVED);
    CHECK_EQ(reason_for(request), LOYALTY_OLD_ATC);
    CHECK_EQ(reason_for(&earlier.request), LOYALTY_OLD_ATC);
  }
}

int main(void) {
  RUN(each_check_rejects);
  RUN(certificates_bind_card_and_transaction);
  RUN(a_well_signed_certificate_needs_its_format);
  RUN(the_shortest_and_longest_keys_work);
  RUN(the_centre_checks_the_cryptogram);
  return check_verdict();
}
