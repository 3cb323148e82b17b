#include "memosim/bench/memo/prove/search.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/model/memo/memo.h"

enum { LEAP_STEPS = 24, SECRECY_STEPS = 64, MOST_TRIES = 3 };

typedef enum detail { DETAIL_PURSE, DETAIL_CODES_AND_SETTINGS, DETAIL_ALL } detail;

// A kind of step between two situations.
typedef struct edge {
  situation from, to;
  formula relation;
  formula moves;            // from state to state, with what the rules remember
  const step_rules *rules;  // NULL for a fault

  formula breaks[MOST_CHECKS];  // the states from which each check can be broken
  unsigned tries[MOST_CHECKS];
} edge;

static const step_rules *rules_of(const search *s, situation from, situation to) {
  return to == SITUATIONS ? NULL : &s->rules.steps[from != OFF][to == OFF];
}

formula search_tried(const search *s, situation from) {
  return from == OFF ? ALWAYS : s->rules.is_tried;
}

// Each variable goes as soon as no later part of the step needs it.
static formula moves_of(const search *s, const edge *e, formula passing) {
  const variables *v = &s->transitions.v;
  formula spent[MEMORIES];
  for (unsigned part = MEMORIES; part-- > 0;) {
    spent[part] = passing;
    bool *is_needed = variables_in(v, e->rules->memories[part]);
    formula needed = ALWAYS;
    for (int number = v->first_unused; number-- > 0;) {
      needed = is_needed[number] ? f_and(f_variable(number), needed) : needed;
    }
    free(is_needed);
    passing = f_exists(passing, needed);
  }
  formula moves =
      f_and_exists(s->transitions.from[e->from].to[e->to], search_tried(s, e->from), passing);
  moves = f_and(moves, s->sessions[e->from]);
  for (unsigned part = 0; part < MEMORIES; part++) {
    moves = f_and_exists(moves, e->rules->memories[part], spent[part]);
  }
  return moves;
}

static void prepare(const search *s, edge *e) {
  const formula passing = variables_with(&s->transitions.v, ~(unsigned)ROLES_STATE);
  const formula within_step =
      variables_with(&s->transitions.v, ~(unsigned)(ROLES_STATE | ROLE_NEXT));
  e->relation = f_and(s->transitions.from[e->from].to[e->to], search_tried(s, e->from));
  e->rules = rules_of(s, e->from, e->to);
  if (e->rules == NULL) {
    e->breaks[0] = f_exists(e->relation, passing);
    return;
  }
  e->moves = moves_of(s, e, f_and(within_step, s->loose));
  for (unsigned i = 0; i < e->rules->check_count; i++) {
    e->breaks[i] = f_and_exists(e->relation, e->rules->checks[i].broken, passing);
  }
}

static void prefer(const formula *bits, unsigned count, uint32_t value, bool *values) {
  for (unsigned bit = 0; bit < count; bit++) {
    values[f_number(bits[bit])] = (value >> bit & 1) != 0;
  }
}

bool *search_usual_values(const search *s) {
  const variables *v = &s->transitions.v;
  bool *values = variables_in(v, f_and(v->is_cold, next_of(v->is_cold)));
  uint32_t sample[DATASHEET_WORDS];
  memo_sample_words(sample);
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    prefer(v->stored[address], WORD_BITS, sample[address], values);
  }
  prefer(v->header[HEADER_CLA], 8, 0x80, values);
  prefer(v->header[HEADER_INS], 8, DATASHEET_READ, values);
  prefer(v->header[HEADER_P3], 8, DATASHEET_WORD_BYTES, values);
  return values;
}

const ending *search_ending(const search *s, situation from, situation to, const bool *values) {
  const departures *d = &s->transitions.from[from];
  for (size_t i = 0; i < d->count; i++) {
    if (d->endings[i]->to == to && formula_holds(d->endings[i]->relation, values)) {
      return d->endings[i];
    }
  }
  return NULL;
}

