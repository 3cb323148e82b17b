// The terminal against the card, over a link that can change any bit on the way.
// The MACs themselves are compared with the openssl command in bench/cards/gemclub/vectors_test.sh.
#include <string.h>

#include "memosim/model/gemclub/factory.h"
#include "memosim/tests/model/gemclub/fixture.h"
#include "memosim/tests/support/check.h"

enum { UNTOUCHED = -1 };

static const terminal_credential KEY_2 = {
    .kind = TERMINAL_WITH_KEY,
    .secret = {'a', 'w', 'a', 'r', 'd', ' ', 'k', 'e', 'y', ' ', '2', ' ', 'h', 'e', 'r', 'e'}};
static const terminal_transaction AWARD = {
    TERMINAL_AWARD, 1, {'S', 'H', 'O', 'P', '0', '0', '0', '1'}, {0x01, 0x06, 0x15}, 100};

static fixture card;
static terminal t;
static int command_bit;   // which bit of a secured command to flip
static int response_bit;  // and of its response
static size_t response_shortfall;
static bool key_seen;

static void flip(terminal_bytes *bytes, int bit) {
  if (bit != UNTOUCHED) {
    bytes->bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
  }
}

static bool meddle(void *self, const terminal_bytes *apdu, bool preparing,
                   terminal_bytes *response) {
  terminal_bytes sent = *apdu;
  const bool fetches = apdu->bytes[1] == 0xC0;
  flip(&sent, preparing || fetches ? UNTOUCHED : command_bit);
  key_seen = key_seen || memmem(sent.bytes, sent.length, KEY_2.secret, 8) ||
             memmem(sent.bytes, sent.length, &KEY_2.secret[8], 8);
  const bool answered = fixture_exchange(self, &sent, preparing, response);
  if (answered && fetches) {
    flip(response, response_bit);
    response->length -= response_shortfall;
    memmove(response->bytes, &response->bytes[response_shortfall], response->length);
  }
  return answered;
}

static void update(const terminal_credential *with, uint8_t tag, uint8_t sfi, const void *value,
                   size_t length) {
  CHECK_EQ(terminal_update_parameter(&t, with, tag, sfi, value, length), TERMINAL_OK);
}

// Counter 1 takes awards under key 2, and proves them with key 1.
static void personalise(void) {
  const gemclub_memory memory = gemclub_factory_sample(false);
  const terminal_credential none = {0};
  fixture_start(&card, &memory, 0);
  t = (terminal){.exchange = meddle, .self = &card};
  command_bit = response_bit = UNTOUCHED;
  response_shortfall = 0;
  CHECK_EQ(terminal_create(&t, &FIXTURE_KEY_1, 6, 2, 0), TERMINAL_OK);
  update(&none, 0xC0, 2, "\x41\x33", 2);
  update(&FIXTURE_KEY_1, 0xD0, 2, KEY_2.secret, 8);
  update(&FIXTURE_KEY_1, 0xD1, 2, &KEY_2.secret[8], 8);
  CHECK_EQ(terminal_create(&t, &FIXTURE_KEY_1, 3, 1, 0), TERMINAL_OK);
  update(&none, 0x60, 1, "\x41\x00\x01\x42\x42", 5);
}

static void check_error_status(terminal_result result, uint16_t status_word) {
  CHECK_EQ(result, TERMINAL_ERROR_STATUS);
  CHECK_EQ(t.status_word, status_word);
  CHECK(strcmp(terminal_status_text(status_word), terminal_status_text(0)) != 0);
}

static void a_key_travels_ciphered_and_then_works(void) {
  terminal_receipt receipt;
  personalise();
  CHECK(!key_seen);
  CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_OK);
  CHECK_EQ(receipt.balance, 100);
  CHECK_EQ(receipt.ctc, 5 + 4 + 1);
}

static void a_key_can_replace_itself(void) {
  personalise();
  terminal_credential changing = FIXTURE_KEY_1;
  update(&changing, 0xD0, 1, "new left", 8);
  memcpy(changing.secret, "new left", 8);
  update(&changing, 0xD1, 1, "newright", 8);
  memcpy(&changing.secret[8], "newright", 8);
  check_error_status(terminal_delete(&t, &FIXTURE_KEY_1, 3, 1), 0x63C2);
  CHECK_EQ(terminal_delete(&t, &changing, 3, 1), TERMINAL_OK);
}

static void replays_and_wrong_keys_count_until_the_key_blocks(void) {
  terminal_receipt receipt;
  personalise();
  CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_OK);
  check_error_status(terminal_replay(&t), 0x63C2);
  CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_OK);
  check_error_status(terminal_replay(&t), 0x63C2);
  fixture_reset(&card);
  check_error_status(terminal_replay(&t), 0x63C1);
  check_error_status(terminal_transact(&t, &FIXTURE_KEY_1, &AWARD, &receipt), 0x63C0);
  check_error_status(terminal_transact(&t, &KEY_2, &AWARD, &receipt), 0x6983);
  update(&FIXTURE_KEY_1, 0xC3, 2, "\x33", 1);
  CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_OK);
  CHECK_EQ(receipt.balance, 300);
}

