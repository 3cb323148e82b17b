#include "memosim/tests/model/applet/rig.h"

#include <stdio.h>

loyalty_data rig_hex(const char *hex) {
  loyalty_data data = {0};
  data.length = check_hex(hex, data.bytes, sizeof data.bytes);
  return data;
}

static bool exchange(void *self, const loyalty_data *command, loyalty_data *response) {
  rig *f = self;
  loyalty_data sent = *command;
  if (f->alter_command != NULL) {
    f->alter_command(&sent);
  }
  const applet_bytes apdu = applet_bytes_of(sent.bytes, sent.length);
  const applet_bytes answer = applet_exchange(&f->card, &apdu, false);
  *response = loyalty_copy(answer.at, answer.length - 2);
  if (f->alter_response != NULL) {
    f->alter_response(sent.bytes[1], response);
  }
  loyalty_append(response, &answer.at[answer.length - 2], 2);
  return true;
}

static uint8_t count_up(void *self) {
  return ++((rig *)self)->random_bytes;
}

void rig_start(rig *f, applet_state state) {
  *f = (rig){.card.memory = applet_memory_blank(),
             .host = {.exchange = exchange,
                      .random_byte = count_up,
                      .self = f,
                      .aid = rig_hex("F0 4C 4F 59 41 4C 01")},
             .issuer = loyalty_test_issuer()};
  f->centre = (loyalty_centre){.online_key = f->issuer.online_key, .pin = "1234"};
  f->terminal = (loyalty_terminal){
      .ttq = LOYALTY_TTQ_ONLINE_PIN | LOYALTY_TTQ_OFFLINE_PIN | LOYALTY_TTQ_SIGNATURE,
      .ca_index = f->issuer.ca_index,
      .ca_key = f->issuer.ca_key,
      .centre = &f->centre};
  if (state >= APPLET_INITIALIZED) {
    loyalty_initialize(&f->host, rig_hex("01 02 03 04 05 06 07 08"));
  }
  if (state == APPLET_PERSONALIZED) {
    rig_personalise(f, "", "1234");
  }
}

loyalty_error rig_personalise(rig *f, const char *options, const char *pin) {
  loyalty_profile profile = {
      .number = RIG_NUMBER, .options = rig_hex(options), .rdol = rig_hex(RIG_RDOL)};
  snprintf(profile.pin, sizeof profile.pin, "%s", pin);
  f->host.error = LOYALTY_OK;
  loyalty_personaliser personaliser = loyalty_begin(&f->host, f->issuer.channel_key, LOYALTY_MAC);
  loyalty_store_profile(&f->host, &personaliser, &f->issuer, &profile);
  return f->host.error;
}

loyalty_receipt rig_transact(rig *f, bool payment, const char *pin) {
  static loyalty_transaction transaction;  // the receipt points into it
  transaction = (loyalty_transaction){.payment = payment};
  snprintf(transaction.pin, sizeof transaction.pin, "%s", pin);
  f->host.error = LOYALTY_OK;
  return loyalty_transact(&f->host, &f->terminal, &transaction);
}

applet_bytes rig_send(rig *f, const char *apdu) {
  applet_bytes bytes = {0};
  bytes.length = check_hex(apdu, bytes.at, sizeof bytes.at);
  return applet_exchange(&f->card, &bytes, false);
}

bool rig_check(rig *f, const char *apdu, const char *response, const char *file, int line) {
  const applet_bytes answer = rig_send(f, apdu);
  return check_bytes(answer.at, answer.length, response, file, line);
}

bool rig_same_memory(const applet_memory *a, const applet_memory *b) {
  bool same = a->state == b->state;
  for (size_t i = 0; i < APPLET_ITEM_COUNT; i++) {
    same = same && applet_bytes_are(&a->items[i], b->items[i].at, b->items[i].length);
  }
  return same;
}
