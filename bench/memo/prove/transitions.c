#include "memosim/bench/memo/prove/transitions.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/model/iso7816/random.h"

static uint32_t net_count(const transitions *t) {
  return t->exploration.chip->circuit.first_gate;
}

static formula start_like(const transitions *t, const departures *d, const term *arrival) {
  formula like = ALWAYS;
  for (uint32_t net = 0; net < net_count(t); net++) {
    if (d->is_state[net] && arrival[net] <= TERM_1) {
      like = f_and(like, f_same(t->variable_of[net], (formula)arrival[net]));
    }
  }
  return like;
}

// A step is played only from mixtures of registers that some step has left, lest it run wild.
static void arrive(transitions *t, departures *d, const term *state) {
  const size_t size = net_count(t) * sizeof(term);
  term *arrival = allocated(malloc(size));
  for (uint32_t net = 0; net < net_count(t); net++) {
    arrival[net] =
        state[net] <= TERM_1 && !t->exploration.is_array[net] ? state[net] : TERM_UNKNOWN;
  }
  if (d->constants == NULL) {
    d->constants = memcpy(allocated(malloc(size)), arrival, size);
  }
  for (uint32_t net = 0; net < net_count(t); net++) {
    const bool varies = d->constants[net] <= TERM_1 && d->constants[net] != arrival[net];
    d->constants[net] = varies ? TERM_UNKNOWN : d->constants[net];
    d->is_due |= varies;
  }
  d->is_due |= f_and_not(start_like(t, d, arrival), d->starts) != NEVER;
  for (size_t i = 0; i < d->arrival_count; i++) {
    if (memcmp(d->arrivals[i], arrival, size) == 0) {
      free(arrival);
      return;
    }
  }
  d->arrivals = array_grow(d->arrivals, d->arrival_count, sizeof(term *));
  d->arrivals[d->arrival_count++] = arrival;
}

static bool take_ending(exploration *x, ending *e) {
  transitions *t = x->context;
  departures *d = &t->from[x->from];
  d->endings = array_grow(d->endings, d->count, sizeof(ending *));
  d->endings[d->count++] = e;
  if (e->to == STANDARD || e->to == RAPID) {
    arrive(t, &t->from[e->to], e->state);
  }
  t->show_progress(t);
  return !d->is_due;
}

// Rapid mode would learn the same of the registers, one play at a time.
static void inherit(const transitions *t, departures *d, const departures *standard) {
  for (uint32_t net = 0; net < net_count(t); net++) {
    d->constants[net] = standard->constants[net] <= TERM_1 ? d->constants[net] : TERM_UNKNOWN;
    d->is_state[net] |= standard->is_state[net];
  }
  for (size_t i = 0; i < standard->arrival_count; i++) {
    d->arrivals = array_grow(d->arrivals, d->arrival_count, sizeof(term *));
    d->arrivals[d->arrival_count++] = standard->arrivals[i];
  }
}

static void play(transitions *t, situation from) {
  departures *d = &t->from[from];
  if (from == RAPID && d->count == 0) {
    inherit(t, d, &t->from[STANDARD]);
  }
  term *state = allocated(calloc(net_count(t) + 1ULL, sizeof *state));
  for (uint32_t net = 1; net < net_count(t); net++) {
    const formula unused = f_variable(t->v.first_unused + (int)net);
    state[net] = d->constants[net] <= TERM_1
                     ? d->constants[net]
                     : term_of(d->is_state[net] ? t->variable_of[net] : unused);
  }
  formula_set(&d->starts, NEVER);
  for (size_t i = 0; i < d->arrival_count; i++) {
    formula_set(&d->starts, f_or(d->starts, start_like(t, d, d->arrivals[i])));
  }
  while (d->count != 0) {
    free(d->endings[--d->count]->before_cut);
    free(d->endings[d->count]);
  }
  d->is_due = false;
  t->exploration.from = from;
  d->is_due |= !exploration_play(&t->exploration, d->starts, state, &t->words);
  free(state);
}

// Some value that a step leaves in the register, as a hint of where its variable belongs.
static formula sample_of(const transitions *t, uint32_t net) {
  for (situation from = OFF; from < SITUATIONS; from++) {
    for (size_t i = 0; i < t->from[from].count; i++) {
      const ending *e = t->from[from].endings[i];
      formula value = NEVER;
      term_assume(ALWAYS);
      if (e->state[net] > TERM_1 && term_is_built(e->state[net]) &&
          term_force(e->state[net], &value) && f_exists(value, t->exploration.unused) == value) {
        return value;
      }
    }
  }
  return NEVER;
}

// False if there was none, or no variable is left.
static bool meet_needs(transitions *t, situation from) {
  bool has_met = false;
  for (uint32_t net = 0; net < net_count(t); net++) {
    const bool is_needed = t->exploration.is_needed[net];
    t->exploration.is_needed[net] = false;
    if (is_needed && !t->from[from].is_state[net]) {
      formula *own = &t->variable_of[net];
      *own = *own != NEVER ? *own : variables_take_register(&t->v, sample_of(t, net));
      if (*own == NEVER) {
        return false;
      }
      has_met = t->from[from].is_state[net] = t->from[from].is_due = true;
    }
  }
  return has_met;
}

