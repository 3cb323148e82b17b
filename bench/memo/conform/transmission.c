// When the card sends, and how long its bits last.
#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

enum { BALANCE_1 = DATASHEET_PURSE_1 + PURSE_A1 };

static const fixture_command WRITE_USER_WORD = {DATASHEET_UPDATE, DATASHEET_USER_WORD, 0x12345678,
                                                DATASHEET_OK};

// Times each edge of the next character from the one before, so that one slip counts once.
static void time_edges(experiment *e, uint8_t byte) {
  fixture *b = e->fixture;
  const unsigned frame = tester_frame(byte);
  fixture_next_data(b);
  fixture_do(b, (tester_step){TESTER_START, .to = fixture_patience_cycles(b)});
  if (!experiment_ready(e)) {
    return;
  }
  uint32_t last_cycle = 0;
  for (unsigned bit = 1, last_bit = 0; bit <= TESTER_FRAME_BITS; bit++) {
    const int32_t level = (int32_t)(frame >> bit & 1);
    if (level == (int32_t)(frame >> last_bit & 1)) {
      continue;
    }
    const rule_id id = bit == TESTER_FRAME_BITS ? RULE_PARITY_LENGTH : RULE_BIT_LENGTH;
    const uint32_t before =
        last_cycle + (bit - last_bit - 1) * experiment_limit(e, RULE_BIT_LENGTH).min;
    const uint32_t due = before + experiment_limit(e, id).min;
    fixture_do(b, (tester_step){TESTER_EDGE, level, .from = due, .to = due});
    if (b->reading.seen) {
      experiment_note(e, id, b->reading.value - before);
    }
    experiment_judge(e, id, "the end of bit %u of the card's %02X", bit - 1, byte);
    if (!b->reading.seen) {
      experiment_ready(e);
      return;
    }
    b->now.failed = false;  // the other bits can still be measured
    last_cycle = (uint32_t)b->reading.value;
    last_bit = bit;
  }
}

static void time_bits(experiment *e) {
  const uint32_t word = 0xFF2AAA55;
  fixture_set_word(e->fixture, DATASHEET_USER_WORD, word);
  experiment_start(e);
  fixture_begin(e->fixture, EXPERIMENT_READ_USER_WORD, 0);
  for (unsigned i = 0; i < DATASHEET_WORD_BYTES; i++) {
    time_edges(e, (uint8_t)(word >> 8 * i));
  }
}
const experiment_spec bit_lengths = {time_bits, 1, 1};

static bool time_characters(experiment *e, rule_id id, unsigned count, const char *trial) {
  bool held = true;
  for (unsigned i = 0; held && i < count; i++) {
    held = experiment_time(e, id, (tester_step){TESTER_RECEIVE, .value = TESTER_ANY_BYTE}, trial);
  }
  return held;
}

// The exact figures are rulings.
static bool skips_part(const experiment *e) {
  return e->part != 0 && e->fixture->by_datasheet;
}

static void time_spacing(experiment *e) {
  const rule_id id = e->part == 0 ? RULE_SPACING_MIN : RULE_SPACING;
  fixture *b = e->fixture;
  if (skips_part(e)) {
    return;
  }
  if (e->speed == SPEED_STANDARD) {
    fixture_power(b);
    fixture_receive(b, TESTER_ANY_BYTE);
    time_characters(e, id, FIXTURE_ATR_BYTES - 1, "the ATR");
    experiment_renew(e);
  }
  experiment_start_as_issuer(e);
  if (!experiment_mark(e)) {
    return;
  }
  fixture_begin(b, EXPERIMENT_READ_USER_WORD, 0);
  time_characters(e, id, DATASHEET_WORD_BYTES + 2, "the answer to a Read");
  const fixture_command others[] = {WRITE_USER_WORD,
                                    EXPERIMENT_PRESENT_CODE_1,
                                    {DATASHEET_READ, DATASHEET_CODE_1, 0, DATASHEET_DENIED}};
  for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
    experiment_rewind(e);
    fixture_transfer(b, others[i]);
    fixture_receive_sw1(b, others[i].status, 0);
    time_characters(e, id, 1, "SW2");
  }
}
const experiment_spec spacing = {time_spacing, 2, 2};

