#include "memosim/bench/memo/stimulus/sequences.h"

#include <inttypes.h>

#include "memosim/bench/memo/stimulus/apdu.h"
#include "memosim/bench/memo/stimulus/values.h"

typedef struct header {
  uint8_t ins, p2, p3;
} header;

static const uint32_t *words_of(const writer *w) {
  return w->generator.watch.tracker.words;
}

static fault_plan plan_faults(writer *w) {
  rng *random = &w->rng;
  fault_plan plan = {0};
  plan.line_faults = rng_percent(random, w->fault_percent) ? rng_between(random, 1, 4) : 0;
  plan.may_derail = rng_percent(random, w->derail_percent);
  plan.cut = rng_percent(random, w->cut_percent);
  return plan;
}

// A glitch can start a character that the reader knows nothing of.
static void let_line_settle(writer *w) {
  const tracker *t = &w->generator.watch.tracker;
  if (t->in_character) {
    generator_play(&w->generator, "io 1 %" PRIu32 "\n",
                   t->timings[t->rapid].listen[t->character.from_card]);
  }
}

static void note_unread(writer *w, header h) {
  const int purse =
      h.ins == DATASHEET_UPDATE ? datasheet_balance_at(&w->generator.watch.card, h.p2) : -1;
  const uint64_t values = 1U << PURSE_CTC | 1U << PURSE_A1 | 1U << PURSE_A2;
  if (purse >= 0) {
    w->unread |= (values | 1U << rng_below(&w->rng, PURSE_WORDS)) << DATASHEET_PURSE_WORDS[purse];
  } else {
    w->unread |= 1ULL << h.p2 % DATASHEET_WORDS;
  }
}

static void send(writer *w, header h, uint32_t data) {
  rng *random = &w->rng;
  if (!generator_is_ready(&w->generator)) {
    return;
  }
  const bool as_in_datasheet = rng_percent(random, 70);
  const bool by_datasheet = w->generator.by_datasheet;
  uint32_t cla = !as_in_datasheet            ? rng_below(random, 256)
                 : h.ins == DATASHEET_VERIFY ? 0x00
                                             : 0x80;
  if (by_datasheet && cla == 0xFF && w->generator.watch.tracker.answers == 0) {
    cla = 0x80;  // not a PPS
  }
  const uint32_t p1 = as_in_datasheet ? 0 : rng_below(random, 256);
  char command[APDU_LINE_SIZE];
  apdu_write(command, (apdu){(uint8_t)cla, h.ins, (uint8_t)p1, h.p2, h.p3, data}, by_datasheet);
  if (by_datasheet && h.ins == DATASHEET_RAPID) {
    generator_play(&w->generator, "turnaround 16\n");  // time for any chip to change its speed
  }
  fault_plan plan = plan_faults(w);
  // Out of sight, a torn mode or code would leave the rest of the life unjudged.
  plan.cut &=
      !w->generator.is_unseen || h.ins != DATASHEET_UPDATE ||
      (h.p2 != DATASHEET_MODE_WORD && h.p2 != DATASHEET_ACCESS_WORD && datasheet_code_at(h.p2) < 0);
  faults_play(&w->generator, random, command, plan);
  let_line_settle(w);
  if (w->generator.is_unseen && (h.ins == DATASHEET_UPDATE || h.ins == DATASHEET_VERIFY)) {
    note_unread(w, h);
    if (rng_percent(random, 70)) {  // a bug may need two commands to follow each other at once
      sequence_read_back(w, false);
    }
  }
}

void sequence_set_word(writer *w, uint8_t address, uint32_t value) {
  // After a cut, another chip need not hold what the model does.
  const bool may_differ = w->generator.by_datasheet && w->generator.session.kernel.cycles != 0;
  if (words_of(w)[address] != value || may_differ) {
    generator_play(&w->generator, "eeprom word %02X %08" PRIX32 "\n", address, value);
  }
}

void sequence_stick(writer *w, uint8_t address, uint32_t cells) {
  generator_play(&w->generator, "eeprom stuck %02X %08" PRIX32 "\n", address, cells);
}