// A cut leaves each bit as it was before the operation, or as it would be after.
static formula words_after(const transitions *t, const ending *e) {
  formula words[DATASHEET_WORDS];
  for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
    words[a] = ALWAYS;
    for (unsigned bit = 0; word_is_in_state(a) && bit < WORD_BITS; bit++) {
      const formula next = next_of(t->v.stored[a][bit]);
      const formula done = e->words.word[a][bit];
      const formula undone = e->before_cut != NULL ? e->before_cut->word[a][bit] : done;
      words[a] = f_and(words[a], f_if(next, f_or(done, undone), f_not(f_and(done, undone))));
    }
  }
  return f_fold(f_and, words, DATASHEET_WORDS);
}

static formula relation_of(transitions *t, const ending *e) {
  if (e->to == SITUATIONS) {
    return f_and(e->when, t->fixed);
  }
  formula registers = ALWAYS;
  term_assume(e->when);
  for (uint32_t net = 0; net < net_count(t); net++) {
    if (t->from[e->to].is_state[net]) {
      const formula value = exploration_force(&t->exploration, e->state[net]);
      registers = f_and(registers, f_same(next_of(t->variable_of[net]), value));
    }
  }
  registers = e->to == OFF ? f_or(next_of(t->v.is_cold), registers) : registers;
  const formula control = ALL(e->when, f_equal(t->v.seen, e->seen, SEEN_COUNT), registers);
  return f_and(f_and(control, t->fixed), words_after(t, e));
}

// False if that needs more registers in the state.
static bool relate(transitions *t, situation from) {
  departures *d = &t->from[from];
  formula *relations = allocated(calloc(d->count + 1, sizeof *relations));
  t->exploration.has_stopped = false;
  for (size_t i = 0; i < d->count && !t->exploration.has_stopped; i++) {
    const size_t mark = formula_mark();
    formula_set(&d->endings[i]->relation, relation_of(t, d->endings[i]));
    exploration_notice_needs(&t->exploration, d->endings[i]->relation);
    formula_release(mark);
  }
  for (situation to = OFF; to <= SITUATIONS && !t->exploration.has_stopped; to++) {
    const size_t mark = formula_mark();
    for (size_t i = 0; i <= d->count; i++) {
      relations[i] = i < d->count && d->endings[i]->to == to ? d->endings[i]->relation : NEVER;
    }
    formula_set(&d->to[to], f_fold(f_or, relations, d->count + 1));
    formula_release(mark);
  }
  free(relations);
  return !t->exploration.has_stopped;
}

static void set_words(transitions *t, layout order) {
  uint64_t seed = 1;
  t->fixed = ALWAYS;
  for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
    const bool is_fixed = order == LAYOUT_FIXED_WORDS && datasheet_purse_at(a) < 0 &&
                          a != DATASHEET_MODE_WORD && a != DATASHEET_ACCESS_WORD &&
                          datasheet_code_at(a - 1) < 0;
    const uint64_t value = ms_random_next(&seed);
    for (unsigned bit = 0; bit < WORD_BITS; bit++) {
      t->words.word[a][bit] = is_fixed ? (formula)(value >> bit & 1) : t->v.stored[a][bit];
    }
    t->fixed = f_and(t->fixed, f_equal(t->v.stored[a], t->words.word[a], WORD_BITS));
  }
}

const char *transitions_find(transitions *t, const proved_chip *chip, layout order) {
  exploration_init(&t->exploration, chip, &t->v);
  t->exploration.take = take_ending;
  t->exploration.context = t;
  t->variable_of = allocated(calloc(net_count(t), sizeof(formula)));
  set_words(t, order);
  term *anything = allocated(calloc(net_count(t), sizeof *anything));
  for (uint32_t net = 1; net < net_count(t); net++) {
    anything[net] = TERM_UNKNOWN;
  }
  for (situation from = OFF; from < SITUATIONS; from++) {
    t->from[from].is_state = allocated(calloc(net_count(t), sizeof(bool)));
  }
  arrive(t, &t->from[OFF], anything);
  free(anything);
  // The first round plays whatever is due, and the second relates.
  for (unsigned turn = 0; turn < 2 * SITUATIONS;) {
    const situation from = turn % SITUATIONS;
    const size_t mark = formula_mark();
    const bool plays = turn < SITUATIONS && t->from[from].is_due;
    if (plays) {
      play(t, from);
    }
    const bool is_done = !plays && (turn < SITUATIONS || relate(t, from));
    if (!is_done && !meet_needs(t, from) && !t->exploration.is_stale &&
        t->exploration.has_stopped) {
      return "too many registers carry over from one command to the next";
    }
    formula_release(mark);
    turn = is_done ? turn + 1 : 0;
  }
  return NULL;
}