// A step from this ring to the state in which `later` starts. Its ending is NULL if there is none.
static trace_step step_before(const search *s, size_t ring, const trace_step *later,
                              formula loose) {
  const variables *v = &s->transitions.v;
  trace_step step = {.values = search_usual_values(s)};
  formula arrives = ALWAYS;
  for (int number = v->count; number-- > 0;) {
    const bool value = later->values[number];
    if ((v->each[number].role & ROLES_STATE) != 0) {
      arrives = f_and(f_same(f_variable(number + 1), value), arrives);
    }
    step.values[number] =
        (v->each[number].role & (ROLE_WORD | ROLE_PLAIN_WORD)) != 0 ? value : step.values[number];
  }
  arrives = f_exists(arrives, loose);
  assert(later->from != SITUATIONS);
  for (situation from = OFF; from < SITUATIONS && step.ending == NULL; from++) {
    const formula *memories = rules_of(s, from, later->from)->memories;
    formula steps =
        f_and(f_and(arrives, s->transitions.from[from].to[later->from]), s->rings[ring][from]);
    for (unsigned part = 0; part < MEMORIES; part++) {
      steps = f_and(steps, memories[part]);
    }
    steps = f_and(steps, search_tried(s, from));
    if (steps != NEVER) {
      formula_satisfy(steps, step.values);
      step.from = from;
      step.ending = search_ending(s, from, later->from, step.values);
    }
  }
  return step;
}

trace search_trace(const search *s, trace_step last) {
  size_t ring = 0;
  while (ring + 1 < s->ring_count && !formula_holds(s->rings[ring][last.from], last.values)) {
    ring++;
  }
  trace t = {allocated(calloc(ring + 1, sizeof last)), ring + 1};
  t.steps[ring] = last;
  for (; ring > 0 && t.steps[ring].ending != NULL; ring--) {
    const size_t mark = formula_mark();
    t.steps[ring - 1] = step_before(s, ring - 1, &t.steps[ring], ALWAYS);
    if (t.steps[ring - 1].ending == NULL) {
      free(t.steps[ring - 1].values);
      t.steps[ring - 1] = step_before(s, ring - 1, &t.steps[ring], s->loose);
    }
    formula_release(mark);
  }
  if (t.steps[0].ending == NULL) {
    trace_free(&t);
  }
  return t;
}

void trace_free(trace *t) {
  for (size_t i = 0; i < t->count; i++) {
    free(t->steps[i].values);
  }
  free(t->steps);
  *t = (trace){0};
}

static void check_edge(const search *s, edge *e) {
  const formula old = s->ring_count > 1 ? s->rings[s->ring_count - 2][e->from] : NEVER;
  static const check protocol = {PROPERTY_HEADERS, .broken = ALWAYS};
  for (unsigned i = 0; i < (e->rules != NULL ? e->rules->check_count : 1); i++) {
    const check *c = e->rules != NULL ? &e->rules->checks[i] : &protocol;
    const formula broken = f_and_not(f_and(s->reached[e->from], e->breaks[i]), old);
    if (broken != NEVER && e->tries[i]++ < MOST_TRIES &&
        s->result->claims[c->property].standing != CLAIM_REFUTED) {
      bool *values = search_usual_values(s);
      formula_satisfy(f_and(f_and(broken, e->relation), c->broken), values);
      const ending *last = search_ending(s, e->from, e->to, values);
      trace t = search_trace(s, (trace_step){e->from, last, values});
      witness_try(s, c->property, c->text != NULL ? c->text : last->fault, &t);
      trace_free(&t);
    }
  }
}

// Adds a ring. False if it has no new state.
static bool advance(search *s, const edge *edges, size_t edge_count) {
  const variables *v = &s->transitions.v;
  const formula state = variables_with(v, ROLES_STATE);
  s->rings = array_grow(s->rings, s->ring_count, sizeof *s->rings);
  const formula *last = s->rings[s->ring_count - 1];
  for (const edge *e = edges; e < edges + edge_count; e++) {
    const size_t mark = formula_mark();
    const formula old = s->ring_count > 1 ? s->rings[s->ring_count - 2][e->from] : NEVER;
    if (e->rules != NULL && old != last[e->from]) {
      const formula image = f_and_exists(f_within(last[e->from], f_not(old)), e->moves, state);
      formula_set(&s->reached[e->to], f_or(s->reached[e->to], f_move_up(image, v->is_next)));
    }
    formula_release(mark);
  }
  for (situation at = OFF; at < SITUATIONS; at++) {
    for (unsigned purse = 0; s->ring_count >= LEAP_STEPS && purse < DATASHEET_PURSES; purse++) {
      if ((s->purses >> purse & 1) != 0) {
        formula_set(&s->reached[at], purse_leap(v, purse, s->reached[at]));
      }
    }
    s->rings[s->ring_count][at] = formula_keep(s->reached[at]);
  }
  return memcmp(s->rings[s->ring_count++], last, sizeof *s->rings) != 0;
}

