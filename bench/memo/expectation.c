#include "memosim/bench/memo/expectation.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/memo_kind.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/sim/script/player.h"
#include "memosim/bench/support/hex.h"

void expectation_and(expectation *e, unsigned address, uint32_t word) {
  e->terms[e->count].address = (uint8_t)address;
  e->terms[e->count++].word = word;
}

void expectation_or(expectation *e, unsigned address, uint32_t word) {
  e->terms[e->count].begins_alternative = e->count != 0;
  expectation_and(e, address, word);
}

bool expectation_holds(const expectation *e, const uint32_t words[MEMO_WORDS]) {
  bool holds = true;
  for (unsigned i = 0; i < e->count; i++) {
    if (e->terms[i].begins_alternative && holds) {
      return true;
    }
    holds =
        (holds || e->terms[i].begins_alternative) && words[e->terms[i].address] == e->terms[i].word;
  }
  return holds;
}

void expectation_write(FILE *out, const expectation *e) {
  for (unsigned i = 0; i < e->count; i++) {
    fprintf(out, "%s%s%02X %08" PRIX32, e->terms[i].begins_alternative ? " or" : "",
            i > 0 ? " " : "", e->terms[i].address, e->terms[i].word);
  }
}

static uint64_t named_words(const expectation *e) {
  uint64_t named = 0;
  for (unsigned i = 0; i < e->count; i++) {
    named |= 1ULL << e->terms[i].address;
  }
  return named;
}

char *expectation_compare(const expectation *e, const uint32_t words[MEMO_WORDS], uint64_t seen) {
  char *text = NULL;
  FILE *out = string_stream(&text);
  const uint64_t named = named_words(e);
  fputs("expected ", out);
  expectation_write(out, e);
  fputs(", found", out);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    if (((named & seen) >> address & 1) != 0) {
      fprintf(out, " %02X %08" PRIX32, address, words[address]);
    } else if ((named >> address & 1) != 0) {
      fprintf(out, " %02X %s", address,
              datasheet_code_at(address) >= 0 ? "another code" : "unreadable");
    }
  }
  fclose(out);
  return text;
}

static bool parse(script_step *step, char *rest, error_text *error) {
  expectation e = {0};
  const char *word = text_next_word(&rest);
  do {
    const bool alternative = e.count != 0 && strcasecmp(word, "or") == 0;
    uint32_t address = 0;
    uint32_t value = 0;
    if (!hex_parse_value(alternative ? text_next_word(&rest) : word, "the address", 1, &address,
                         error) ||
        !hex_parse_value(text_next_word(&rest), "the word", sizeof value, &value, error)) {
      return false;
    }
    if (address >= MEMO_WORDS) {
      return error_set(error, "the last address is 3F, not %02X", address);
    }
    if (e.count == EXPECTATION_MAX_TERMS) {
      return error_set(error, "a line may expect at most %d words", EXPECTATION_MAX_TERMS);
    }
    (alternative ? expectation_or : expectation_and)(&e, address, value);
  } while ((word = text_next_word(&rest)) != NULL);
  step->bytes = memcpy(allocated(malloc(sizeof e)), &e, sizeof e);
  return true;
}

static void play(player *p, const script_step *step) {
  expectation e;
  memcpy(&e, step->bytes, sizeof e);
  uint32_t words[MEMO_WORDS];
  memo_dut *dut = memo_of(&p->session->card);
  memcpy(words, memo_dut_eeprom(dut)->words, sizeof words);
  for (unsigned i = 0; i < e.count; i++) {
    words[e.terms[i].address] = e.terms[i].word;
  }
  const uint64_t seen = memo_dut_look(dut, named_words(&e), false, words);
  char *text = expectation_compare(&e, words, seen);
  player_judge(p, (named_words(&e) & ~seen) == 0 && expectation_holds(&e, words), "%s", text);
  free(text);
}

static const script_verb VERBS[] = {{"eeprom expect", SCRIPT_PLAIN, play, .parse_rest = parse},
                                    {0}};

const script_verb_set expectation_verbs = {.card = "memo", .verbs = VERBS};