static void any_changed_bit_is_caught(void) {
  static fixture before;
  terminal_receipt receipt;
  personalise();
  before = card;
  for (command_bit = 5 * 8; command_bit < (5 + 22) * 8; command_bit++) {
    check_context("command bit %d", command_bit);
    card = before;
    check_error_status(terminal_transact(&t, &KEY_2, &AWARD, &receipt), 0x63C2);
  }
  command_bit = 8 + 1;  // Award becomes Redeem, under the same key
  card = before;
  check_error_status(terminal_transact(&t, &KEY_2, &AWARD, &receipt), 0x63C2);
  command_bit = UNTOUCHED;
  for (response_bit = 0; response_bit < 21 * 8; response_bit++) {
    check_context("response bit %d", response_bit);
    CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_WRONG_MAC_OUT);
  }
  response_bit = UNTOUCHED;
  for (response_shortfall = 1; response_shortfall <= 23; response_shortfall++) {
    CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_MALFORMED_RESPONSE);
  }
}

static void a_proof_fits_only_its_transaction(void) {
  terminal_receipt receipt;
  personalise();
  CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_OK);
  CHECK_EQ(terminal_verify_proof(&receipt, FIXTURE_KEY_1.secret), TERMINAL_OK);
  CHECK_EQ(terminal_verify_proof(&receipt, KEY_2.secret), TERMINAL_WRONG_PROOF);
  terminal_receipt forged[] = {receipt, receipt, receipt, receipt, receipt, receipt, receipt};
  forged[0].ctc++;
  forged[1].transaction.amount++;
  forged[2].transaction.sfi++;
  forged[3].transaction.date[2]++;
  forged[4].transaction.terminal_data[7]++;
  forged[5].transaction.operation = TERMINAL_REDEEM;
  forged[6].proof[7]++;
  for (size_t i = 0; i < sizeof forged / sizeof forged[0]; i++) {
    CHECK_EQ(terminal_verify_proof(&forged[i], FIXTURE_KEY_1.secret), TERMINAL_WRONG_PROOF);
  }
}

static void records_of_every_length_come_back(void) {
  const terminal_credential none = {0};
  uint8_t bytes[256];
  terminal_bytes record;
  personalise();
  for (size_t length = 1; length <= 255; length++) {
    check_context("%zu bytes", length);
    const terminal_credential *with = length <= 24 ? &FIXTURE_KEY_1 : &none;
    CHECK_EQ(terminal_create(&t, &FIXTURE_KEY_1, 2, 30, 264), TERMINAL_OK);
    update(&none, 0x41, 30, length <= 24 ? "\x41" : "", 1);
    for (uint8_t number = 0; number <= 1; number++) {
      memset(bytes, (int)(length + number), length);
      CHECK_EQ(terminal_write_record(&t, with, 30, number, bytes, length), TERMINAL_OK);
      CHECK_EQ(terminal_read_record(&t, 30, 1, &record), TERMINAL_OK);
      CHECK(record.length == length && memcmp(record.bytes, bytes, length) == 0);
    }
    CHECK_EQ(terminal_delete(&t, with, 2, 30), TERMINAL_OK);
  }
  CHECK_EQ(terminal_write_record(&t, &FIXTURE_KEY_1, 1, 0, bytes, 25), TERMINAL_BAD_REQUEST);
  CHECK_EQ(terminal_write_record(&t, &none, 1, 0, bytes, 256), TERMINAL_BAD_REQUEST);
}

static void requests_past_the_limits_are_not_sent(void) {
  const uint8_t name[17] = {0};
  terminal_bytes fci;
  terminal_receipt receipt;
  terminal_transaction largest = AWARD;
  personalise();
  CHECK_EQ(terminal_select(&t, name, 0, &fci), TERMINAL_BAD_REQUEST);
  CHECK_EQ(terminal_select(&t, name, 17, &fci), TERMINAL_BAD_REQUEST);
  check_error_status(terminal_select(&t, name, 16, &fci), 0x6D00);
  CHECK_EQ(terminal_write_record(&t, &KEY_2, 1, 0, name, 0), TERMINAL_BAD_REQUEST);
  CHECK_EQ(terminal_write_record(&t, &KEY_2, 31, 0, name, 1), TERMINAL_BAD_REQUEST);
  largest.amount = 0x1000000;
  CHECK_EQ(terminal_transact(&t, &KEY_2, &largest, &receipt), TERMINAL_BAD_REQUEST);
  largest.amount = 0xFFFFFF;
  CHECK_EQ(terminal_transact(&t, &KEY_2, &largest, &receipt), TERMINAL_OK);
  CHECK_EQ(receipt.balance, 0xFFFFFF);
}

static void a_hidden_ctc_must_be_given(void) {
  terminal_receipt receipt;
  personalise();
  update(&FIXTURE_KEY_1, 0x22, 1, "\x60", 1);
  CHECK_EQ(terminal_transact(&t, &KEY_2, &AWARD, &receipt), TERMINAL_NO_CTC);
  terminal_credential counted = KEY_2;
  counted.ctc_given = true;
  counted.ctc = 10;
  CHECK_EQ(terminal_transact(&t, &counted, &AWARD, &receipt), TERMINAL_OK);
}

int main(void) {
  RUN(a_key_travels_ciphered_and_then_works);
  RUN(a_key_can_replace_itself);
  RUN(replays_and_wrong_keys_count_until_the_key_blocks);
  RUN(any_changed_bit_is_caught);
  RUN(a_proof_fits_only_its_transaction);
  RUN(records_of_every_length_come_back);
  RUN(requests_past_the_limits_are_not_sent);
  RUN(a_hidden_ctc_must_be_given);
  return check_verdict();
}
