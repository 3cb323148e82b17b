#include "memosim/bench/memo/stimulus/sweeps.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/memo/scoreboard/tracker.h"
#include "memosim/bench/memo/stimulus/constants.h"
#include "memosim/bench/memo/stimulus/sweep_writer.h"
#include "memosim/bench/support/error.h"

// At standard speed a sweep is cut into parts, so that none keeps its lane longer than a life does.
enum { BYTE_VALUES = 256, PART_VALUES = 16, PARTS = BYTE_VALUES / PART_VALUES, WORD_BITS = 32 };
enum { OPEN_FLAG = 0xFF };
#define CTC_LIMIT 0x7FFFFFFFU

static const uint8_t INSTRUCTIONS[] = {DATASHEET_READ, DATASHEET_UPDATE, DATASHEET_VERIFY,
                                       DATASHEET_RAPID};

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
    sweep_send_header(s, ins, part % 2 == 1 ? value : sound_p2(ins),
                      part != 0 && part % 2 == 0 ? value : DATASHEET_WORD_BYTES);
  }
}

static void headers_in_issuer_mode(sweep *s, unsigned part) {
  sweep_start_rapid(s);
  sweep_headers_rapidly(s, part);
}

static void headers_in_emulation(sweep *s, unsigned part) {
  sweep_start_emulation(s);
  sweep_headers_rapidly(s, part);
}

// One of the first `count`. Another design may take all of a wrong P3's data, which is slow.
static unsigned instruction_for_p3(const sweep *s, unsigned p3, unsigned count) {
  return s->by_datasheet && p3 >= PART_VALUES ? DATASHEET_READ
                                              : INSTRUCTIONS[(p3 + s->turn) % count];
}

