// Compares pairs of reachable states that differ only in a secret: each must be able to end a step
// in every way that the other can.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/prove/search.h"

enum { TOLD = 2 };

typedef struct secret {
  search *search;
  property property;
  char name[48];
  formula words, own_next;  // as sets of variables: the secret, and its own area after the step
  formula is_kept[SITUATIONS];
  formula told[TOLD];           // what the card may let out about it
  formula tainted[SITUATIONS];  // the registers that have come to depend on it
  formula tainted_next[SITUATIONS];
} secret;

static formula set_of(const formula *bits, unsigned count, bool next) {
  formula set = ALWAYS;
  for (unsigned i = 0; i < count; i++) {
    set = f_and(set, next ? next_of(bits[i]) : bits[i]);
  }
  return set;
}

// The steps that do not give `outcome`, though they would with another secret. `alike` gets the
// states among which that other is.
static formula find_leak(const secret *s, situation from, formula outcome, formula *alike) {
  const variables *v = &s->search->transitions.v;
  const formula unknown = f_and(s->words, s->tainted[from]);
  if (f_exists(outcome, unknown) == outcome) {
    return NEVER;
  }
  for (unsigned told = 0; told < 1U << TOLD; told++) {
    formula leak = ALWAYS;
    *alike = ALL(s->is_kept[from], search_tried(s->search, from), f_is(s->told, TOLD, told));
    for (int pass = 0; pass < 2 && leak != NEVER; pass++) {  // the first is a cheap way out
      *alike = f_and(
          *alike,
          pass == 0 ? ALWAYS : f_exists(s->search->reached[from], variables_with(v, ROLE_PURSE)));
      leak = f_and(*alike, f_and_not(f_and_exists(outcome, *alike, unknown), outcome));
    }
    if (leak != NEVER) {
      return leak;
    }
  }
  return NEVER;
}

// Values that satisfy `f` and agree with `values`, but for the `free` variables. NULL for none.
static bool *vary(const variables *v, const bool *values, formula free_set, formula f) {
  bool *own = variables_in(v, free_set);
  formula agrees = ALWAYS;
  for (int number = v->count; number-- > 0;) {
    agrees = own[number] ? agrees : f_and(f_same(f_variable(number), values[number]), agrees);
    own[number] = values[number];
  }
  f = f_and(agrees, f);
  if (f == NEVER) {
    free(own);
    return NULL;
  }
  formula_satisfy(f, own);
  return own;
}

static void show(const secret *s, property own, const char *what, trace_step step,
                 trace_step twin) {
  char text[sizeof s->search->result->claims->text];
  snprintf(text, sizeof text, "%s depends on %s", what, s->name);
  trace traces[2] = {search_trace(s->search, step), search_trace(s->search, twin)};
  witness_try_twins(s->search, own, text, &traces[0], &traces[1]);
  witness_try_twins(s->search, own, text, &traces[1], &traces[0]);
  trace_free(&traces[0]);
  trace_free(&traces[1]);
}

// A step from these values whose end is not cut, or is.
static trace_step step_of(const secret *s, situation from, bool is_cut, bool *values) {
  trace_step step = {from, .values = values};
  for (situation to = !is_cut;
       values != NULL && step.ending == NULL && to <= (is_cut ? OFF : RAPID); to++) {
    step.ending = search_ending(s->search, from, to, values);
  }
  return step;
}

static formula registers_next(const secret *s, formula but) {
  const transitions *t = &s->search->transitions;
  formula set = ALWAYS;
  for (uint32_t net = 0; net < t->exploration.chip->circuit.first_gate; net++) {
    const formula own = t->variable_of[net];
    set = own != NEVER && own != but ? f_and(set, next_of(own)) : set;
  }
  return set;
}

