#include "memosim/bench/memo/stimulus/life.h"

#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/memo/stimulus/sequences.h"
#include "memosim/bench/memo/stimulus/values.h"

static const struct {
  void (*play)(writer *w);
  unsigned issuer_weight, user_weight;
} SEQUENCES[] = {
    {sequence_read_any, 24, 24},  {sequence_update_any, 26, 26}, {sequence_present_any, 16, 14},
    {sequence_change_code, 5, 3}, {sequence_purchase, 0, 10},    {sequence_odd_header, 20, 14},
    {sequence_disturb, 9, 9},
};

enum { SEQUENCE_COUNT = sizeof SEQUENCES / sizeof *SEQUENCES };

static bool lasts(const writer *w, uint64_t until_cycle) {
  return w->generator.session.kernel.cycles < until_cycle;
}

// Stops early if a cut or a fault ends the session.
static void wander(writer *w, uint32_t sequences) {
  for (; sequences > 0 && generator_is_ready(&w->generator); sequences--) {
    unsigned weights[SEQUENCE_COUNT];
    const bool is_user = datasheet_is_user(&w->generator.watch.card);
    for (unsigned i = 0; i < SEQUENCE_COUNT; i++) {
      weights[i] = is_user ? SEQUENCES[i].user_weight : SEQUENCES[i].issuer_weight;
    }
    SEQUENCES[rng_weighted(&w->rng, weights, SEQUENCE_COUNT)].play(w);
  }
}

static void set_up_purses(writer *w) {
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    for (unsigned word = 0; word < PURSE_WORDS; word++) {
      const uint8_t address = (uint8_t)(DATASHEET_PURSE_WORDS[purse] + word);
      sequence_set_word(w, address, sequence_word_for(w, address));
    }
  }
}

static void set_up_card(writer *w, uint32_t mode_bits, bool rapid) {
  rng *random = &w->rng;
  // No command can set the manufacturer's word.
  for (unsigned address = w->generator.is_unseen; address < DATASHEET_WORDS; address++) {
    uint32_t value = sequence_word_for(w, (uint8_t)address);
    if (address == DATASHEET_MODE_WORD) {
      value = mode_bits | (value & 0x3FFFFFFF);
    } else if (datasheet_code_at(address) >= 0 && !rapid && rng_percent(random, 4)) {
      value = values_forbidden_code(random);
    } else if (address == DATASHEET_CODE_WORDS[0] + 1U && rapid) {
      value &= 0xCFFFFFFF;  // rapid mode needs this code
    }
    sequence_set_word(w, (uint8_t)address, value);
  }
  generator_set_eeprom_cycles(&w->generator,
                              values_eeprom_cycles(random, rapid, w->generator.figures));
}

static void set_hazards(writer *w, unsigned cut_percent, unsigned derail_percent) {
  w->cut_percent = cut_percent;
  w->derail_percent = derail_percent;
}

// Rapid mode makes a command forty times cheaper, but a session costs as much as eighty commands.
// So its cuts and derailing faults wait until it has done its work.
static void rapid_session(writer *w) {
  rng *random = &w->rng;
  const unsigned fault_percent = w->fault_percent;
  set_hazards(w, 0, 0);
  w->fault_percent = 0;
  sequence_start(w);
  sequence_present(w, 0);
  w->fault_percent = fault_percent;
  sequence_go_rapid(w);
  if (!w->generator.watch.tracker.rapid) {
    return;
  }
  wander(w, rng_between(random, 0, 60));
  sequence_present(w, 0);
  const bool emulates = rng_percent(random, 90);
  if (emulates && rng_percent(random, 90)) {
    sequence_emulate(w);
    wander(w, rng_between(random, 0, 120));
  }
  if (rng_percent(random, 8)) {
    sequence_refuse_until_mute(w);
  }
  set_hazards(w, 40, 100);
  if (emulates) {
    (datasheet_is_user(&w->generator.watch.card) ? sequence_purchase : sequence_emulate)(w);
  }
  wander(w, 4);
}

