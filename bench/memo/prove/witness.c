// Writes a trace as a script, and believes it only if that fails on Verilator.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/prove/search.h"
#include "memosim/bench/sim/script/player.h"
#include "memosim/bench/sim/tester/tester.h"
#include "memosim/model/memo/memo.h"

enum { RANDOM_STARTS = 64, CHARACTER_CYCLES = 12 * 372, TURN_CYCLES = 16 * 372 };

typedef struct writer {
  const proved_chip *chip;
  const variables *v;
  FILE *out;
  int64_t origin;  // the tester's, in cycles of the step
} writer;

static uint32_t word_after(const writer *w, const trace_step *step, unsigned address) {
  word_bits next;
  word_next(w->v->stored[address], next);
  return value_of_bits(next, WORD_BITS, step->values);
}

static void write_image(const writer *w, const bool *values) {
  uint32_t sample[DATASHEET_WORDS];
  memo_sample_words(sample);
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    const uint32_t word = value_of_bits(w->v->stored[address], WORD_BITS, values);
    if (word != sample[address]) {
      fprintf(w->out, "eeprom word %02X %08" PRIX32 "\n", address, word);
    }
  }
  if (!w->chip->has_array && w->chip->eeprom_cycles != MEMO_EEPROM_DEFAULT_CYCLES) {
    fprintf(w->out, "eeprom cycles %" PRIu32 "\n", w->chip->eeprom_cycles);
  }
}

static void write_torn_mask(const writer *w, const trace_step *step) {
  uint32_t undone = 0;
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    if (word_is_in_state(address)) {
      undone |= word_after(w, step, address) ^
                value_of_bits(step->ending->words.word[address], WORD_BITS, step->values);
    }
  }
  fprintf(w->out, "torn mask %08" PRIX32 "\n", ~undone);
}

static uint8_t header_byte(const writer *w, const trace_step *step, unsigned place) {
  return (uint8_t)value_of_bits(w->v->header[place], 8, step->values);
}

static void write_apdu(const writer *w, const trace_step *step) {
  const uint8_t ins = header_byte(w, step, HEADER_INS);
  const bool has_data = ins != DATASHEET_READ && ins != DATASHEET_RAPID;
  for (unsigned place = 0; place < HEADER_BYTES; place++) {
    fprintf(w->out, place == 0 ? "%02X" : " %02X", header_byte(w, step, place));
  }
  for (unsigned place = 0; has_data && place < header_byte(w, step, HEADER_P3); place++) {
    fprintf(w->out, " %02X", value_of_bits(&w->v->data[8 * place], 8, step->values));
  }
  fputc('\n', w->out);
}

static bool is_idle_cut(const trace_step *step) {
  return step->ending->to == OFF && step->ending->before_cut == NULL;
}

// As the GemCore reader plays it. Its time may differ a little, so a cut aims at the middle.
static void write_for_reader(writer *w, const trace_step *step) {
  const ending *e = step->ending;
  if (is_idle_cut(step)) {
    fputs(formula_holds(next_of(w->v->is_cold), step->values) ? "power off\n" : "", w->out);
    return;
  }
  if (e->to == OFF) {
    write_torn_mask(w, step);
    const uint64_t cycle =
        w->chip->has_array ? e->cycle - 2 : e->cycle + w->chip->eeprom_cycles / 2;
    fprintf(w->out, step->from == OFF ? "cut reset %" PRIu64 "\n" : "cut %" PRIu64 "\n",
            cycle - (step->from == OFF ? RESET_CYCLES : 0));
  }
  if (step->from == OFF) {
    fputs(formula_holds(w->v->is_cold, step->values) ? "power on\n" : "reset\n", w->out);
  } else {
    write_apdu(w, step);
  }
  if (e->to != OFF && e->last != NULL && e->cycle > e->last->start_cycle + TURN_CYCLES) {
    fprintf(w->out, "io 1 %" PRIu64 "\n", e->cycle - e->last->start_cycle);
  }
}

// With `twin`, each of the card's characters must be as in that step.
static void write_characters(writer *w, const character *c, const trace_step *step, bool is_twin) {
  if (c == NULL) {
    return;
  }
  write_characters(w, c->previous, step, is_twin);
  const uint32_t gap = (uint32_t)((int64_t)c->start_cycle - w->origin);
  const int32_t byte = (int32_t)value_of_bits(c->bits, 8, step->values);
  if (c->role == CHARACTER_READERS || is_twin) {
    const tester_action action = c->role == CHARACTER_READERS ? TESTER_SEND : TESTER_RECEIVE;
    tester_write_step(w->out, &(tester_step){action, byte, .from = gap, .to = gap});
    w->origin = (int64_t)c->start_cycle;
  } else {
    fprintf(w->out, "# The card sends %02X.\n", (unsigned)byte);
  }
}

// To the cycle. But for a twin it expects nothing, so that only the scoreboard can fail it.
static void write_for_tester(writer *w, const trace_step *step, bool is_twin) {
  const ending *e = step->ending;
  if (step->from == OFF) {
    fputs(formula_holds(w->v->is_cold, step->values) ? "tester power 5000 3686400\n"
                                                     : "tester reset\n",
          w->out);
    w->origin = RESET_CYCLES;
  } else if (!is_idle_cut(step)) {
    fputs("# ", w->out);
    write_apdu(w, step);
  }
  if (e->before_cut != NULL) {
    write_torn_mask(w, step);
  }
  write_characters(w, e->last, step, is_twin);
  const int64_t end = (int64_t)e->cycle + (e->to == SITUATIONS ? CHARACTER_CYCLES : 0) -
                      (e->before_cut != NULL && w->chip->has_array ? 2 : 0);
  fprintf(w->out, "tester wait %" PRId64 "\n", end > w->origin ? end - w->origin : 0);
  w->origin -= end;
  if (step->from != OFF && e->to != OFF && e->to != step->from) {
    fputs(e->to == RAPID ? "tester speed rapid\n" : "tester speed standard\n", w->out);
  }
}

