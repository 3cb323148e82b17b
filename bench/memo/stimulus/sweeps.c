#include "memosim/bench/memo/stimulus/sweeps.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/memo/scoreboard/tracker.h"
#include "memosim/bench/memo/stimulus/apdu.h"
#include "memosim/bench/memo/stimulus/constants.h"
#include "memosim/bench/memo/stimulus/rng.h"
#include "memosim/bench/support/error.h"

// At standard speed a sweep is cut into parts, so that none keeps its lane longer than a life does.
enum { BYTE_VALUES = 256, PART_VALUES = 16, PARTS = BYTE_VALUES / PART_VALUES, WORD_BITS = 32 };
enum { OPEN_FLAG = 0xFF };
#define CTC_LIMIT 0x7FFFFFFFU

static const uint8_t INSTRUCTIONS[] = {DATASHEET_READ, DATASHEET_UPDATE, DATASHEET_VERIFY,
                                       DATASHEET_RAPID};

typedef struct sweep {
  FILE *out;
  rng rng;
  uint32_t codes[DATASHEET_CODES];
  unsigned turn;  // by the seed: where a choice that goes round begins
  bool by_datasheet;
  const dut_options *dut;
} sweep;

static void set_word(const sweep *s, unsigned address, uint32_t value) {
  fprintf(s->out, "eeprom word %02X %08" PRIX32 "\n", address, value);
}

static void send(const sweep *s, unsigned ins, unsigned p2, unsigned p3, uint32_t data) {
  char line[APDU_LINE_SIZE];
  const uint8_t cla = ins == DATASHEET_VERIFY ? 0x00 : 0x80;
  apdu_write(line, (apdu){cla, (uint8_t)ins, 0, (uint8_t)p2, (uint8_t)p3, data}, s->by_datasheet);
  fprintf(s->out, "%s\n", line);
}

static void update(const sweep *s, unsigned address, uint32_t value) {
  send(s, DATASHEET_UPDATE, address, DATASHEET_WORD_BYTES, value);
}

static void verify(const sweep *s, unsigned code, uint32_t value) {
  send(s, DATASHEET_VERIFY, DATASHEET_CODE_WORDS[code] + 1U, DATASHEET_WORD_BYTES, value);
}

static void present(const sweep *s, unsigned code) {
  verify(s, code, s->codes[code]);
}

// Rapid mode makes a command forty times cheaper.
static void start_rapid(const sweep *s) {
  fputs("power on\n", s->out);
  present(s, 0);
  send(s, DATASHEET_RAPID, DATASHEET_RAPID_P2, DATASHEET_WORD_BYTES, 0);
}

static void emulate(sweep *s) {
  send(s, DATASHEET_VERIFY, DATASHEET_EMULATE_P2, DATASHEET_WORD_BYTES, rng_word(&s->rng));
}

static void start_emulation(sweep *s) {
  start_rapid(s);
  emulate(s);
  present(s, 1);
  present(s, 2);
}

// Verify gets the right code and a code keeps its value, so that the rights last.
static void send_header(sweep *s, unsigned ins, unsigned p2, unsigned p3) {
  const int code = datasheet_code_at(ins == DATASHEET_VERIFY ? p2 - 1 : p2);
  send(s, ins, p2, p3, code >= 0 ? s->codes[code] : rng_word(&s->rng));
}

static unsigned sound_p2(unsigned ins) {
  return ins == DATASHEET_READ || ins == DATASHEET_UPDATE ? DATASHEET_USER_WORD
                                                          : DATASHEET_RAPID_P2;
}

// Part 0 sweeps INS; then come P2 and P3 with each of the four instructions.
enum { RAPID_PARTS = 9 };

static void sweep_headers_rapidly(sweep *s, unsigned part) {
  for (unsigned i = 0; i < BYTE_VALUES; i++) {
    // Verify with this P2 ends issuer mode, so it comes last.
    const unsigned value = (DATASHEET_EMULATE_P2 + 1 + i) % BYTE_VALUES;
    const unsigned ins = part == 0 ? value : INSTRUCTIONS[(part - 1) / 2];
    send_header(s, ins, part % 2 == 1 ? value : sound_p2(ins),
                part != 0 && part % 2 == 0 ? value : DATASHEET_WORD_BYTES);
  }
}