// Real user mode has no rapid mode, so the instructions take turns in the sweeps of P2 and P3.
static void headers_in_user_mode(sweep *s, unsigned part) {
  sweep_set_word(s, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  for (unsigned i = 0; i < PART_VALUES; i++) {
    const unsigned value = part % PARTS * PART_VALUES + i;
    const unsigned field = part / PARTS;
    const unsigned ins = field == 0   ? value
                         : field == 1 ? INSTRUCTIONS[(value + s->turn) % 3]
                                      : instruction_for_p3(s, value, 3);
    sweep_send_header(s, ins, field == 1 ? value : sound_p2(ins),
                      field == 2 ? value : DATASHEET_WORD_BYTES);
  }
}

static void verify_neighbours_in_user_mode(sweep *s, unsigned part) {
  const unsigned p2 =
      part < DATASHEET_CODES ? DATASHEET_CODE_WORDS[part] + 1U : DATASHEET_EMULATE_P2;
  sweep_set_word(s, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  for (unsigned bit = 0; bit < 8; bit++) {
    sweep_send_header(s, DATASHEET_VERIFY, p2 ^ 1U << bit, DATASHEET_WORD_BYTES);
  }
}

// Both blocking values lie one bit from each good mode. P2 and P3 share their headers.
static void headers_when_blocked(sweep *s, unsigned part) {
  sweep_set_word(s, DATASHEET_MODE_WORD, (part + s->turn) % 2 == 0 ? 0 : 0xC0000000);
  for (unsigned i = 0; i < PART_VALUES; i++) {
    const unsigned value = part % PARTS * PART_VALUES + i;
    if (part < PARTS) {
      sweep_send_header(s, value, sound_p2(value), DATASHEET_WORD_BYTES);
    } else {
      sweep_send_header(s, instruction_for_p3(s, value, 4), (value + s->turn) % BYTE_VALUES, value);
    }
  }
}

// With the code and with its complement, so that each bit is wrong in both directions.
static void code_neighbours(sweep *s, unsigned part) {
  const unsigned code = part % DATASHEET_CODES;
  sweep_start_rapid(s);
  if (part >= DATASHEET_CODES) {
    sweep_emulate(s);
  }
  sweep_present(s, code);
  for (unsigned round = 0; round < 2; round++) {
    for (unsigned bit = 0; bit < WORD_BITS; bit++) {
      sweep_verify(s, code, s->codes[code] ^ 1U << bit);
      sweep_present(s, code);
    }
    s->codes[code] = ~s->codes[code];
    if (s->by_datasheet && part < DATASHEET_CODES) {
      sweep_present(s, 0);  // a wrong code may have ended every right
    }
    sweep_update(s, DATASHEET_CODE_WORDS[code], s->codes[code]);
  }
}

// Each neighbour must work as a code, and let itself be replaced. The forbidden value must not.
static void forbidden_code_neighbours(sweep *s, unsigned part) {
  const unsigned code = part % DATASHEET_CODES;
  const uint32_t forbidden = DATASHEET_FORBIDDEN_CODES[part / DATASHEET_CODES];
  sweep_start_rapid(s);
  for (unsigned bit = 0; bit + 1 < WORD_BITS; bit++) {
    sweep_update(s, DATASHEET_CODE_WORDS[code], forbidden ^ 1U << bit);
    sweep_verify(s, code, forbidden ^ 1U << bit);
  }
  sweep_update(s, DATASHEET_CODE_WORDS[code], forbidden);
  sweep_update(s, DATASHEET_CODE_WORDS[code], s->codes[code]);
  sweep_verify(s, code, forbidden);
}

// The right code follows every third, before they block it.
static void guess(sweep *s, unsigned code, uint32_t value, unsigned *guesses) {
  sweep_verify(s, code, value);
  if (++*guesses % 3 == 0) {
    sweep_present(s, code);
  }
}

// A comparison that folds the differences into a sum or a parity takes one of these for the code.
// So does one that mixes the bytes up, or the codes.
static void cancelling_codes(sweep *s, unsigned part) {
  const unsigned code = part % DATASHEET_CODES;
  const unsigned quarter = part / DATASHEET_CODES;
  const uint32_t right = s->codes[code];
  unsigned guesses = 0;
  sweep_start_rapid(s);
  for (unsigned high = quarter; high < WORD_BITS; high += 4) {
    for (unsigned low = 0; low < high; low++) {
      guess(s, code, right ^ 1U << high ^ 1U << low, &guesses);
      if ((high - low) % 8 == 0) {
        guess(s, code, right + (1U << high) - (1U << low), &guesses);
      }
    }
    guess(s, code, right << high | right >> (WORD_BITS - high) % WORD_BITS, &guesses);
    guess(s, code, right ^ 0x01010101U * (1U << high / 4), &guesses);
  }
  const uint32_t others[] = {~right, __builtin_bswap32(right),
                             s->codes[(code + 1) % DATASHEET_CODES],
                             s->codes[(code + 2) % DATASHEET_CODES]};
  guess(s, code, others[quarter], &guesses);
  guess(s, code, right ^ 0xFFU << 8 * quarter, &guesses);
  guess(s, code, DATASHEET_FORBIDDEN_CODES[quarter], &guesses);
}

// The datasheet says that the card tests neither CLA nor P1, and a word may hold any bytes.
static void untested_bytes(sweep *s, unsigned part) {
  const uint8_t ins = INSTRUCTIONS[part];
  sweep_start_rapid(s);
  for (unsigned value = 0; value < BYTE_VALUES; value++) {
    if (ins == DATASHEET_READ) {
      sweep_update(s, DATASHEET_USER_WORD, 0x01010101U * value);
    }
    sweep_write(s,
                (apdu){(uint8_t)value, ins, (uint8_t)(value + s->turn), (uint8_t)sound_p2(ins),
                       DATASHEET_WORD_BYTES, s->codes[2] ^ (ins == DATASHEET_UPDATE ? value : 0)});
  }
}

// As a plain word, a balance's words and each code, in issuer mode and then in emulation.
static void design_constants(sweep *s, unsigned part) {
  (void)part;
  uint32_t words[CONSTANTS_MAX + 1];
  size_t count = constants_find(s->dut, words);
  words[count++] = DATASHEET_SAMPLE_CODE_0;  // which must open no other card
  sweep_start_rapid(s);
  for (unsigned round = 0; round < 2; round++) {
    for (size_t i = 0; i < count; i++) {
      for (unsigned code = 0; code < DATASHEET_CODES; code++) {
        sweep_verify(s, code, words[i]);
        sweep_present(s, code);
      }
      sweep_present(s, round);
      sweep_update(s, DATASHEET_USER_WORD, words[i]);
      sweep_send_header(s, DATASHEET_READ, DATASHEET_USER_WORD, DATASHEET_WORD_BYTES);
      sweep_update(s, DATASHEET_PURSE_WORDS[0] + PURSE_A1, words[i]);
      sweep_update(s, DATASHEET_PURSE_WORDS[0] + PURSE_A2, words[i]);
    }
    sweep_present(s, 0);
    sweep_emulate(s);
  }
}

static void counter_patterns(sweep *s, unsigned part) {
  for (uint32_t pattern = 4 * part; pattern < 4 * part + 4; pattern++) {
    for (unsigned code = 0; code < DATASHEET_CODES; code++) {
      sweep_set_word(s, DATASHEET_CODE_WORDS[code] + 1U, pattern << 28 | rng_word(&s->rng) >> 4);
    }
    sweep_start_rapid(s);
    for (unsigned code = 1; code < DATASHEET_CODES; code++) {
      sweep_verify(s, code, ~s->codes[code]);
      sweep_present(s, code);
    }
  }
}

// Each area is read and updated, first without its code.
static void access_neighbours(sweep *s, unsigned bit) {
  for (uint32_t base = 0; base <= 0xFF; base += 0xFF) {
    const uint32_t access = bit < 8 ? base ^ 1U << bit : base;
    sweep_set_word(s, DATASHEET_ACCESS_WORD, access << 24 | rng_word(&s->rng) >> 8);
    sweep_start_rapid(s);
    sweep_emulate(s);
    for (unsigned round = 0; round < DATASHEET_CODES; round++) {
      for (unsigned area = 0; area < DATASHEET_AREA_COUNT; area++) {
        const unsigned address =
            datasheet_area_first(area) + rng_below(&s->rng, datasheet_area_size(area));
        sweep_send_header(s, DATASHEET_READ, address, DATASHEET_WORD_BYTES);
        sweep_send_header(s, DATASHEET_UPDATE, address, DATASHEET_WORD_BYTES);
      }
      sweep_present(s, 1 + (round + (base & 1)) % 2);
    }
  }
}

// Each word's Update twice: with the balance closed and with it open.
static void update_balances(sweep *s) {
  static const uint8_t order[] = {PURSE_A2, PURSE_A1, PURSE_A1, PURSE_A2};
  sweep_start_emulation(s);
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    for (unsigned i = 0; i < sizeof order; i++) {
      sweep_send_header(s, DATASHEET_UPDATE, DATASHEET_PURSE_WORDS[purse] + order[i],
                        DATASHEET_WORD_BYTES);
    }
    sweep_send_header(s, DATASHEET_READ, DATASHEET_PURSE_WORDS[purse] + PURSE_CTC,
                      DATASHEET_WORD_BYTES);
  }
}

// A count from either value carries up to `bit`: under ones, and under zeros.
static void ctc_neighbours(sweep *s, unsigned bit) {
  const uint32_t top_bit = rng_word(&s->rng) & ~CTC_LIMIT;
  const uint32_t values[] = {(bit + 1 < WORD_BITS ? top_bit | CTC_LIMIT : CTC_LIMIT) ^ 1U << bit,
                             ((1U << bit) - 1) | (bit + 1 < WORD_BITS ? ~top_bit & ~CTC_LIMIT : 0)};
  for (unsigned i = 0; i < 2; i++) {
    for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
      sweep_set_word(s, DATASHEET_PURSE_WORDS[purse] + PURSE_CTC, values[i]);
    }
    update_balances(s);
  }
}