static bool reader_can_play(const writer *w, const trace *t) {
  bool can = true;
  for (const trace_step *step = t->steps; step < t->steps + t->count; step++) {
    const unsigned group = header_byte(w, step, HEADER_INS) >> 4;
    can &= group != 6 && group != 9 && header_byte(w, step, HEADER_P3) != 0;
  }
  return can;
}

// The last step of `twin`, if that is not NULL, stands in for the trace's own, with all its
// results.
static char *script_of(const search *s, const trace *t, bool for_reader, const trace_step *twin,
                       const trace_step *other) {
  char *text = NULL;
  writer w = {s->transitions.exploration.chip, &s->transitions.v, string_stream(&text),
              .origin = 0};
  write_image(&w, t->steps[0].values);
  for_reader = for_reader && reader_can_play(&w, t);
  fputs(for_reader ? "" : "tester release 200\n", w.out);
  for (const trace_step *step = t->steps; step < t->steps + t->count; step++) {
    const bool is_twin = twin != NULL && step + 1 == t->steps + t->count;
    if (for_reader) {
      write_for_reader(&w, step);
    } else {
      write_for_tester(&w, is_twin ? twin : step, is_twin);
    }
  }
  fputs(twin != NULL && twin->ending->to == OFF ? "vcc 0\n" : "", w.out);
  for (unsigned a = 0; twin != NULL && a < DATASHEET_WORDS; a++) {
    const formula *before = w.v->stored[a];
    if (word_is_in_state(a) && word_after(&w, twin, a) != word_after(&w, other, a) &&
        value_of_bits(before, WORD_BITS, twin->values) ==
            value_of_bits(before, WORD_BITS, other->values)) {
      fprintf(w.out, "eeprom expect %02X %08" PRIX32 "\n", a, word_after(&w, twin, a));
    }
  }
  fclose(w.out);
  return text;
}

static void note_expectation(void *self, size_t line, bool held, const char *text) {
  error_text *failure = self;
  if (!held && *failure->text == '\0') {
    error_set(failure, "%s", text);
  }
  (void)line;
}

// As `run` would. `failure` stays empty if it passes. False if it cannot be played.
static bool play(const char *text, const dut_options *dut, error_text *failure) {
  script steps;
  session *s = allocated(malloc(sizeof *s));
  const bool parses = script_parse(&steps, "proof", text, strlen(text), "memo", failure);
  const bool plays = parses && session_open(s, &(session_options){.card.dut = *dut}, failure);
  if (plays) {
    player p;
    finding found;
    *failure->text = '\0';
    player_init(&p, s, (player_listener){.on_expectation = note_expectation, .self = failure});
    player_play(&p, &steps);
    player_free(&p);
    session_end(s);
    *failure = session_failed(s, &found) ? finding_brief_words(&found) : *failure;
    session_close(s);
  }
  if (parses) {
    script_free(&steps);
  }
  free(s);
  return plays;
}

// Looks for a start of the registers from which the script fails, or passes.
static bool plays_as(const search *s, const char *text, bool fails, claim *c) {
  const transitions *t = &s->transitions;
  const bool start_matters =
      memchr(t->from[OFF].is_state, true, t->exploration.chip->circuit.first_gate) != NULL;
  dut_options dut = t->exploration.chip->dut;
  for (; dut.rtl_random_seed <= (start_matters ? RANDOM_STARTS : 0); dut.rtl_random_seed++) {
    error_text failure;
    if (strlen(text) < sizeof c->script && play(text, &dut, &failure) &&
        (*failure.text != '\0') == fails) {
      snprintf(fails ? c->script : c->twin, sizeof c->script, "%s", text);
      c->failure = failure;
      c->random_seed = dut.rtl_random_seed;
      return true;
    }
  }
  return false;
}

// False if the claim is refuted already.
static bool doubt(claim *c, const char *text) {
  if (c->standing == CLAIM_REFUTED) {
    return false;
  }
  c->standing = CLAIM_UNCONFIRMED;
  snprintf(c->text, sizeof c->text, "%s", text);
  *c->twin = '\0';
  return true;
}

void witness_try(const search *s, property own, const char *text, const trace *t) {
  claim *c = &s->result->claims[own];
  if (doubt(c, text) && t->count != 0) {
    char *exact = script_of(s, t, false, NULL, NULL);
    char *plain = script_of(s, t, true, NULL, NULL);
    snprintf(c->script, sizeof c->script, "%s", exact);
    if (plays_as(s, exact, true, c)) {
      plays_as(s, plain, true, c);
      c->standing = CLAIM_REFUTED;
    }
    free(exact);
    free(plain);
  }
}

void witness_try_twins(const search *s, property own, const char *text, const trace *t,
                       const trace *twin) {
  claim *c = &s->result->claims[own];
  if (doubt(c, text) && t->count != 0 && twin->count != 0) {
    const trace_step *expected = &twin->steps[twin->count - 1];
    const trace_step *other = &t->steps[t->count - 1];
    char *passing = script_of(s, twin, false, expected, other);
    char *failing = script_of(s, t, false, expected, other);
    snprintf(c->script, sizeof c->script, "%s", failing);
    if (plays_as(s, passing, false, c) && plays_as(s, failing, true, c)) {
      c->standing = CLAIM_REFUTED;
    }
    free(passing);
    free(failing);
  }
}