// Another design may put its restore off until a purse is used.
static void read_balances(writer *w) {
  for (unsigned purse = 0; w->generator.by_datasheet && purse < DATASHEET_PURSES; purse++) {
    sequence_read_balance(w, purse);
  }
}

// Out of sight, a word that is set makes a new card, with nothing to restore.
static void enter_user_mode(writer *w) {
  if (w->generator.is_unseen) {
    sequence_start(w);
    sequence_present(w, 0);
    sequence_update(w, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  } else {
    sequence_set_word(w, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  }
}

static void tested_rapidly(writer *w) {
  set_up_card(w, DATASHEET_ISSUER_BITS, true);
  rapid_session(w);
  if (rng_percent(&w->rng, 30)) {  // to restore what the last cut left
    enter_user_mode(w);
    sequence_start(w);
    wander(w, 1);
    read_balances(w);
  } else if (rng_percent(&w->rng, 10)) {  // a reset must have taken the card out of rapid mode
    sequence_start(w);
    sequence_present(w, 0);
    sequence_go_rapid(w);
    wander(w, 2);
  } else if (w->generator.by_datasheet && rng_percent(&w->rng, 30)) {  // and so must emulation
    sequence_start(w);
    sequence_present(w, 0);
    sequence_emulate(w);
    read_balances(w);
  }
}

static void used_in_the_field(writer *w) {
  rng *random = &w->rng;
  set_up_card(w, DATASHEET_USER_BITS, false);
  set_hazards(w, 5, 50);
  for (const uint32_t until = rng_between(random, 100000, 500000); lasts(w, until);) {
    sequence_start(w);
    for (unsigned code = 0; code < DATASHEET_CODES; code++) {
      if (rng_percent(random, 35)) {
        sequence_present(w, code);
      }
    }
    wander(w, rng_between(random, 3, 9));
  }
}

static void torn_often(writer *w) {
  rng *random = &w->rng;
  set_up_card(w, DATASHEET_USER_BITS, false);
  sequence_set_word(w, DATASHEET_ACCESS_WORD, rng_word(random) & 0xBBFFFFFF);
  set_hazards(w, 35, 50);
  for (const uint32_t until = rng_between(random, 200000, 600000); lasts(w, until);) {
    sequence_start(w);
    sequence_purchase(w);
    if (w->generator.by_datasheet && rng_percent(random, 30)) {
      sequence_purchase(w);  // so that one cut can find both purses open
    }
    if (rng_percent(random, 30) && !w->generator.is_unseen) {
      set_up_purses(w);
    }
  }
  set_hazards(w, 0, 0);
  sequence_start(w);
  sequence_read_any(w);
  read_balances(w);
}

// From the factory to the field, or by a slip of the mode bits to the bin.
static void personalised(writer *w) {
  rng *random = &w->rng;
  if (rng_percent(random, 70)) {
    set_up_card(w, DATASHEET_ISSUER_BITS, false);
  }
  set_hazards(w, 5, 50);
  sequence_start(w);
  wander(w, rng_below(random, 3));
  sequence_present(w, 0);
  wander(w, rng_below(random, 3));
  const uint8_t address = rng_percent(random, 75) ? DATASHEET_MODE_WORD : DATASHEET_ACCESS_WORD;
  const uint32_t mode_bits =
      RNG_PICK(random, DATASHEET_USER_BITS, DATASHEET_USER_BITS, 0, 0xC0000000);
  sequence_update(w, address, mode_bits | rng_word(random) >> 2);
  if (rng_percent(random, 40)) {
    sequence_emulate(w);
  }
  wander(w, rng_between(random, 1, 2));
  sequence_start(w);
  wander(w, rng_between(random, 1, 3));
}

static void blocked(writer *w) {
  set_up_card(w, RNG_PICK(&w->rng, 0, 0xC0000000), false);
  set_hazards(w, 5, 50);
  sequence_start(w);
  wander(w, 4);
  sequence_odd_header(w);
  sequence_refuse_until_mute(w);
}

// Presentations from every state of a counter, half of them on cells that are stuck.
static void worn_out(writer *w) {
  rng *random = &w->rng;
  const bool is_user = rng_percent(random, 30);
  set_up_card(w, is_user ? DATASHEET_USER_BITS : DATASHEET_ISSUER_BITS, false);
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    const uint32_t torn =
        w->generator.by_datasheet ? RNG_PICK(random, 0, 15) : rng_below(random, 15);
    sequence_set_word(w, DATASHEET_CODE_WORDS[code] + 1,
                      RNG_PICK(random, 8, 12, 14, torn, torn) << 28);
  }
  w->fault_percent = 0;
  w->stuck_percent = 50;
  sequence_start(w);
  if (!is_user && rng_percent(random, 50)) {
    // Emulation needs CSC 0, whose counter keeps its state only in cells that stick.
    const uint8_t counter = DATASHEET_CODE_WORDS[0] + 1;
    const uint32_t cells =
        w->generator.by_datasheet ? 0 : w->generator.watch.tracker.words[counter];
    sequence_stick(w, counter, cells);
    sequence_present(w, 0);
    sequence_stick(w, counter, 0);
    sequence_emulate(w);
  }
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    sequence_attempt(w, code);
  }
}