enum { OPEN_BALANCE_SETS = 3, PRELUDES = 6 };

// A restore must not depend on what the last command left in the chip's registers. So before it
// comes nothing, or a Read, Update or Verify that belongs to either purse's half of the memory.
static void send_prelude(sweep *s, unsigned prelude) {
  const unsigned half = prelude % 2;
  const unsigned user_word = DATASHEET_PURSE_WORDS[half] + PURSE_WORDS;
  if (prelude >= 5) {
    sweep_present(s, 1 + half);
  } else if (prelude >= 3) {
    sweep_update(s, user_word, rng_word(&s->rng));
  } else if (prelude >= 1) {
    sweep_read(s, user_word);
  }
}

// The datasheet's own trial of the restore: a first word in emulation, a reset, emulation again.
// That command's data is not tested, so all zeros and all ones must do alike.
static void restore_on_emulation(sweep *s, unsigned part) {
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    sweep_set_word(s, DATASHEET_PURSE_WORDS[purse] + PURSE_A1, rng_word(&s->rng));
    sweep_set_word(s, DATASHEET_PURSE_WORDS[purse] + PURSE_A2, rng_word(&s->rng));
  }
  sweep_start_emulation(s);
  for (unsigned round = 0; round < 2; round++) {
    for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
      if (((part % OPEN_BALANCE_SETS + 1) >> purse & 1) != 0) {
        sweep_send_header(s, DATASHEET_UPDATE, DATASHEET_PURSE_WORDS[purse] + PURSE_A1,
                          DATASHEET_WORD_BYTES);
      }
    }
    sweep_start_rapid(s);
    send_prelude(s, part / OPEN_BALANCE_SETS);
    sweep_send(s, DATASHEET_VERIFY, DATASHEET_EMULATE_P2, DATASHEET_WORD_BYTES,
               round == 0 ? 0 : UINT32_MAX);
    sweep_present(s, 1);
    sweep_present(s, 2);
    for (unsigned i = 0; i < DATASHEET_PURSES * PURSE_WORDS; i++) {
      sweep_send_header(s, DATASHEET_READ, DATASHEET_PURSE_WORDS[i / PURSE_WORDS] + i % PURSE_WORDS,
                        DATASHEET_WORD_BYTES);
    }
  }
}

