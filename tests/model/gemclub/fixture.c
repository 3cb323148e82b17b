#include "memosim/tests/model/gemclub/fixture.h"

#include <stdio.h>
#include <string.h>

#include "memosim/model/gemclub/factory.h"
#include "memosim/model/gemclub/files.h"
#include "memosim/tests/support/check.h"

const terminal_credential FIXTURE_KEY_1 = {
    .kind = TERMINAL_WITH_KEY,
    .secret = {'T', 'E', 'S', 'T', 'K', 'E', 'Y', '1', 'T', 'E', 'S', 'T', 'K', 'E', 'Y', '2'}};

static void let_eeprom_work(fixture *card) {
  gemclub_eeprom *eeprom = &card->os.eeprom;
  const uint64_t idle_cycle = gemclub_eeprom_idle_cycle(eeprom);
  card->off = card->cut_cycle <= idle_cycle;
  gemclub_eeprom_run_to(eeprom, card->off ? card->cut_cycle : idle_cycle);
  if (card->off) {
    gemclub_eeprom_cut(eeprom);
    card->cut_cycle = UINT64_MAX;
  }
}

void fixture_reset(fixture *card) {
  gemclub_os_start(&card->os);
  gemclub_t0_start(&card->t0);
  let_eeprom_work(card);
}

void fixture_start(fixture *card, const gemclub_memory *memory, uint64_t tear_seed) {
  *card = (fixture){.cut_cycle = UINT64_MAX};
  gemclub_eeprom_init(&card->os.eeprom, memory, FIXTURE_OPERATION_CYCLES, tear_seed);
  fixture_reset(card);
}

static void send(fixture *card, const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length && !card->off; i++) {
    gemclub_t0_receive(&card->t0, &card->os, bytes[i]);
    let_eeprom_work(card);
  }
}

bool fixture_exchange(void *self, const terminal_bytes *apdu, bool preparing,
                      terminal_bytes *response) {
  (void)preparing;
  fixture *card = self;
  const gemclub_t0 *t0 = &card->t0;
  send(card, apdu->bytes, GEMCLUB_HEADER_BYTES);
  if (t0->reply_bytes == 1) {
    send(card, &apdu->bytes[GEMCLUB_HEADER_BYTES], apdu->bytes[4]);
  }
  if (card->off || t0->reply_bytes < 2) {
    return false;
  }
  const size_t acknowledgement = t0->reply_bytes > 2 ? 1 : 0;
  response->length = t0->reply_bytes - acknowledgement;
  memcpy(response->bytes, &t0->reply[acknowledgement], response->length);
  return true;
}

terminal fixture_terminal(fixture *card) {
  return (terminal){.exchange = fixture_exchange, .self = card};
}

static terminal_bytes parse(const char *text, size_t length) {
  char hex[1024] = "";
  size_t used = 0;
  for (size_t i = 0; i < length; i++) {
    used += (size_t)(text[i] == 'Z' ? sprintf(&hex[used], "00 00 00 00 00 00 00 00")
                                    : sprintf(&hex[used], "%c", text[i]));
  }
  terminal_bytes parsed = {0};
  parsed.length = check_hex(hex, parsed.bytes, sizeof parsed.bytes);
  return parsed;
}

static void check_step(fixture *card, const char *step) {
  const char *arrow = strstr(step, " > ");
  const terminal_bytes apdu = parse(step, (size_t)(arrow - step));
  const terminal_bytes expected = parse(arrow + 3, strlen(arrow + 3));
  terminal_bytes response = {0};
  CHECK(fixture_exchange(card, &apdu, false, &response));
  if (response.length == 2 && response.bytes[0] == 0x61 && expected.bytes[0] != 0x61) {
    const terminal_bytes get_response = {5, {0x00, 0xC0, 0x00, 0x00, response.bytes[1]}};
    CHECK(fixture_exchange(card, &get_response, false, &response));
  }
  char expected_hex[1024] = "";
  for (size_t i = 0; i < expected.length; i++) {
    sprintf(&expected_hex[3 * i], i + 1 < expected.length ? "%02X " : "%02X", expected.bytes[i]);
  }
  CHECK_BYTES(response.bytes, response.length, expected_hex);
}

void fixture_check_steps(fixture *card, const char *const *steps, size_t count) {
  for (size_t i = 0; i < count; i++) {
    check_context("step %zu: %s", i + 1, steps[i]);
    if (strcmp(steps[i], "reset") == 0) {
      fixture_reset(card);
    } else {
      check_step(card, steps[i]);
    }
  }
}

gemclub_memory fixture_open_card(bool emv) {
  gemclub_memory memory = gemclub_factory_sample(emv);
  gemclub_file system;
  gemclub_files_find(&memory, GEMCLUB_SYSTEM, 1, &system);
  memset(gemclub_files_value(&memory, &system, 0x20), 0, 3);
  return memory;
}