// True if another register has been found to depend on the secret.
static bool check_step(secret *s, situation from, bool is_cut) {
  const transitions *t = &s->search->transitions;
  const variables *v = &t->v;
  const formula *to = t->from[from].to;
  const formula relation = is_cut ? to[OFF] : f_or(to[STANDARD], to[RAPID]);
  const formula unseen = ALL(s->own_next, set_of(v->seen, is_cut ? SEEN_COUNT : SEEN_MARKS, false),
                             v->seen[SEEN_WORD], v->seen[SEEN_BACKUP]);
  const situation after = is_cut ? OFF : STANDARD;
  const formula outcome = f_exists(relation, f_and(unseen, s->tainted_next[after]));
  formula alike = NEVER;
  if (find_leak(s, from, outcome, &alike) == NEVER) {
    return false;
  }
  const formula hidden = f_and(unseen, registers_next(s, NEVER));
  const formula leak = find_leak(s, from, f_exists(outcome, hidden), &alike);
  if (leak != NEVER) {
    const formula steps = ALL(relation, alike, s->search->reached[from]);
    const formula remembered = variables_with(v, ROLE_PURSE);
    bool *values = search_usual_values(s->search);
    formula_satisfy(leak, values);
    show(s, s->property, is_cut ? "what a cut leaves" : "what the card sends or stores",
         step_of(
             s, from, is_cut,
             vary(v, values, f_and(remembered, variables_with(v, ROLE_NEXT | ROLE_SEEN)), steps)),
         step_of(s, from, is_cut,
                 vary(v, values, ALL(remembered, hidden, s->words, s->tainted[from]), steps)));
    free(values);
    return false;
  }
  bool has_spread = false;
  for (uint32_t net = 0; net < t->exploration.chip->circuit.first_gate; net++) {
    const formula own = t->variable_of[net];
    if (own != NEVER &&
        find_leak(s, from, f_exists(outcome, registers_next(s, own)), &alike) != NEVER) {
      for (situation at = after; at <= (is_cut ? OFF : RAPID); at++) {
        s->tainted[at] = f_and(s->tainted[at], own);
        s->tainted_next[at] = f_and(s->tainted_next[at], next_of(own));
      }
      has_spread = true;
    }
  }
  return has_spread;
}

static bool is_timed(const ending *e, bool attempts) {
  return attempts ? e->decides_attempt : e->to == STANDARD || e->to == RAPID;
}

// Finds the step that has these values, and adds the words that it leaves.
static trace_step timed_step(const secret *s, situation from, bool attempts, bool *values) {
  const departures *d = &s->search->transitions.from[from];
  trace_step step = {from, .values = values};
  for (size_t i = 0; values != NULL && i < d->count; i++) {
    const ending *e = d->endings[i];
    step.ending = is_timed(e, attempts) && formula_holds(e->when, values) ? e : step.ending;
  }
  for (unsigned i = 0; step.ending != NULL && i < DATASHEET_WORDS * WORD_BITS; i++) {
    if (word_is_in_state(i / WORD_BITS)) {
      values[f_number(next_of(s->search->transitions.v.stored[i / WORD_BITS][i % WORD_BITS]))] =
          formula_holds(step.ending->words.word[i / WORD_BITS][i % WORD_BITS], values);
    }
  }
  return step;
}

// When each character comes; or with `attempts`, all that happens until an attempt is stored.
static void check_times(const secret *s, situation from, bool attempts) {
  const variables *v = &s->search->transitions.v;
  const departures *d = &s->search->transitions.from[from];
  const property own = attempts                           ? PROPERTY_CODES
                       : s->property == PROPERTY_START_UP ? s->property
                                                          : REMARK_TIMING;
  bool *is_grouped = allocated(calloc(d->count + 1, sizeof(bool)));
  for (size_t i = 0; i < d->count && s->search->result->claims[own].standing == CLAIM_OPEN; i++) {
    const size_t mark = formula_mark();
    const ending *first = d->endings[i];
    formula group = NEVER;
    for (size_t k = i; is_timed(first, attempts) && k < d->count; k++) {
      const ending *e = d->endings[k];
      if (!is_grouped[k] && is_timed(e, attempts) &&
          (attempts ? e->attempt == first->attempt : e->timing == first->timing)) {
        group = f_or(group, e->when);
        is_grouped[k] = true;
      }
    }
    formula alike = NEVER;
    const formula leak = find_leak(s, from, group, &alike);
    if (leak != NEVER) {
      const formula reached = f_and(alike, s->search->reached[from]);
      const formula remembered = variables_with(v, ROLE_PURSE);
      bool *values = search_usual_values(s->search);
      formula_satisfy(leak, values);
      show(s, own, attempts ? "what happens before an attempt is stored" : "the time of a reply",
           timed_step(s, from, attempts, vary(v, values, remembered, reached)),
           timed_step(s, from, attempts,
                      vary(v, values, ALL(remembered, s->words, s->tainted[from]),
                           f_and(reached, group))));
      free(values);
    }
    formula_release(mark);
  }
  free(is_grouped);
}