static void headers_in_issuer_mode(sweep *s, unsigned part) {
  start_rapid(s);
  sweep_headers_rapidly(s, part);
}

static void headers_in_emulation(sweep *s, unsigned part) {
  start_emulation(s);
  sweep_headers_rapidly(s, part);
}

// One of the first `count`. Another design may take all of a wrong P3's data, which is slow.
static unsigned instruction_for_p3(const sweep *s, unsigned p3, unsigned count) {
  return s->by_datasheet && p3 >= PART_VALUES ? DATASHEET_READ
                                              : INSTRUCTIONS[(p3 + s->turn) % count];
}

// Real user mode has no rapid mode, so the instructions take turns in the sweeps of P2 and P3.
static void headers_in_user_mode(sweep *s, unsigned part) {
  set_word(s, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  for (unsigned i = 0; i < PART_VALUES; i++) {
    const unsigned value = part % PARTS * PART_VALUES + i;
    const unsigned field = part / PARTS;
    const unsigned ins = field == 0   ? value
                         : field == 1 ? INSTRUCTIONS[(value + s->turn) % 3]
                                      : instruction_for_p3(s, value, 3);
    send_header(s, ins, field == 1 ? value : sound_p2(ins),
                field == 2 ? value : DATASHEET_WORD_BYTES);
  }
}

static void verify_neighbours_in_user_mode(sweep *s, unsigned part) {
  const unsigned p2 =
      part < DATASHEET_CODES ? DATASHEET_CODE_WORDS[part] + 1U : DATASHEET_EMULATE_P2;
  set_word(s, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  for (unsigned bit = 0; bit < 8; bit++) {
    send_header(s, DATASHEET_VERIFY, p2 ^ 1U << bit, DATASHEET_WORD_BYTES);
  }
}

// Both blocking values lie one bit from each good mode. P2 and P3 share their headers.
static void headers_when_blocked(sweep *s, unsigned part) {
  set_word(s, DATASHEET_MODE_WORD, (part + s->turn) % 2 == 0 ? 0 : 0xC0000000);
  for (unsigned i = 0; i < PART_VALUES; i++) {
    const unsigned value = part % PARTS * PART_VALUES + i;
    if (part < PARTS) {
      send_header(s, value, sound_p2(value), DATASHEET_WORD_BYTES);
    } else {
      send_header(s, instruction_for_p3(s, value, 4), (value + s->turn) % BYTE_VALUES, value);
    }
  }
}

// With the code and with its complement, so that each bit is wrong in both directions.
static void code_neighbours(sweep *s, unsigned part) {
  const unsigned code = part % DATASHEET_CODES;
  start_rapid(s);
  if (part >= DATASHEET_CODES) {
    emulate(s);
  }
  present(s, code);
  for (unsigned round = 0; round < 2; round++) {
    for (unsigned bit = 0; bit < WORD_BITS; bit++) {
      verify(s, code, s->codes[code] ^ 1U << bit);
      present(s, code);
    }
    s->codes[code] = ~s->codes[code];
    if (s->by_datasheet && part < DATASHEET_CODES) {
      present(s, 0);  // a wrong code may have ended every right
    }
    update(s, DATASHEET_CODE_WORDS[code], s->codes[code]);
  }
}

// Each neighbour must work as a code, and let itself be replaced. The forbidden value must not.
static void forbidden_code_neighbours(sweep *s, unsigned part) {
  const unsigned code = part % DATASHEET_CODES;
  const uint32_t forbidden = DATASHEET_FORBIDDEN_CODES[part / DATASHEET_CODES];
  start_rapid(s);
  for (unsigned bit = 0; bit + 1 < WORD_BITS; bit++) {
    update(s, DATASHEET_CODE_WORDS[code], forbidden ^ 1U << bit);
    verify(s, code, forbidden ^ 1U << bit);
  }
  update(s, DATASHEET_CODE_WORDS[code], forbidden);
  update(s, DATASHEET_CODE_WORDS[code], s->codes[code]);
  verify(s, code, forbidden);
}

// As a plain word, a balance's words and each code, in issuer mode and then in emulation.
static void design_constants(sweep *s, unsigned part) {
  (void)part;
  uint32_t words[CONSTANTS_MAX + 1];
  size_t count = constants_find(s->dut, words);
  words[count++] = DATASHEET_SAMPLE_CODE_0;  // which must open no other card
  start_rapid(s);
  for (unsigned round = 0; round < 2; round++) {
    for (size_t i = 0; i < count; i++) {
      for (unsigned code = 0; code < DATASHEET_CODES; code++) {
        verify(s, code, words[i]);
        present(s, code);
      }
      present(s, round);
      update(s, DATASHEET_USER_WORD, words[i]);
      send_header(s, DATASHEET_READ, DATASHEET_USER_WORD, DATASHEET_WORD_BYTES);
      update(s, DATASHEET_PURSE_WORDS[0] + PURSE_A1, words[i]);
      update(s, DATASHEET_PURSE_WORDS[0] + PURSE_A2, words[i]);
    }
    present(s, 0);
    emulate(s);
  }
}

static void counter_patterns(sweep *s, unsigned part) {
  for (uint32_t pattern = 4 * part; pattern < 4 * part + 4; pattern++) {
    for (unsigned code = 0; code < DATASHEET_CODES; code++) {
      set_word(s, DATASHEET_CODE_WORDS[code] + 1U, pattern << 28 | rng_word(&s->rng) >> 4);
    }
    start_rapid(s);
    for (unsigned code = 1; code < DATASHEET_CODES; code++) {
      verify(s, code, ~s->codes[code]);
      present(s, code);
    }
  }
}

// Each area is read and updated, first without its code.
static void access_neighbours(sweep *s, unsigned bit) {
  for (uint32_t base = 0; base <= 0xFF; base += 0xFF) {
    const uint32_t access = bit < 8 ? base ^ 1U << bit : base;
    set_word(s, DATASHEET_ACCESS_WORD, access << 24 | rng_word(&s->rng) >> 8);
    start_rapid(s);
    emulate(s);
    for (unsigned round = 0; round < DATASHEET_CODES; round++) {
      for (unsigned area = 0; area < DATASHEET_AREA_COUNT; area++) {
        const unsigned address =
            datasheet_area_first(area) + rng_below(&s->rng, datasheet_area_size(area));
        send_header(s, DATASHEET_READ, address, DATASHEET_WORD_BYTES);
        send_header(s, DATASHEET_UPDATE, address, DATASHEET_WORD_BYTES);
      }
      present(s, 1 + (round + (base & 1)) % 2);
    }
  }
}

// Each word's Update twice: with the balance closed and with it open.
static void update_balances(sweep *s) {
  static const uint8_t order[] = {PURSE_A2, PURSE_A1, PURSE_A1, PURSE_A2};
  start_emulation(s);
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    for (unsigned i = 0; i < sizeof order; i++) {
      send_header(s, DATASHEET_UPDATE, DATASHEET_PURSE_WORDS[purse] + order[i],
                  DATASHEET_WORD_BYTES);
    }
    send_header(s, DATASHEET_READ, DATASHEET_PURSE_WORDS[purse] + PURSE_CTC, DATASHEET_WORD_BYTES);
  }
}

// A count from either value carries up to `bit`: under ones, and under zeros.
static void ctc_neighbours(sweep *s, unsigned bit) {
  const uint32_t top_bit = rng_word(&s->rng) & ~CTC_LIMIT;
  const uint32_t values[] = {(bit + 1 < WORD_BITS ? top_bit | CTC_LIMIT : CTC_LIMIT) ^ 1U << bit,
                             ((1U << bit) - 1) | (bit + 1 < WORD_BITS ? ~top_bit & ~CTC_LIMIT : 0)};
  for (unsigned i = 0; i < 2; i++) {
    for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
      set_word(s, DATASHEET_PURSE_WORDS[purse] + PURSE_CTC, values[i]);
    }
    update_balances(s);
  }
}

