// Script lines that set up the Memo's EEPROM macro, behind the chip's back.

#include "memosim/bench/memo/memo_kind.h"
#include "memosim/bench/sim/script/player.h"
#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/hex.h"

static bool parse_word(script_step *step, char *rest, error_text *error) {
  uint32_t word = 0;
  const bool parsed =
      hex_parse_value(*rest != '\0' ? rest : NULL, "the word", sizeof word, &word, error);
  step->numbers[1] = word;
  return parsed;
}

static bool parse_address_and_word(script_step *step, char *rest, error_text *error) {
  uint32_t address = 0;
  if (!hex_parse_value(text_next_word(&rest), "the address", 1, &address, error)) {
    return false;
  }
  step->numbers[0] = address;
  return (address < MEMO_WORDS || error_set(error, "the last address is 3F, not %02X", address)) &&
         parse_word(step, rest, error);
}

static void play_word(player *p, const script_step *step) {
  session *s = p->session;
  if (gemcore_is_powered(&s->reader)) {
    gemcore_power_down(&s->reader);
    p->power_was_set = false;
  }
  memo_dut *dut = memo_of(&s->card);
  if (dut->sight == EEPROM_UNSEEN && !eeprom_words_admit_issuer(dut->survey->factory_words)) {
    player_judge(p, false, "'eeprom word' needs --eeprom-array, or a chip in issuer mode");
    return;
  }
  if (dut->sight == EEPROM_UNSEEN && dut->unseen.is_used) {
    caveat_add(CAVEAT_NOTE,
               "an 'eeprom word' after the card had been used took a new card, on which the other "
               "words were back at their starting values");
  }
  memo_dut_set_word(dut, (unsigned)step->numbers[0], (uint32_t)step->numbers[1]);
}

static void play_stuck(player *p, const script_step *step) {
  if (memo_of(&p->session->card)->sight == EEPROM_UNSEEN && step->numbers[1] != 0) {
    player_judge(p, false, "'eeprom stuck' needs --eeprom-array");
  }
  MEMO_DUT_SET_EEPROM(memo_of(&p->session->card), stuck[step->numbers[0]],
                      (uint32_t)step->numbers[1]);
}

static void play_cycles(player *p, const script_step *step) {
  MEMO_DUT_SET_EEPROM(memo_of(&p->session->card), duration_cycles, (uint32_t)step->numbers[0]);
}

static void play_torn_mask(player *p, const script_step *step) {
  const memo_tear tear = {.by_mask = true, .mask = (uint32_t)step->numbers[1]};
  MEMO_DUT_SET_EEPROM(memo_of(&p->session->card), tear, tear);
}

static void play_torn_seed(player *p, const script_step *step) {
  const memo_tear tear = {.seed = step->numbers[0]};
  MEMO_DUT_SET_EEPROM(memo_of(&p->session->card), tear, tear);
}

static const script_verb VERBS[] = {
    {"eeprom word", SCRIPT_PLAIN, play_word, .parse_rest = parse_address_and_word},
    {"eeprom stuck", SCRIPT_PLAIN, play_stuck, .parse_rest = parse_address_and_word},
    {"eeprom cycles", SCRIPT_PLAIN, play_cycles,
     .numbers = {{"the length in cycles", MEMO_EEPROM_MIN_CYCLES, MEMO_EEPROM_MAX_CYCLES, false}}},
    {"torn mask", SCRIPT_PLAIN, play_torn_mask, .parse_rest = parse_word},
    {"torn seed", SCRIPT_PLAIN, play_torn_seed, .numbers = {{"the seed", 0, UINT64_MAX, false}}},
    {0}};

const script_verb_set eeprom_verbs = {.card = "memo", .verbs = VERBS};