static bool will_restore(const writer *w) {
  bool open = false;
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    const uint32_t *own = &words_of(w)[DATASHEET_PURSE_WORDS[purse]];
    open |= datasheet_flag_of(own[PURSE_CTC_FLAG]) == FLAG_OPEN ||
            datasheet_flag_of(own[PURSE_FLAG]) == FLAG_OPEN;
  }
  return open && datasheet_session_after_reset(words_of(w)).mode == MODE_USER;
}

void sequence_start(writer *w) {
  enum { MOST_SPOILT_RESETS = 4 };
  rng *random = &w->rng;
  for (unsigned tries = 0;
       tries == 0 || (tries <= MOST_SPOILT_RESETS && !generator_is_ready(&w->generator)); tries++) {
    fault_plan plan = tries < MOST_SPOILT_RESETS ? plan_faults(w) : (fault_plan){0};
    plan.is_reset = true;
    plan.cut |= tries < MOST_SPOILT_RESETS && rng_percent(random, will_restore(w) ? 45 : 3);
    faults_play(&w->generator, random, rng_percent(random, 50) ? "reset" : "power on", plan);
    let_line_settle(w);
  }
  sequence_read_back(w, false);
}

static void read_word(writer *w, uint8_t address) {
  send(w, (header){DATASHEET_READ, address, 4}, 0);
}

void sequence_update(writer *w, uint8_t address, uint32_t value) {
  send(w, (header){DATASHEET_UPDATE, address, 4}, value);
}

static void verify(writer *w, unsigned code, uint32_t value) {
  send(w, (header){DATASHEET_VERIFY, DATASHEET_CODE_WORDS[code] + 1, 4}, value);
}

void sequence_present(writer *w, unsigned code) {
  const scoreboard *watch = &w->generator.watch;
  if (w->generator.by_datasheet ? !scoreboard_right_is_sure(watch, code)
                                : (watch->card.rights >> code & 1) == 0) {
    verify(w, code, words_of(w)[DATASHEET_CODE_WORDS[code]]);
  }
}

void sequence_read_balance(writer *w, unsigned purse) {
  const uint8_t address = (uint8_t)(DATASHEET_PURSE_WORDS[purse] + PURSE_A1);
  if (!datasheet_permits(&w->generator.watch.card, address, false)) {
    sequence_present(w, purse + 1);
  }
  read_word(w, address);
}

void sequence_read_back(writer *w, bool at_any_cost) {
  const datasheet_session *card = &w->generator.watch.card;
  for (uint8_t address = 0; w->unread != 0 && address < DATASHEET_WORDS; address++) {
    const datasheet_condition needs = datasheet_condition_of(card, address, false);
    if ((w->unread >> address & 1) != 0 && at_any_cost && needs.rule == RULE_CODE) {
      sequence_present(w, needs.code);
    }
    if ((w->unread >> address & 1) != 0 && datasheet_permits(card, address, false) &&
        generator_is_ready(&w->generator)) {
      w->unread &= ~(1ULL << address);
      read_word(w, address);
    }
  }
}

void sequence_emulate(writer *w) {
  send(w, (header){DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 4}, rng_word(&w->rng));
}

void sequence_go_rapid(writer *w) {
  const uint8_t p2 = w->generator.by_datasheet || rng_percent(&w->rng, 50)
                         ? DATASHEET_RAPID_P2
                         : (uint8_t)rng_word(&w->rng);
  send(w, (header){DATASHEET_RAPID, p2, 4}, 0);
}

void sequence_read_any(writer *w) {
  read_word(w, values_address(&w->rng));
}

void sequence_refuse_until_mute(writer *w) {
  if (!w->generator.by_datasheet && generator_is_ready(&w->generator)) {
    faults_play(&w->generator, &w->rng, "80 BE 00 00 04", (fault_plan){.mutes = true});
    let_line_settle(w);
  }
}

uint32_t sequence_word_for(writer *w, uint8_t address) {
  const uint32_t word = values_word_for(&w->rng, address);
  const unsigned place = address % PURSE_WORDS;
  if (!w->generator.by_datasheet) {
    return word;
  }
  // Only the chip knows what its flags say, and a counter's other patterns come of cuts alone.
  if (datasheet_purse_at(address) >= 0 && (place == PURSE_CTC_FLAG || place == PURSE_FLAG)) {
    return 0;
  }
  const uint32_t attempts = 0xF0U >> __builtin_popcount(word >> 28) & 0xF;
  const uint32_t unused = w->generator.is_unseen ? 0 : word & ~DATASHEET_COUNTER_BITS;
  return datasheet_code_at(address - 1U) >= 0 ? attempts << 28 | unused : word;
}