// The datasheet's own trial of the restore: a first word in emulation, a reset, emulation again.
// That command's data is not tested, so all zeros and all ones must do alike.
static void restore_on_emulation(sweep *s, unsigned part) {
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    set_word(s, DATASHEET_PURSE_WORDS[purse] + PURSE_A1, rng_word(&s->rng));
    set_word(s, DATASHEET_PURSE_WORDS[purse] + PURSE_A2, rng_word(&s->rng));
  }
  start_emulation(s);
  for (unsigned round = 0; round < 2; round++) {
    for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
      if (((part + 1) >> purse & 1) != 0) {
        send_header(s, DATASHEET_UPDATE, DATASHEET_PURSE_WORDS[purse] + PURSE_A1,
                    DATASHEET_WORD_BYTES);
      }
    }
    start_rapid(s);
    send(s, DATASHEET_VERIFY, DATASHEET_EMULATE_P2, DATASHEET_WORD_BYTES,
         round == 0 ? 0 : UINT32_MAX);
    present(s, 1);
    present(s, 2);
    for (unsigned i = 0; i < DATASHEET_PURSES * PURSE_WORDS; i++) {
      send_header(s, DATASHEET_READ, DATASHEET_PURSE_WORDS[i / PURSE_WORDS] + i % PURSE_WORDS,
                  DATASHEET_WORD_BYTES);
    }
  }
}