static void slowly_written(writer *w) {
  set_up_card(w, DATASHEET_ISSUER_BITS, true);
  sequence_start(w);
  const uint32_t long_cycles = rng_between(&w->rng, 4097, 70000);
  generator_set_eeprom_cycles(&w->generator,
                              w->generator.by_datasheet
                                  ? MEMO_EEPROM_DEFAULT_CYCLES
                                  : RNG_PICK(&w->rng, long_cycles, MEMO_EEPROM_MAX_CYCLES));
  sequence_present(w, 0);
  sequence_read_any(w);
}

// What is still unread, and some words that nothing should have changed.
static void audit(writer *w) {
  for (unsigned count = w->generator.watch.tracker.rapid ? 32 : 4; count > 0; count--) {
    w->unread |= 1ULL << rng_below(&w->rng, DATASHEET_WORDS);
  }
  set_hazards(w, 0, 0);
  w->fault_percent = 0;
  if (!generator_is_ready(&w->generator)) {
    sequence_start(w);
  }
  sequence_read_back(w, true);
}

static const struct {
  const char *name;
  void (*tell)(writer *w);
} STORIES[] = {
    {"tested in rapid mode", tested_rapidly},
    {"used in the field", used_in_the_field},
    {"torn often", torn_often},
    {"personalised", personalised},
    {"blocked", blocked},
    {"with worn counters", worn_out},
    {"with a slow EEPROM", slowly_written},
};

char *life_write(uint64_t seed, uint64_t number, const dut_options *dut,
                 const generator_audience *audience) {
  char *text = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&text, &size));
  writer *w = allocated(malloc(sizeof *w));
  rng *random = &w->rng;
  uint64_t mixed = seed;
  mixed = ms_random_next(&mixed) ^ number;
  random->state = ms_random_next(&mixed);
  const unsigned story = RNG_CASE(random, 41, 19, 15, 10, 3, 11, 1);
  fprintf(out, "# Life %" PRIu64 " of seed %" PRIu64 ": a card %s\ninvariants\n", number, seed,
          STORIES[story].name);
  generator_open(&w->generator, out, dut, audience);
  w->fault_percent = RNG_PICK(random, 0, 10, 25, 50);
  w->stuck_percent = 6;
  w->unread = 0;
  set_hazards(w, 0, 0);
  generator_play(&w->generator, "torn seed %" PRIu32 "\n", rng_word(random));
  // Random bits seldom leave a cut operation undone, or all but done.
  if (rng_percent(random, 25)) {
    generator_play(&w->generator, "torn mask %08" PRIX32 "\n",
                   RNG_PICK(random, 0, 0xFFFFFFFF, 1, 0xFFFFFFFE));
  }
  STORIES[story].tell(w);
  if (w->generator.is_unseen) {
    audit(w);
  }
  generator_close(&w->generator);
  free(w);
  return allocated(fclose(out) == 0 ? text : NULL);
}
