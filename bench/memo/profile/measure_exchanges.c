// The figures that show in faultless exchanges: the ATR, spacing, turnaround and the EEPROM's work.
#include "memosim/bench/memo/profile/measurement.h"

enum { MODE_WORD = 0x04, OPEN_FLAG = 0xFF, UNKNOWN_INS = 0xCA, WRONG_INS = 0x6D00 };
#define USER_MODE 0x80000000U

static const fixture_command EMULATE = {DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 0, DATASHEET_OK};

static void note_character(measurement *m, figure_id id, int32_t byte, const char *place) {
  fixture_receive(&m->fixture, byte);
  measurement_note(m, id, m->fixture.reading.value, place);
}

static void time_atr(measurement *m, const char *place) {
  static const uint8_t fixed[] = {0x3B, 0x02, 0x53};
  const fixture *b = &m->fixture;
  for (unsigned i = 0; i < FIXTURE_ATR_BYTES && !b->now.failed; i++) {
    note_character(m, i == 0 ? FIGURE_ATR_DELAY : FIGURE_SPACING, TESTER_ANY_BYTE,
                   i == 0 ? place : "the ATR");
    if (i == sizeof fixed) {
      measurement_note(m, FIGURE_ATR_VERSION, b->reading.byte, place);
    } else if (!b->now.failed && b->reading.byte != fixed[i]) {
      measurement_obstruct(m, FIGURE_UNLAWFUL,
                           "byte %u of the ATR is %02X, but the datasheet asks for %02X", i + 1,
                           b->reading.byte, fixed[i]);
    }
  }
  measurement_held(m, "the ATR");
}

// The reply just received came after these operations, whose first counts from `origin_cycle`.
static void note_work(measurement *m, figure_id first, uint64_t origin_cycle, const char *place) {
  const fixture *b = &m->fixture;
  uint64_t last_cycle = origin_cycle;
  for (unsigned i = 0; i < m->operations.count; i++) {
    measurement_note(m, i == 0 ? first : FIGURE_OPERATION_GAP,
                     (int64_t)(m->operations.at[i].first - last_cycle), place);
    last_cycle = m->operations.at[i].last;
  }
  // A reply at its earliest cycle says nothing of the gap.
  if (b->reading.value != measurement_least(m, FIGURE_TURNAROUND)) {
    measurement_note(m, FIGURE_REPLY_GAP, (int64_t)(b->now.tester.origin - last_cycle), place);
  }
  m->operations.count = 0;
}

static void time_data(measurement *m, fixture_command command, const char *place) {
  fixture *b = &m->fixture;
  for (unsigned i = 0; i < DATASHEET_WORD_BYTES; i++) {
    fixture_send(b, fixture_command_byte(command, FIXTURE_HEADER_BYTES + i), (tester_flaws){0});
  }
  const uint64_t origin_cycle = b->now.tester.origin;
  fixture_receive(b, command.status >> 8);
  const uint32_t first_operation = measurement_least(m, FIGURE_FIRST_OPERATION);
  if (m->operations.count != 0) {
    note_work(m, FIGURE_FIRST_OPERATION, origin_cycle, place);
  } else {
    // With nothing to write, the reply still waits for the first operation's cycle.
    const bool waits = first_operation > measurement_least(m, FIGURE_TURNAROUND);
    measurement_note(m, waits ? FIGURE_FIRST_OPERATION : FIGURE_TURNAROUND, b->reading.value,
                     place);
  }
}

static void time_command(measurement *m, fixture_command command, const char *place) {
  fixture *b = &m->fixture;
  const bool is_acknowledged =
      command.status == DATASHEET_OK || command.status == DATASHEET_WRONG_CODE;
  fixture_send_header(b, command);
  note_character(m, FIGURE_TURNAROUND, is_acknowledged ? command.ins : command.status >> 8, place);
  if (is_acknowledged && command.ins == DATASHEET_READ) {
    for (unsigned i = 0; i <= DATASHEET_WORD_BYTES; i++) {
      note_character(m, FIGURE_SPACING, TESTER_ANY_BYTE, place);
    }
  } else if (is_acknowledged) {
    time_data(m, command, place);
  }
  note_character(m, FIGURE_SPACING, command.status & 0xFF, place);
  measurement_held(m, place);
}

// Long enough that the work, and not the turnaround, decides when the reply comes.
static void outlast(measurement *m, uint64_t cycles) {
  cycles = cycles < MEMO_EEPROM_DEFAULT_CYCLES ? MEMO_EEPROM_DEFAULT_CYCLES : cycles;
  fixture_set_eeprom_cycles(
      &m->fixture, (uint32_t)(cycles < MEMO_EEPROM_MAX_CYCLES ? cycles : MEMO_EEPROM_MAX_CYCLES));
}