void sequence_update_any(writer *w) {
  const uint8_t address = values_address(&w->rng);
  sequence_update(w, address, sequence_word_for(w, address));
}

void sequence_attempt(writer *w, unsigned code) {
  rng *random = &w->rng;
  const uint8_t address = DATASHEET_CODE_WORDS[code];
  const bool is_last_attempt = __builtin_popcount(words_of(w)[address + 1] >> 28) == 3;
  const bool cell_sticks = rng_percent(random, w->stuck_percent) && !w->generator.by_datasheet;
  if (cell_sticks) {
    sequence_stick(w, address + 1, rng_between(random, 1, 15) << 28);
  }
  const uint32_t right = words_of(w)[address];
  const unsigned wrong_percent = !is_last_attempt ? 60 : w->generator.watch.tracker.rapid ? 4 : 40;
  verify(w, code, rng_percent(random, wrong_percent) ? values_wrong_code(random, right) : right);
  if (cell_sticks) {
    sequence_stick(w, address + 1, 0);
  }
}

void sequence_present_any(writer *w) {
  sequence_attempt(w, rng_below(&w->rng, DATASHEET_CODES));
}

// A new code, its presentation, and the attempt to change it again, which a dead code refuses.
void sequence_change_code(writer *w) {
  rng *random = &w->rng;
  const unsigned code = rng_below(random, DATASHEET_CODES);
  const uint8_t address = DATASHEET_CODE_WORDS[code];
  const bool kills = rng_percent(random, w->generator.watch.tracker.rapid ? 2 : 30);
  sequence_present(w, datasheet_is_user(&w->generator.watch.card) ? code : 0);
  sequence_update(w, address,
                  kills ? values_forbidden_code(random) : values_word_for(random, address));
  if (kills) {
    sequence_update(w, address, values_word_for(random, address));
  }
  verify(w, code, words_of(w)[address]);
}

void sequence_purchase(writer *w) {
  rng *random = &w->rng;
  const unsigned purse = rng_below(random, DATASHEET_PURSES);
  const uint8_t first = DATASHEET_PURSE_WORDS[purse];
  const unsigned cut_percent = w->cut_percent;
  w->cut_percent = 0;  // a purchase's cuts are for its Updates
  sequence_present(w, purse + 1);
  w->cut_percent = cut_percent;
  // Which word each Update names. Mostly the two come in order.
  static const char *const orders[] = {"12", "112", "1", "2", "122"};
  for (const char *word = orders[RNG_CASE(random, 60, 12, 12, 10, 6)]; *word != '\0'; word++) {
    const uint32_t address = first + rng_below(random, 2) + (*word == '1' ? PURSE_A1 : PURSE_A2);
    sequence_update(w, (uint8_t)address, rng_word(random));
  }
  const bool is_open = datasheet_flag_of(words_of(w)[first + PURSE_FLAG]) == FLAG_OPEN;
  if (rng_percent(random, is_open || w->generator.by_datasheet ? 60 : 20)) {
    read_word(w, (uint8_t)(first + rng_below(random, PURSE_WORDS)));
  }
}

static uint8_t near(rng *random, uint8_t byte) {
  return (uint8_t)(rng_percent(random, 80) ? byte ^ 1U << rng_below(random, 8) : rng_word(random));
}