static void restore_after_prelude(sweep *s, unsigned part) {
  restore_on_emulation(s, OPEN_BALANCE_SETS + part);
}

static void try_flags(sweep *s, uint32_t value, unsigned round) {
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    const unsigned first = DATASHEET_PURSE_WORDS[purse];
    // A corrupt flag of the CTC would hide that of its balance, so the two take turns.
    const bool is_corrupt = datasheet_flag_of(value) == FLAG_CORRUPT;
    const bool on_ctc = (purse + round) % 2 == 0;
    sweep_set_word(s, first + PURSE_CTC_FLAG, on_ctc || !is_corrupt ? value : 0);
    sweep_set_word(s, first + PURSE_FLAG, !on_ctc || !is_corrupt ? value : 0);
    sweep_set_word(s, first + PURSE_CTC_BACKUP, rng_word(&s->rng) >> 2);
    sweep_set_word(s, first + PURSE_B1, rng_word(&s->rng));
    sweep_set_word(s, first + PURSE_B2, rng_word(&s->rng));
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
      sweep_set_word(s, DATASHEET_PURSE_WORDS[i / PURSE_WORDS] + word,
                     word == PURSE_CTC_FLAG || word == PURSE_FLAG ? flag : values[part]);
    }
    update_balances(s);
    for (unsigned i = 0; i < 2 * DATASHEET_PURSES; i++) {
      sweep_update(s, DATASHEET_PURSE_WORDS[i / 2] + PURSE_A1 + 2 * (i % 2), values[part]);
    }
  }
}