static void try_flags(sweep *s, uint32_t value, unsigned round) {
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    const unsigned first = DATASHEET_PURSE_WORDS[purse];
    // A corrupt flag of the CTC would hide that of its balance, so the two take turns.
    const bool is_corrupt = datasheet_flag_of(value) == FLAG_CORRUPT;
    const bool on_ctc = (purse + round) % 2 == 0;
    set_word(s, first + PURSE_CTC_FLAG, on_ctc || !is_corrupt ? value : 0);
    set_word(s, first + PURSE_FLAG, !on_ctc || !is_corrupt ? value : 0);
    set_word(s, first + PURSE_CTC_BACKUP, rng_word(&s->rng) >> 2);
    set_word(s, first + PURSE_B1, rng_word(&s->rng));
    set_word(s, first + PURSE_B2, rng_word(&s->rng));
  }
  update_balances(s);
}

static void flag_neighbours(sweep *s, unsigned bit) {
  for (uint32_t base = 0; base <= OPEN_FLAG; base += OPEN_FLAG) {
    for (unsigned round = 0; round < (bit < 8 ? 1U : 2U); round++) {
      try_flags(s, base ^ 1U << bit, round);
    }
  }
  // The restore clears an open flag before any Update sees it, unless its cells are stuck.
  for (uint32_t base = 0; bit < 8 && base <= OPEN_FLAG; base += OPEN_FLAG) {
    for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
      fprintf(s->out, "eeprom stuck %02X %08X\n", DATASHEET_PURSE_WORDS[purse] + PURSE_FLAG,
              OPEN_FLAG);
    }
    try_flags(s, base ^ 1U << bit, 0);
  }
}

// No step may take a count or a balance for a flag, in a restore or after it.
static void words_like_flags(sweep *s, unsigned part) {
  static const uint32_t values[] = {0, OPEN_FLAG - 1, 1, OPEN_FLAG + 1};
  for (uint32_t flag = 0; flag <= OPEN_FLAG; flag += OPEN_FLAG) {
    for (unsigned i = 0; i < DATASHEET_PURSES * PURSE_WORDS; i++) {
      const unsigned word = i % PURSE_WORDS;
      set_word(s, DATASHEET_PURSE_WORDS[i / PURSE_WORDS] + word,
               word == PURSE_CTC_FLAG || word == PURSE_FLAG ? flag : values[part]);
    }
    update_balances(s);
    for (unsigned i = 0; i < 2 * DATASHEET_PURSES; i++) {
      update(s, DATASHEET_PURSE_WORDS[i / 2] + PURSE_A1 + 2 * (i % 2), values[part]);
    }
  }
}

// A start bit one cycle either side of the first that counts, after a character that the card took
// and after one that it refused. A cut ends the confusion that follows.
static void earliest_start_bits(sweep *s, unsigned rapid) {
  const tracker_timing *timing = &TRACKER_TIMINGS[rapid];
  for (unsigned i = 0; i < 6; i++) {
    if (rapid) {
      start_rapid(s);
    } else {
      fputs("power on\n", s->out);
    }
    fprintf(s->out, "%sfault glitch %" PRIu32 "\ncut %" PRIu32 "\n",
            i % 2 ? "fault parity 1\n" : "", timing->listen[false] - 1 + i / 2, 40 * timing->etu);
    send_header(s, DATASHEET_READ, DATASHEET_USER_WORD, DATASHEET_WORD_BYTES);
  }
}

