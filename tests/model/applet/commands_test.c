// The applet's commands in plain bytes, against the description's rules.
#include <stdio.h>

#include "memosim/tests/model/applet/rig.h"

#define SELECT "00 A4 04 00 07 F0 4C 4F 59 41 4C 01 00"
#define EIGHT " 01 02 03 04 05 06 07 08"
#define RIGHT_PIN "00 20 00 80 08 24 12 34 FF FF FF FF FF"
#define WRONG_PIN "00 20 00 80 08 24 12 35 FF FF FF FF FF"

static rig bench;
static rig *const f = &bench;

static unsigned status_of(applet_bytes answer) {
  return (unsigned)answer.at[answer.length - 2] << 8 | answer.at[answer.length - 1];
}

static void given(const char *options, const char *pin) {
  rig_start(f, APPLET_INITIALIZED);
  CHECK_EQ(rig_personalise(f, options, pin), LOYALTY_OK);
}

static void each_state_admits_its_commands(void) {
  static const struct {
    const char *apdu;
    const char *states;  // y where it is known: loaded, initialised, personalised
  } commands[] = {{"00 84 00 00 08", "y-y"}, {"80 02 00 00", "y--"}, {"80 50 00 00", "-yy"},
                  {"84 82 00 00", "-yy"},    {"80 E2 00 00", "-y-"}, {"84 E2 00 00", "-y-"},
                  {"80 A8 00 00", "--y"},    {"00 20 00 80", "--y"}, {"84 24 00 00", "--y"},
                  {"00 B0 00 00 00", "---"}};
  for (applet_state state = APPLET_LOADED; state <= APPLET_PERSONALIZED; state++) {
    rig_start(f, state);
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
      check_context("state %d, %s", state, commands[i].apdu);
      f->card.session = (applet_session){0};
      ANSWERS(f, commands[i].apdu, "6D 00");
      CHECK_EQ(rig_send(f, SELECT).length > 2, state == APPLET_PERSONALIZED);
      CHECK_EQ(status_of(rig_send(f, commands[i].apdu)) != 0x6D00,
               commands[i].states[state] == 'y');
    }
  }
}

static void selection_and_syntax(void) {
  given("20 22 00", "");
  ANSWERS(f, SELECT, "00 00 00 07 " RIG_RDOL " 90 00");
  ANSWERS(f, "00 A4 04 00 00", "00 00 00 07 " RIG_RDOL " 90 00");
  ANSWERS(f, "00 A4 04 00 07 F0 4C 4F 59 41 4C 01 05", "00 00 00 07 C7 61 06");
  ANSWERS(f, "00 C0 00 00 00", "01 9C 01 9F 37 04 90 00");
  ANSWERS(f, "00 C0 00 00 00", "69 85");
  ANSWERS(f, "00 A4 04 00 06 F0 4C 4F 59 41 4C", "6A 82");
  ANSWERS(f, "00 A4 04 00 04 F0 4C 4F 59", "67 00");
  ANSWERS(f, "00 A4 04 00 05 F0 4C 4F 59 41", "6A 82");
  ANSWERS(f, "00 A4 04 00 10" EIGHT EIGHT, "6A 82");
  ANSWERS(f, "00 A4 04 00 11 00" EIGHT EIGHT, "67 00");
  ANSWERS(f, "00 A4 04 00 08 F0 4C 4F 59 41 4C 01", "67 00");
  ANSWERS(f, "00 A4 00 00 02 3F 00", "6A 86");
  ANSWERS(f, "A0 A4 04 00", "6E 00");
  ANSWERS(f, "00 A8 00 00", "6E 00");
  ANSWERS(f, "80 A8 01 00", "6A 86");
  ANSWERS(f, "80 A8 00 00 03 00", "67 00");
  ANSWERS(f, "80 A8 00 00 00 00 06", "67 00");
  ANSWERS(f, "00 84 00 00 01 00", "67 00");
  ANSWERS(f, "00 84 00", "67 00");
  ANSWERS(f, "00 A4 04 00 0E 32 50 41 59 2E 53 59 53 2E 44 44 46 30 31 00",
          "6F 24 84 0E 32 50 41 59 2E 53 59 53 2E 44 44 46 30 31 A5 12 BF 0C 0F 61 0D "
          "4F 07 F0 4C 4F 59 41 4C 01 9F 2A 01 00 90 00");
  ANSWERS(f, "80 A8 00 00", "6D 00");
}