// A byte FF has one low bit, and a byte 00 all ten.
static void time_bits(measurement *m) {
  fixture *b = &m->fixture;
  measurement_renew(m);
  fixture_set_word(b, DATASHEET_USER_WORD, 0xFF);
  measurement_start(m);
  fixture_begin(b, MEASUREMENT_READ, 0);
  const uint32_t etu = tester_etu_cycles(m->rapid);
  for (unsigned i = 0; i < 2; i++) {
    fixture_next_data(b);
    fixture_do(b, (tester_step){TESTER_START, .to = fixture_patience_cycles(b)});
    fixture_do(b, (tester_step){TESTER_EDGE, 1, .to = 12 * etu});
    measurement_note(m, i == 0 ? FIGURE_BIT_LENGTH : FIGURE_PARITY_LENGTH,
                     b->reading.value - 9LL * i * measurement_least(m, FIGURE_BIT_LENGTH),
                     "a Read");
    fixture_do(b, (tester_step){TESTER_WAIT, .to = 11 * etu});
  }
  measurement_held(m, "a Read");
}

void measure_exchanges(measurement *m) {
  static const struct {
    fixture_command command;
    const char *place;
  } steps[] = {
      {{DATASHEET_READ, 0x38, 0, DATASHEET_DENIED}, "a Read that is denied"},
      {{UNKNOWN_INS, 0, 0, WRONG_INS}, "an unknown command"},
      {{DATASHEET_UPDATE, DATASHEET_USER_WORD, 0x12345678, DATASHEET_OK}, "a plain Update"},
      {{DATASHEET_UPDATE, 0x06, 0xAAAAAAAA, DATASHEET_OK}, "an Update of a code"},
      {{DATASHEET_VERIFY, DATASHEET_COUNTER_1, 0x12345678, DATASHEET_WRONG_CODE}, "a wrong code"},
      {{DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 0, DATASHEET_OK}, "an emulation"},
      {{DATASHEET_VERIFY, DATASHEET_COUNTER_1, DATASHEET_SAMPLE_CODE_1, DATASHEET_OK},
       "a right code"},
      {{DATASHEET_UPDATE, 0x0C, 1, DATASHEET_OK}, "a balance's first word"},
      {{DATASHEET_UPDATE, 0x0C, 2, DATASHEET_OK}, "a first word repeated"},
      {{DATASHEET_UPDATE, 0x0E, 3, DATASHEET_OK}, "a balance's second word"},
  };
  fixture *b = &m->fixture;
  if (!m->rapid) {
    measurement_renew(m);
    fixture_power(b);
    time_atr(m, "a cold reset");
  }
  time_bits(m);
  measurement_renew(m);
  measurement_start(m);
  time_command(m, MEASUREMENT_READ, "a Read");
  outlast(m, measurement_least(m, FIGURE_TURNAROUND));
  for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
    time_command(m, steps[i].command, steps[i].place);
  }
  fixture_do(b, (tester_step){.action = TESTER_RESET});
  time_atr(m, m->rapid ? "a warm reset out of rapid mode" : "a warm reset");
}

// The header comes while the restore is under way. Its delay shows a restore that waits for it.
static void time_restore_after_reset(measurement *m, uint32_t delay_cycles, const char *place) {
  fixture *b = &m->fixture;
  enum { FEWEST_OPERATIONS = 3, HEADER_CYCLES = 100 * MS_DEFAULT_ETU_CYCLES };
  fixture_set_word(b, MODE_WORD, USER_MODE);
  outlast(m, (measurement_least(m, FIGURE_ATR_DELAY) + 3ULL * measurement_least(m, FIGURE_SPACING) +
              HEADER_CYCLES + measurement_least(m, FIGURE_TURNAROUND)) /
                 FEWEST_OPERATIONS);
  fixture_power(b);
  const uint64_t origin_cycle = b->now.tester.origin;
  time_atr(m, "a reset with a flag open");
  b->now.gap_cycles += delay_cycles;
  fixture_send_header(b, MEASUREMENT_READ);
  fixture_receive(b, DATASHEET_READ);
  if (measurement_held(m, place) && m->operations.count == 0) {
    measurement_obstruct(m, FIGURE_UNMODELLABLE,
                         "a flag of 000000FF starts no restore before the first reply");
  } else {
    note_work(m, FIGURE_RESTORE_START, origin_cycle, place);
  }
}

// The later the open flag, the more a chip has to read before its first operation.
void measure_restores(measurement *m) {
  static const struct {
    uint8_t flags[2];
    const char *name;
  } cases[] = {
      {{0x0A, 0x0A}, "CTC 1"}, {{0x23, 0x23}, "balance 2"}, {{0x0A, 0x23}, "CTC 1 and balance 2"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    for (int emulates = m->rapid; emulates <= 1; emulates++) {
      char place[MEASUREMENT_PLACE_SIZE];
      snprintf(place, sizeof place, "%s restore of %s", emulates != 0 ? "emulation's" : "a reset's",
               cases[i].name);
      measurement_renew(m);
      fixture_set_word(&m->fixture, cases[i].flags[0], OPEN_FLAG);
      fixture_set_word(&m->fixture, cases[i].flags[1], OPEN_FLAG);
      if (emulates != 0) {
        measurement_start(m);
        outlast(m, measurement_least(m, FIGURE_TURNAROUND));
        time_command(m, EMULATE, place);
      } else {
        time_restore_after_reset(m, (uint32_t)i * MS_DEFAULT_ETU_CYCLES, place);
      }
    }
  }
}