static bool any_claim_is(const search *s, unsigned standing) {
  bool is = false;
  for (property own = 0; own < PROPERTIES; own++) {
    is |= s->result->claims[own].standing == standing;
  }
  return is;
}

static void start(search *s, unsigned purses, detail level) {
  const variables *v = &s->transitions.v;
  s->purses = level == DETAIL_ALL ? BOTH_PURSES : purses;
  s->loose = ALWAYS;
  for (unsigned i = 0; i < DATASHEET_WORDS * WORD_BITS; i++) {
    const unsigned address = i % DATASHEET_WORDS;
    const int own = datasheet_purse_at(address);
    const formula bit = v->stored[address][i / DATASHEET_WORDS];
    if (word_is_in_state(address) &&
        (own < 0 ? level == DETAIL_PURSE : (s->purses >> own & 1) == 0)) {
      s->loose = ALL(s->loose, bit, next_of(bit));
    }
  }
  rules_make(&s->rules, v, s->purses);
  s->rings = memset(array_grow(NULL, 0, sizeof *s->rings), 0, sizeof *s->rings);
  s->ring_count = 1;
  for (situation at = OFF; at < SITUATIONS; at++) {
    formula_set(&s->reached[at], at == OFF ? f_and(s->rules.start, s->transitions.fixed) : NEVER);
    formula_set(&s->rings[0][at], s->reached[at]);
  }
}

// True if the states close, with no claim refuted.
static bool follow(search *s, unsigned purses, detail level) {
  edge edges[SITUATIONS * (SITUATIONS + 1)];
  size_t edge_count = 0;
  start(s, purses, level);
  for (unsigned i = 0; i < SITUATIONS * (SITUATIONS + 1); i++) {
    edges[edge_count] = (edge){i % SITUATIONS, .to = SITUATIONS - i / SITUATIONS};
    prepare(s, &edges[edge_count]);
    edge_count += edges[edge_count].relation != NEVER;
  }
  for (bool goes_on = true; goes_on;) {
    const size_t mark = formula_mark();
    const size_t steps = s->ring_count;
    for (edge *e = edges; e < edges + edge_count; e++) {
      check_edge(s, e);
    }
    s->result->steps = steps;
    goes_on = !any_claim_is(s, CLAIM_REFUTED) && advance(s, edges, edge_count);
    if (!goes_on || (steps >= SECRECY_STEPS && (steps & (steps - 1)) == 0)) {
      secrecy_check(s);
    }
    formula_release(mark);
  }
  free(s->rings);
  for (situation at = OFF; at < SITUATIONS; at++) {
    s->sessions[at] =
        f_exists(s->reached[at], variables_with(&s->transitions.v, ROLE_WORD | ROLE_PURSE));
  }
  return !any_claim_is(s, CLAIM_REFUTED);
}

void search_run(search *s) {
  claim *const claims = s->result->claims;
  bool closes = true;
  detail level = DETAIL_PURSE;
  s->sessions[OFF] = s->sessions[STANDARD] = s->sessions[RAPID] = ALWAYS;
  for (unsigned purses = 0; closes && level != DETAIL_ALL && purses < BOTH_PURSES; purses++) {
    closes = follow(s, purses, level);
    while (closes && level != DETAIL_ALL && any_claim_is(s, CLAIM_UNCONFIRMED)) {
      for (claim *c = claims; c < claims + PROPERTIES; c++) {
        c->standing = CLAIM_OPEN;
      }
      closes = follow(s, purses, ++level);
    }
  }
  s->result->has_closed = closes;
  // What the rules remember means little once one of them is broken.
  for (claim *c = claims; closes && !any_claim_is(s, CLAIM_UNCONFIRMED) && c < claims + CLAIMS;
       c++) {
    if (c->standing == CLAIM_OPEN) {
      c->standing = CLAIM_PROVED;
      *c->text = *c->script = '\0';
    }
  }
}