static void select_shows_certificates_only_if_they_are_planned(void) {
  given("10 22 00", "");
  CHECK_BYTES(rig_send(f, SELECT).at, 6, "01 03 01 00 01 B0");
  f->card.memory.items[APPLET_OPTIONS].at[APPLET_AWARD_OPTIONS] = 0x20;
  ANSWERS(f, SELECT, "00 00 00 07 " RIG_RDOL " 90 00");
}

static void read_decides(void) {
  enum { PIN_SET, NO_PIN, BLOCKED, RADIO = 4 };
  static const struct {
    const char *options;
    unsigned card;
    const char *ttq_and_type;
    const char *answer;  // the decision and the flags, or the status
  } cases[] = {
      {"20 22 00", PIN_SET, "00 02", "6A 80"},
      {"20 22 00", PIN_SET, "03 01", "6A 80"},
      {"20 22 00", PIN_SET, "05 01", "6A 80"},
      {"20 22 00", PIN_SET, "00 01 00", "6A 80"},
      {"20 22 00", PIN_SET, "01 00", "64 82"},
      {"20 22 00", PIN_SET, "02 01", "64 82"},
      {"22 22 00", PIN_SET, "01 01", "64 82"},
      {"20 22 00 01", BLOCKED, "1C 01", "00 1F 00"},
      {"21 22 00", PIN_SET, "00 01", "01 1F 00"},
      {"21 22 00", PIN_SET, "01 01", "00 1F 00"},
      {"21 22 00", PIN_SET, "02 01", "02 1F 00"},
      {"22 22 00", PIN_SET, "00 01", "02 1F 00"},
      {"20 22 00", PIN_SET, "1C 00", "02 1F 00"},
      {"20 22 00 01 02 1E 1F", PIN_SET, "1C 00", "02 01 00"},
      {"20 22 00 01 02 1E 1F", PIN_SET, "14 00", "02 02 00"},
      {"20 22 00 01 02 1E 1F", PIN_SET, "10 00", "02 1E 00"},
      {"20 22 00 01 02 1E 1F", PIN_SET, "00 00", "02 1F 00"},
      {"20 22 00 1E 01", PIN_SET, "1C 00", "02 1E 00"},
      {"20 22 00 01 02 1E", PIN_SET, "00 00", "02 00 00"},
      {"20 22 00 01 02", NO_PIN, "0C 00", "02 02 01"},
      {"20 22 00 01 02", NO_PIN, "08 00", "02 00 00"},
      {"20 22 00 02", NO_PIN, "0C 00", "02 02 00"},
      {"20 22 00 01 02", BLOCKED, "0C 00", "02 02 02"},
      {"20 22 00 02", BLOCKED, "0C 00", "02 02 00"},
      {"20 22 00 01 02", PIN_SET | RADIO, "0C 00", "02 02 00"},
      {"20 22 00 01 02", BLOCKED | RADIO, "0C 00", "64 81"},
      {"20 22 00 01 02", NO_PIN | RADIO, "0C 00", "64 81"},
      {"20 22 01 01 02", BLOCKED | RADIO, "0C 00", "02 02 02"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    check_context("%s, card %u, %s", cases[i].options, cases[i].card, cases[i].ttq_and_type);
    given(cases[i].options, cases[i].card & NO_PIN ? "" : "1234");
    f->card.memory.items[APPLET_PIN_TRIES_LEFT].at[0] = cases[i].card & BLOCKED ? 0 : 3;
    f->card.contactless = cases[i].card & RADIO;
    char apdu[64];
    snprintf(apdu, sizeof apdu, "80 A8 00 00 %02zX %s 01 02 03 04",
             rig_hex(cases[i].ttq_and_type).length + 4, cases[i].ttq_and_type);
    applet_bytes answer = rig_send(f, apdu);
    const bool done = answer.length > 2;
    CHECK_EQ(f->card.memory.items[APPLET_ATC].at[1], done);
    if (done) {
      CHECK_BYTES(&answer.at[2], 4, "00 0D 00 01");
      CHECK_BYTES(&answer.at[17], answer.length - 17, RIG_IDENTITY " 90 00");
      answer = (applet_bytes){3, {answer.at[0], answer.at[1], answer.at[4 + 12]}};
    }
    CHECK_BYTES(answer.at, answer.length, cases[i].answer);
  }
}

static void counters_stop_at_ffff(void) {
  given("10 22 00 1F", "");
  applet_bytes *items = f->card.memory.items;
  items[APPLET_ATC] = (applet_bytes){2, {0xFE, 0xFF}};
  CHECK_BYTES(rig_transact(f, true, "").request.online_data.bytes, 2, "FF 00");
  items[APPLET_ATC].at[1] = 0xFE;
  CHECK_EQ(rig_transact(f, true, "").outcome, LOYALTY_ACCEPTED_ONLINE);
  ANSWERS(f, "80 A8 00 00 06 00 00 01 02 03 04", "69 85");
  CHECK_EQ(rig_transact(f, false, "").outcome, LOYALTY_ACCEPTED_OFFLINE);
  items[APPLET_SEQUENCE_COUNTER] = items[APPLET_ATC];
  ANSWERS(f, "80 50 00 00 08" EIGHT, "69 85");
}

static void verify_counts_and_blocks(void) {
  given("20 22 00 01", "1234");
  ANSWERS(f, "00 20 00 88 08" EIGHT, "6A 86");
  ANSWERS(f, "00 20 00 80 02 12 34", "67 00");
  ANSWERS(f, WRONG_PIN, "63 C2");
  ANSWERS(f, WRONG_PIN, "63 C1");
  ANSWERS(f, RIGHT_PIN, "90 00");
  f->card.contactless = true;
  ANSWERS(f, RIGHT_PIN, "69 85");
  f->card.contactless = false;
  ANSWERS(f, WRONG_PIN, "63 C2");
  ANSWERS(f, WRONG_PIN, "63 C1");
  ANSWERS(f, WRONG_PIN, "63 C0");
  ANSWERS(f, RIGHT_PIN, "69 83");
}

static uint8_t spoilt_ins;
static size_t spoilt_byte;

static void spoil(loyalty_data *command) {
  command->bytes[spoilt_byte] ^= command->bytes[1] == spoilt_ins ? 0x02 : 0;
}

static void a_script_needs_its_mac_and_runs_once(void) {
  given("20 22 00 01 02", "");
  ANSWERS(f, RIGHT_PIN, "69 85");
  ANSWERS(f, "84 24 00 00 08" EIGHT, "69 85");
  f->alter_command = spoil;
  spoilt_ins = 0x24;
  for (spoilt_byte = 5; spoilt_byte < 5 + 16; spoilt_byte++) {
    CHECK_EQ(rig_transact(f, true, "1234").outcome, LOYALTY_ACCEPTED_ONLINE);
    CHECK_EQ(f->host.status_word, 0x6988);
  }
  f->alter_command = NULL;
  const loyalty_reply reply = rig_transact(f, true, "1234").reply;
  ANSWERS(f, WRONG_PIN, "63 C2");
  loyalty_send(&f->host, reply.script_header, reply.script_data, false);
  CHECK_EQ(f->host.status_word, 0x6985);
  rig_send(f, "80 A8 00 00 06 00 00 01 02 03 04");
  f->host.error = LOYALTY_OK;
  loyalty_send(&f->host, reply.script_header, reply.script_data, false);
  CHECK_EQ(f->host.status_word, 0x6988);
  ANSWERS(f, WRONG_PIN, "63 C1");
  ANSWERS(f, RIGHT_PIN, "90 00");
}

// The power goes before each SELECT, and the script must not follow READ directly.
static uint8_t last_ins;

static void leave_the_field(loyalty_data *command) {
  if (command->bytes[1] == 0xA4) {
    f->card.session = (applet_session){0};
  }
  CHECK(command->bytes[1] != 0x24 || last_ins == 0xA4);
  last_ins = command->bytes[1];
}

static void a_contactless_script_runs_once_after_the_next_select(void) {
  given("20 22 01 01 02", "1234");
  uint8_t *tries_left = f->card.memory.items[APPLET_PIN_TRIES_LEFT].at;
  *tries_left = 0;
  f->card.contactless = f->terminal.contactless = true;
  f->alter_command = leave_the_field;
  const loyalty_reply reply = rig_transact(f, true, "1234").reply;
  CHECK_EQ(f->host.error, LOYALTY_OK);
  CHECK_EQ(*tries_left, 3);
  loyalty_select(&f->host, f->host.aid);
  loyalty_send(&f->host, reply.script_header, reply.script_data, false);
  CHECK_EQ(f->host.status_word, 0x6985);

  f->card.contactless = false;
  rig_send(f, "80 A8 00 00 06 00 00 01 02 03 04");
  rig_send(f, SELECT);
  ANSWERS(f, "84 24 00 00 08" EIGHT, "69 85");
}

static void initialize_needs_the_key_and_a_fresh_challenge(void) {
  rig_start(f, APPLET_LOADED);
  f->alter_command = spoil;
  spoilt_ins = 0x02;
  for (spoilt_byte = 5; spoilt_byte < 5 + 24; spoilt_byte++) {
    f->host.error = LOYALTY_OK;
    loyalty_initialize(&f->host, rig_hex(EIGHT));
    CHECK_EQ(f->host.status_word, 0x6300);
  }
  ANSWERS(f, "80 02 00 00 18" EIGHT EIGHT EIGHT, "69 85");
  CHECK_EQ(f->card.memory.state, APPLET_LOADED);
}

static loyalty_personaliser open_at(loyalty_level level) {
  f->host.error = LOYALTY_OK;
  return loyalty_begin(&f->host, f->issuer.channel_key, level);
}

static void the_channel_keeps_its_level(void) {
  static const loyalty_level LEVELS[] = {LOYALTY_MAC, LOYALTY_ENCRYPTED};
  rig_start(f, APPLET_INITIALIZED);
  ANSWERS(f, "80 E2 00 00", "69 82");
  ANSWERS(f, "84 82 00 00 10" EIGHT EIGHT, "69 85");
  ANSWERS(f, "80 50 02 00 08" EIGHT, "6A 88");
  rig_send(f, "80 50 00 00 08" EIGHT);
  ANSWERS(f, "84 82 02 00 10" EIGHT EIGHT, "6A 86");
  rig_send(f, "80 50 00 00 08" EIGHT);
  ANSWERS(f, "84 82 00 00 10" EIGHT EIGHT, "69 82");
  ANSWERS(f, "80 E2 00 00", "69 82");
  // A right C-MAC, over a wrong cryptogram.
  rig_send(f, "80 50 00 00 08" EIGHT);
  loyalty_channel forged = {.level = LOYALTY_MAC,
                            .mac_key = loyalty_copy(f->card.session.channel.mac_key, 16)};
  loyalty_send_secured(&f->host, &forged, rig_hex("80 82 00 00"), rig_hex(EIGHT));
  CHECK_EQ(f->host.status_word, 0x6300);
  CHECK_BYTES(f->card.memory.items[APPLET_SEQUENCE_COUNTER].at, 2, "00 00");

  f->alter_command = spoil;
  for (size_t i = 0; i < 2; i++) {
    // Each byte spoilt in turn; then the level below; then a command sent again.
    const size_t length = 5 + (i == 0 ? 4 : 8) + 8;
    for (size_t at = 2; at < length + 2; at += at == 3 ? 2 : 1) {
      check_context("level %d, byte %zu", LEVELS[i], at);
      loyalty_personaliser personaliser = open_at(LEVELS[i]);
      loyalty_personaliser used = personaliser;
      spoilt_ins = at < length ? 0xE2 : 0;
      spoilt_byte = at;
      used.channel.level = at == length ? (loyalty_level)i : LEVELS[i];
      if (at > length) {
        loyalty_store(&f->host, &personaliser, 0x9010, rig_hex("05"), false);
        CHECK_EQ(f->host.error, LOYALTY_OK);
      }
      loyalty_store(&f->host, &used, 0x9010, rig_hex("05"), false);
      CHECK_EQ(f->host.status_word, 0x6982);
      CHECK(!f->card.session.channel.open);
    }
  }
}

static void the_last_block_validates(void) {
  static const struct {
    uint16_t dgi;
    const char *value;
    unsigned status_word;
  } cases[] = {
      {0x9010, "0F", 0x9000},
      {0x9010, "10", 0x6985},
      {0x9010, "00", 0x6985},
      {0x9010, "01 01", 0x6A80},
      {0x0000, "F0 01 02 03 04", 0x6A88},
      {0x0104, "00", 0x6A88},
      {0x8000, EIGHT, 0x6A80},
      {0x8010, "23 12 3F FF FF FF FF FF", 0x6985},
      {0x8010, "24 12 3A FF FF FF FF FF", 0x6985},
      {0x0101, "01 31 32 33 34 35 36 37 38 3D 20", 0x9000},
      {0x0101, "01 31 32 33 34 35 36 37 38 3D", 0x6985},
      {0x0101, "01 31 32 33 34 35 36 37 3D 20 20", 0x6985},
      {0x0101, "02 31 32 33 34 35 36 37 38 3D 20", 0x6985},
      {0x0101, "01 31 32 33 34 35 36 37 38 39 30", 0x6985},
      {0x0102, "00 22 00", 0x6985},
      {0x0102, "23 22 00", 0x6985},
      {0x0102, "20 21 00", 0x6985},
      {0x0102, "20 22 04", 0x6985},
      {0x0102, "20 22 00 03", 0x6985},
      {0x0102, "10 22 00", 0x6985},
      {0x0201, "01", 0x6985},
      {0x0103, RIG_RDOL " DF 81 01 3A", 0x9000},
      {0x0103, RIG_RDOL " DF 81 01 3B", 0x6985},
      {0x0103, RIG_RDOL " 9F 02", 0x6985},
      {0x0103, RIG_RDOL " C7 01", 0x6985},
      {0x0103, "C7 01 9C 01 9F 37 03", 0x6985},
      {0x0103, "C7 01 9A 01 9F 37 04", 0x6985},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    check_context("%04X %s", cases[i].dgi, cases[i].value);
    rig_start(f, APPLET_INITIALIZED);
    loyalty_personaliser personaliser = open_at(LOYALTY_PLAIN);
    const applet_memory before = f->card.memory;
    ANSWERS(f, "80 E2 00 01", "6A 86");
    ANSWERS(f, "80 E2 00 00 04 01 02 03 20", "6A 80");
    ANSWERS(f, "80 E2 00 00 20 01 02 03 20 22 00 01 03 07 " RIG_RDOL " 01 01 0D " RIG_IDENTITY,
            "90 00");
    ANSWERS(f, "80 E2 80 01", "69 85");
    personaliser.block_number = 1;
    loyalty_store(&f->host, &personaliser, 0x8000, rig_hex(EIGHT EIGHT), false);
    loyalty_store(&f->host, &personaliser, cases[i].dgi, rig_hex(cases[i].value), true);
    CHECK_EQ(f->host.status_word, cases[i].status_word);
    CHECK_EQ(rig_same_memory(&f->card.memory, &before), cases[i].status_word != 0x9000);
  }
  rig_start(f, APPLET_INITIALIZED);
  f->issuer.key.private_exponent.bytes[9] ^= 1;
  CHECK_EQ(rig_personalise(f, "", ""), LOYALTY_ERROR_STATUS);
}

int main(void) {
  RUN(each_state_admits_its_commands);
  RUN(selection_and_syntax);
  RUN(select_shows_certificates_only_if_they_are_planned);
  RUN(read_decides);
  RUN(counters_stop_at_ffff);
  RUN(verify_counts_and_blocks);
  RUN(a_script_needs_its_mac_and_runs_once);
  RUN(a_contactless_script_runs_once_after_the_next_select);
  RUN(initialize_needs_the_key_and_a_fresh_challenge);
  RUN(the_channel_keeps_its_level);
  RUN(the_last_block_validates);
  return check_verdict();
}