static void time_turnaround(experiment *e) {
  static const struct {
    fixture_command command;
    unsigned data_bytes;
    const char *trial;
  } cases[] = {
      {{DATASHEET_READ, DATASHEET_USER_WORD, 0, 0}, 0, "the header of a Read"},
      {{DATASHEET_UPDATE, DATASHEET_USER_WORD, 0, 0}, 0, "the header of an Update"},
      {{DATASHEET_VERIFY, DATASHEET_COUNTER_1, 0, 0}, 0, "the header of a Verify"},
      {{0xCA, 0, 0, 0}, 0, "the header of an unknown command"},
      {{DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 0, 0},
       DATASHEET_WORD_BYTES,
       "the data of an emulation"},
      {{DATASHEET_UPDATE, DATASHEET_USER_WORD, 0, 0},
       DATASHEET_WORD_BYTES,
       "the data of an Update"},
      {{DATASHEET_VERIFY, DATASHEET_COUNTER_1, 0, 0}, DATASHEET_WORD_BYTES, "the data of a Verify"},
  };
  enum { WRITING_CASES = 2 };
  if (skips_part(e)) {
    return;
  }
  fixture_set_eeprom_cycles(e->fixture, MEMO_EEPROM_MIN_CYCLES);  // so that no write delays it
  experiment_start_as_issuer(e);
  if (!experiment_mark(e)) {
    return;
  }
  for (size_t i = 0; i < sizeof cases / sizeof *cases - (e->part == 0 ? 0 : WRITING_CASES); i++) {
    experiment_rewind(e);
    if (cases[i].data_bytes == 0) {
      fixture_send_header(e->fixture, cases[i].command);
    } else {
      fixture_begin(e->fixture, cases[i].command, cases[i].data_bytes);
    }
    const rule_id id = e->part == 0 ? RULE_TURNAROUND_MIN : RULE_TURNAROUND;
    rule_limit limit = experiment_limit(e, id);
    if (id == RULE_TURNAROUND) {  // a reply to data also waits for the first operation's cycle
      limit.min = limit.max = cases[i].data_bytes != 0 ? limit.max : limit.min;
    }
    experiment_time_within(e, id, limit, (tester_step){TESTER_RECEIVE, .value = TESTER_ANY_BYTE},
                           cases[i].trial);
  }
}
const experiment_spec turnaround = {time_turnaround, 2, 2};

static void time_write(experiment *e) {
  experiment_start_as_issuer(e);
  fixture_begin(e->fixture, WRITE_USER_WORD, DATASHEET_WORD_BYTES);
  time_characters(e, RULE_WRITE_REPLY, 1, "a plain Update");
}
const experiment_spec write_reply = {time_write, 1, 1};

// The longest work is a restore of all four flags, and after it the first word of a balance.
static void time_our_longest_jobs(experiment *e) {
  static const uint8_t flags[] = {0x0A, 0x0B, 0x22, 0x23};
  fixture *b = e->fixture;
  fixture_set_eeprom_cycles(b, MEMO_EEPROM_MAX_CYCLES);
  for (size_t i = 0; e->part != 1 && i < sizeof flags; i++) {
    fixture_set_word(b, flags[i], 0xFF);
  }
  if (e->part == 2 && e->speed == SPEED_STANDARD) {
    fixture_set_word(b, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
    experiment_start(e);
    fixture_send_header(b, EXPERIMENT_READ_USER_WORD);
    time_characters(e, RULE_WAITING_TIME, 1, "a header during the restore of four flags");
  } else if (e->part == 1) {
    experiment_start_as_issuer(e);
    fixture_exchange(b, EXPERIMENT_EMULATE);
    fixture_exchange(b, EXPERIMENT_PRESENT_CODE_1);
    fixture_begin(b, (fixture_command){DATASHEET_UPDATE, BALANCE_1, 1, DATASHEET_OK},
                  DATASHEET_WORD_BYTES);
    time_characters(e, RULE_WAITING_TIME, 1, "the first word of a balance");
  } else if (e->part == 0) {
    experiment_start_as_issuer(e);
    fixture_begin(b, EXPERIMENT_EMULATE, DATASHEET_WORD_BYTES);
    time_characters(e, RULE_WAITING_TIME, 1, "an emulation that restores four flags");
  }
}

// Any design opens its own flags, and has the EEPROM that the run says. Each step has the waiting
// time as its limit.
static void time_any_longest_jobs(experiment *e) {
  fixture *b = e->fixture;
  const bool emulates = e->part != 2 || e->speed == SPEED_RAPID;
  if (!emulates) {
    fixture_set_word(b, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  }
  fixture_power(b);
  fixture_receive_atr(b);
  if (emulates) {
    fixture_exchange(b, EXPERIMENT_PRESENT_CODE_0);
    fixture_exchange(b, EXPERIMENT_EMULATE);
  }
  experiment_open_balances(e);
  if (emulates) {
    experiment_start_as_issuer(e);
    fixture_exchange(b, e->part == 1 ? WRITE_USER_WORD : EXPERIMENT_EMULATE);
  } else {
    experiment_start(e);
    fixture_exchange(b, (fixture_command){DATASHEET_READ, BALANCE_1, 0, DATASHEET_OK});
  }
  experiment_note(e, RULE_WAITING_TIME, b->longest_silence_cycles);
  experiment_judge(e, RULE_WAITING_TIME, "two first words, a reset, and %s",
                   e->part == 1 ? "an Update" : "their restore");
}

static void time_waiting(experiment *e) {
  (e->fixture->by_datasheet ? time_any_longest_jobs : time_our_longest_jobs)(e);
}
const experiment_spec waiting_time = {time_waiting, 3, 1};