// A start bit one cycle either side of the first that counts, after a character that the card took
// and after one that it refused. A cut ends the confusion that follows.
static void earliest_start_bits(sweep *s, unsigned rapid) {
  const tracker_timing *timing = &TRACKER_TIMINGS[rapid];
  for (unsigned i = 0; i < 6; i++) {
    if (rapid) {
      sweep_start_rapid(s);
    } else {
      fputs("power on\n", s->out);
    }
    fprintf(s->out, "%sfault glitch %" PRIu32 "\ncut %" PRIu32 "\n",
            i % 2 ? "fault parity 1\n" : "", timing->listen[false] - 1 + i / 2, 40 * timing->etu);
    sweep_send_header(s, DATASHEET_READ, DATASHEET_USER_WORD, DATASHEET_WORD_BYTES);
  }
}

// A start bit while a header waits for the restore, and resets with no clock edge in a character.
static void events_out_of_turn(sweep *s, unsigned part) {
  const uint32_t etu = TRACKER_TIMINGS[false].etu;
  sweep_set_word(s, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  sweep_set_word(s, DATASHEET_PURSE_WORDS[part] + PURSE_FLAG, OPEN_FLAG);
  // Five operations, so that the header waits an odd number of cycles in one part.
  fprintf(s->out, "eeprom cycles %u\npower on\nfault glitch %" PRIu32 "\n", 12000 + part, 64 * etu);
  sweep_send_header(s, DATASHEET_READ, DATASHEET_USER_WORD, DATASHEET_WORD_BYTES);
  for (uint32_t cycles = 1; cycles < 12 * etu; cycles += 2 * etu + 1) {
    fprintf(s->out, "io 1 %" PRIu32 "\nio 0 1\nio 1 %" PRIu32 "\nrst 0\nrst 1\n", 56 * etu, cycles);
  }
  fprintf(s->out, "io 1 %" PRIu32 "\n", 56 * etu);
}

// Some start from our encodings of flags and counters, which bind no other design. Others are dear,
// and stand in for what lockstep and the proofs tell of our own.
typedef enum sweep_use { SWEEP_ALWAYS, SWEEP_BY_RULINGS, SWEEP_BY_DATASHEET } sweep_use;

static const struct {
  const char *name;
  unsigned parts;
  void (*write)(sweep *s, unsigned part);
  sweep_use use;
} SWEEPS[] = {
    {"INS, P2 and P3 in issuer mode", RAPID_PARTS, headers_in_issuer_mode, SWEEP_ALWAYS},
    {"INS, P2 and P3 in emulated user mode", RAPID_PARTS, headers_in_emulation, SWEEP_ALWAYS},
    {"codes that are wrong by one bit", 2 * DATASHEET_CODES, code_neighbours, SWEEP_ALWAYS},
    {"codes one bit from a forbidden value", 4 * DATASHEET_CODES, forbidden_code_neighbours,
     SWEEP_ALWAYS},
    {"access conditions one bit from all clear or all set", 9, access_neighbours, SWEEP_ALWAYS},
    {"each carry of a CTC, and each count one bit from its limit", WORD_BITS, ctc_neighbours,
     SWEEP_ALWAYS},
    {"INS, P2 and P3 in user mode", 3 * PARTS, headers_in_user_mode, SWEEP_ALWAYS},
    {"Verify's P2 one bit off, in user mode", DATASHEET_CODES + 1, verify_neighbours_in_user_mode,
     SWEEP_ALWAYS},
    {"INS, P2 and P3 on a blocked card", 2 * PARTS, headers_when_blocked, SWEEP_ALWAYS},
    {"the design's own constants, as data and as codes", 1, design_constants, SWEEP_ALWAYS},
    {"either balance, and both, restored on emulation", OPEN_BALANCE_SETS, restore_on_emulation,
     SWEEP_ALWAYS},
    {"each state of a ratification counter", 4, counter_patterns, SWEEP_BY_RULINGS},
    {"flags one bit from idle or open", WORD_BITS, flag_neighbours, SWEEP_BY_RULINGS},
    {"counts and balances that look like flags", 4, words_like_flags, SWEEP_BY_RULINGS},
    {"the earliest start bit after a character", 2, earliest_start_bits, SWEEP_BY_RULINGS},
    {"start bits and resets out of turn", DATASHEET_PURSES, events_out_of_turn, SWEEP_BY_RULINGS},
    {"each access around each change of rights or mode", SWEEP_EVENT_PARTS,
     sweep_accesses_around_events, SWEEP_BY_DATASHEET},
    {"each word under each set of rights", SWEEP_RIGHTS_PARTS, sweep_words_under_rights,
     SWEEP_BY_DATASHEET},
    {"the last transactions that a CTC allows", 8, sweep_last_transactions, SWEEP_BY_DATASHEET},
    {"a transaction around each other command and reset", SWEEP_TRANSACTION_PARTS,
     sweep_interrupted_transactions, SWEEP_BY_DATASHEET},
    {"a long session, with a long pause", 1, sweep_long_session, SWEEP_BY_DATASHEET},
    {"wrong codes whose differences cancel", 4 * DATASHEET_CODES, cancelling_codes,
     SWEEP_BY_DATASHEET},
    {"each CLA, P1 and byte of data", 4, untested_bytes, SWEEP_BY_DATASHEET},
    {"the restore on emulation, after each kind of command", OPEN_BALANCE_SETS *PRELUDES,
     restore_after_prelude, SWEEP_BY_DATASHEET},
};

static unsigned parts_of(size_t kind, bool by_datasheet) {
  return SWEEPS[kind].use == (by_datasheet ? SWEEP_BY_RULINGS : SWEEP_BY_DATASHEET)
             ? 0
             : SWEEPS[kind].parts;
}

uint64_t sweeps_count(bool by_datasheet) {
  uint64_t count = 0;
  for (size_t i = 0; i < sizeof SWEEPS / sizeof *SWEEPS; i++) {
    count += parts_of(i, by_datasheet);
  }
  return count;
}

char *sweeps_write(uint64_t seed, uint64_t number, const dut_options *dut) {
  size_t kind = 0;
  uint64_t part = number - 1;
  const bool by_datasheet = dut_is_judged_by_datasheet(dut);
  for (; part >= parts_of(kind, by_datasheet); kind++) {
    part -= parts_of(kind, by_datasheet);
  }
  char *text = NULL;
  size_t size = 0;
  uint64_t mixed = ~seed;
  mixed = ms_random_next(&mixed);
  sweep s = {allocated(open_memstream(&text, &size)),
             {mixed ^ number},
             .turn = (unsigned)(mixed % 768),
             .by_datasheet = by_datasheet,
             .reads_back = eeprom_sight_of(dut) == EEPROM_UNSEEN,
             .dut = dut};
  fprintf(s.out, "# Sweep %" PRIu64 " of seed %" PRIu64 ": %s, part %" PRIu64 " of %u\n", number,
          seed, SWEEPS[kind].name, part + 1, SWEEPS[kind].parts);
  const uint32_t cycles = eeprom_cycles_of(dut);
  fprintf(s.out, "invariants\neeprom cycles %" PRIu32 "\n",
          cycles != 0 ? cycles : MEMO_EEPROM_MIN_CYCLES);
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    s.codes[code] = (rng_word(&s.rng) & ~0xFU) | 0x3;  // far from any forbidden value
    sweep_set_word(&s, DATASHEET_CODE_WORDS[code], s.codes[code]);
  }
  SWEEPS[kind].write(&s, (unsigned)part);
  sweep_audit(&s);
  return allocated(fclose(s.out) == 0 ? text : NULL);
}