// A good header with some of its fields one bit off, to tell the checks and their order apart.
void sequence_odd_header(writer *w) {
  static const header good[] = {
      {DATASHEET_READ, DATASHEET_USER_WORD, 4},   {DATASHEET_UPDATE, DATASHEET_USER_WORD, 4},
      {DATASHEET_VERIFY, DATASHEET_COUNTER_0, 4}, {DATASHEET_VERIFY, DATASHEET_COUNTER_1, 4},
      {DATASHEET_VERIFY, DATASHEET_COUNTER_2, 4}, {DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 4},
      {DATASHEET_RAPID, DATASHEET_RAPID_P2, 4}};
  rng *random = &w->rng;
  header h = good[RNG_CASE(random, 3, 3, 1, 1, 1, 3, 3)];
  h.p2 = h.p2 == DATASHEET_USER_WORD ? values_address(random) : h.p2;
  h.ins = rng_percent(random, 35) ? near(random, h.ins) : h.ins;
  h.p2 = rng_percent(random, 35) ? near(random, h.p2) : h.p2;
  h.p3 = rng_percent(random, 35) ? near(random, h.p3) : h.p3;
  // Emulation has its own time in a life: it would end the issuer's part.
  const datasheet_session *card = &w->generator.watch.card;
  if (h.ins == DATASHEET_VERIFY && h.p2 == DATASHEET_EMULATE_P2 && card->mode == MODE_ISSUER &&
      (card->rights & 1) != 0 && h.p3 == 4) {
    h.p3 = near(random, h.p3);
  }
  const bool is_presentation = h.ins == DATASHEET_VERIFY && datasheet_code_at(h.p2 - 1U) >= 0;
  send(w, h, is_presentation ? words_of(w)[h.p2 - 1] : sequence_word_for(w, h.p2));
}

static uint32_t at_least(uint32_t value, uint32_t least) {
  return value > least ? value : least;
}

// The reader's turnaround lasts through a change of speed, and the chip must hear it at either.
// Ours listens by the end of the reader's own wait in rapid mode.
static uint32_t least_turnaround_etu(const memo_figures *figures) {
  const uint32_t standard = TRACKER_TIMINGS[0].etu;
  const uint32_t rapid = TRACKER_TIMINGS[1].etu;
  const uint32_t listen = figures->at[1].listen_sent;
  return at_least((figures->speed_switch + standard - 1) / standard,
                  listen > MEMO_RULINGS.at[1].listen_sent ? (listen + rapid - 1) / rapid : 0);
}

// From a reset until a command may follow, with an etu or two to spare.
static uint32_t atr_cycles(const memo_figures *figures) {
  enum { LAST_CHARACTER_CYCLES = 5300 };
  return figures->atr_delay + 3 * figures->at[0].spacing + LAST_CHARACTER_CYCLES;
}

void sequence_disturb(writer *w) {
  rng *random = &w->rng;
  generator *g = &w->generator;
  const bool rapid = g->watch.tracker.rapid;
  const uint32_t etu = TRACKER_TIMINGS[rapid].etu;
  const unsigned unlawful = !g->by_datasheet;
  switch (RNG_CASE(random, 20, unlawful ? 25 : 8, 25, 10 * unlawful, 10, 8 * unlawful,
                   rapid ? 0 : 6 * unlawful)) {
    case 0:  // enough for any counter of the chip to wrap
      generator_play(g, "io 1 %" PRIu32 "\n",
                     rng_between(random, 1, RNG_PICK(random, 9, 300, 300, 9000)));
      break;
    case 1: {  // a pulse too short for a start bit, or a line held low for more than a character
      const uint32_t low_cycles = RNG_PICK(random, 1, 2, etu / 4, unlawful ? 13 * etu : 1);
      if (!unlawful) {  // the last character, and any change of speed, must be over
        generator_play(g, "io 1 %" PRIu32 "\n", 5 * TRACKER_TIMINGS[0].etu);
      }
      generator_play(g, "io 0 %" PRIu32 "\nio 1 %" PRIu32 "\n", low_cycles,
                     at_least((unlawful ? 13 : 15) * etu, g->figures->at[rapid].listen_received));
      break;
    }
    case 2:
      generator_set_eeprom_cycles(g, values_eeprom_cycles(random, rapid, g->figures));
      break;
    case 3:
      generator_play(g, "clock stop %" PRIu32 "\n", rng_between(random, 1, 1000000));
      break;
    case 4:
      generator_play(
          g, "turnaround %" PRIu32 "\n",
          at_least(RNG_PICK(random, 12, 12, 13, 16, 20), least_turnaround_etu(g->figures)) +
              (rapid && !unlawful ? 2 : 0));
      break;
    case 5:
      generator_play(g, "rise %" PRIu32 "\n", rng_below(random, 3));
      break;
    default:  // a reset that no clock edge sees
      generator_play(g, "rst 0\nrst 1\nio 1 %" PRIu32 "\n", atr_cycles(g->figures));
  }
}