// A start bit while a header waits for the restore, and resets with no clock edge in a character.
static void events_out_of_turn(sweep *s, unsigned part) {
  const uint32_t etu = TRACKER_TIMINGS[false].etu;
  set_word(s, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  set_word(s, DATASHEET_PURSE_WORDS[part] + PURSE_FLAG, OPEN_FLAG);
  // Five operations, so that the header waits an odd number of cycles in one part.
  fprintf(s->out, "eeprom cycles %u\npower on\nfault glitch %" PRIu32 "\n", 12000 + part, 64 * etu);
  send_header(s, DATASHEET_READ, DATASHEET_USER_WORD, DATASHEET_WORD_BYTES);
  for (uint32_t cycles = 1; cycles < 12 * etu; cycles += 2 * etu + 1) {
    fprintf(s->out, "io 1 %" PRIu32 "\nio 0 1\nio 1 %" PRIu32 "\nrst 0\nrst 1\n", 56 * etu, cycles);
  }
  fprintf(s->out, "io 1 %" PRIu32 "\n", 56 * etu);
}

static const struct {
  const char *name;
  unsigned parts;
  void (*write)(sweep *s, unsigned part);
  bool needs_rulings;
} SWEEPS[] = {
    {"INS, P2 and P3 in issuer mode", RAPID_PARTS, headers_in_issuer_mode, false},
    {"INS, P2 and P3 in emulated user mode", RAPID_PARTS, headers_in_emulation, false},
    {"codes that are wrong by one bit", 2 * DATASHEET_CODES, code_neighbours, false},
    {"codes one bit from a forbidden value", 4 * DATASHEET_CODES, forbidden_code_neighbours, false},
    {"access conditions one bit from all clear or all set", 9, access_neighbours, false},
    {"each carry of a CTC, and each count one bit from its limit", WORD_BITS, ctc_neighbours,
     false},
    {"INS, P2 and P3 in user mode", 3 * PARTS, headers_in_user_mode, false},
    {"Verify's P2 one bit off, in user mode", DATASHEET_CODES + 1, verify_neighbours_in_user_mode,
     false},
    {"INS, P2 and P3 on a blocked card", 2 * PARTS, headers_when_blocked, false},
    {"the design's own constants, as data and as codes", 1, design_constants, false},
    {"either balance, and both, restored on emulation", 3, restore_on_emulation, false},
    {"each state of a ratification counter", 4, counter_patterns, true},
    {"flags one bit from idle or open", WORD_BITS, flag_neighbours, true},
    {"counts and balances that look like flags", 4, words_like_flags, true},
    {"the earliest start bit after a character", 2, earliest_start_bits, true},
    {"start bits and resets out of turn", DATASHEET_PURSES, events_out_of_turn, true},
};

uint64_t sweeps_count(bool by_datasheet) {
  uint64_t count = 0;
  for (size_t i = 0; i < sizeof SWEEPS / sizeof *SWEEPS; i++) {
    count += by_datasheet && SWEEPS[i].needs_rulings ? 0 : SWEEPS[i].parts;
  }
  return count;
}

char *sweeps_write(uint64_t seed, uint64_t number, const dut_options *dut) {
  size_t kind = 0;
  uint64_t part = number - 1;
  for (; part >= SWEEPS[kind].parts; kind++) {
    part -= SWEEPS[kind].parts;
  }
  char *text = NULL;
  size_t size = 0;
  uint64_t mixed = ~seed;
  mixed = ms_random_next(&mixed);
  sweep s = {allocated(open_memstream(&text, &size)),
             {mixed ^ number},
             .turn = (unsigned)(mixed % 768),
             .by_datasheet = dut_is_judged_by_datasheet(dut),
             .dut = dut};
  fprintf(s.out, "# Sweep %" PRIu64 " of seed %" PRIu64 ": %s, part %" PRIu64 " of %u\n", number,
          seed, SWEEPS[kind].name, part + 1, SWEEPS[kind].parts);
  fputs("invariants\neeprom cycles 16\n", s.out);
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    s.codes[code] = (rng_word(&s.rng) & ~0xFU) | 0x3;  // far from any forbidden value
    set_word(&s, DATASHEET_CODE_WORDS[code], s.codes[code]);
  }
  SWEEPS[kind].write(&s, (unsigned)part);
  return allocated(fclose(s.out) == 0 ? text : NULL);
}