static void check_secret(secret *s) {
  const size_t mark = formula_mark();
  for (bool has_spread = true; has_spread;) {
    has_spread = false;
    for (unsigned i = 0; i < 2 * SITUATIONS; i++) {
      has_spread |= s->search->result->claims[s->property].standing == CLAIM_OPEN &&
                    check_step(s, i % SITUATIONS, i >= SITUATIONS);
    }
  }
  for (situation from = OFF; from < SITUATIONS; from++) {
    check_times(s, from, false);
  }
  formula_release(mark);
}

// `flags` has a bit for each of the words that is no secret, though it is in the area.
static secret secret_in(search *own, unsigned first, unsigned count, unsigned flags) {
  const variables *v = &own->transitions.v;
  const formula is_kept = f_not(own->rules.may_read[first]);
  secret s = {own,
              PROPERTY_SECRECY,
              .words = ALWAYS,
              .own_next = ALWAYS,
              .is_kept = {ALWAYS, is_kept, is_kept},
              .tainted = {ALWAYS, ALWAYS, ALWAYS},
              .tainted_next = {ALWAYS, ALWAYS, ALWAYS}};
  for (unsigned i = 0; i < count; i++) {
    const formula *word = v->stored[first + i];
    s.words = f_and(s.words, set_of(word, (flags >> i & 1) == 0 ? WORD_BITS : 0, false));
    s.own_next = f_and(s.own_next, set_of(word, word_is_in_state(first + i) ? WORD_BITS : 0, true));
  }
  return s;
}

static void check_code(search *own, unsigned code) {
  const variables *v = &own->transitions.v;
  const unsigned address = DATASHEET_CODE_WORDS[code];
  const formula presents = f_and(ins_is(v, DATASHEET_VERIFY), v->names[address + 1]);
  const formula updates = f_and(ins_is(v, DATASHEET_UPDATE), v->names[address]);
  secret s = secret_in(own, address, 1, 0);
  snprintf(s.name, sizeof s.name, "CSC %u", code);
  s.told[0] = f_and(f_or(presents, updates), word_is_forbidden(v->stored[address]));
  s.told[1] = f_and(presents, f_equal(v->sent_to[address + 1], v->stored[address], WORD_BITS));
  check_secret(&s);
  s.told[1] = NEVER;
  for (situation from = STANDARD; from < SITUATIONS; from++) {
    check_times(&s, from, true);
  }
}

// The errors of a command come in any order, so one that names a purse may learn that its CTC is
// full or its flag corrupt.
static void check_application(search *own, unsigned purse) {
  const variables *v = &own->transitions.v;
  const unsigned first = DATASHEET_PURSE_WORDS[purse];
  secret s = secret_in(own, first, PURSE_WORDS, 1 << PURSE_CTC_FLAG | 1 << PURSE_FLAG);
  snprintf(s.name, sizeof s.name, "purse %u, without the right to read it", purse + 1);
  for (unsigned i = 0; i < TOLD; i++) {
    s.told[i] = f_and(f_fold(f_or, &v->names[first], PURSE_WORDS),
                      f_is(v->stored[first + PURSE_CTC + i], WORD_BITS - 1, INT32_MAX));
  }
  check_secret(&s);
  const uint8_t user_word = (uint8_t)(first + PURSE_WORDS);
  s = secret_in(own, user_word, datasheet_area_size(datasheet_area_at(user_word)), 0);
  snprintf(s.name, sizeof s.name, "user area %u, without the right to read it", purse + 1);
  check_secret(&s);
}

static void check_start_up(search *own) {
  const transitions *t = &own->transitions;
  secret s = secret_in(own, 0, 0, 0);
  s.property = PROPERTY_START_UP;
  snprintf(s.name, sizeof s.name, "what the registers hold at power-on");
  s.is_kept[OFF] = t->v.is_cold;
  s.is_kept[STANDARD] = s.is_kept[RAPID] = ALWAYS;
  for (uint32_t net = 0; net < t->exploration.chip->circuit.first_gate; net++) {
    if (t->from[OFF].is_state[net]) {
      s.tainted[OFF] = f_and(s.tainted[OFF], t->variable_of[net]);
      s.tainted_next[OFF] = f_and(s.tainted_next[OFF], next_of(t->variable_of[net]));
    }
  }
  check_secret(&s);
}

void secrecy_check(search *s) {
  const bool takes_rest = s->purses == 0 || s->purses == BOTH_PURSES;
  for (unsigned code = 0; takes_rest && code < DATASHEET_CODES; code++) {
    check_code(s, code);
  }
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    if ((s->purses >> purse & 1) != 0) {
      check_application(s, purse);
    }
  }
  if (takes_rest) {
    check_start_up(s);
  }
}
