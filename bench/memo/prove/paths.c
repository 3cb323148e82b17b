#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/prove/path.h"

static size_t state_size(const exploration *x) {
  return x->chip->circuit.first_gate * sizeof(term);
}

void exploration_init(exploration *x, const proved_chip *chip, const variables *v) {
  *x = (exploration){chip, v, .unused = variables_with(v, ROLE_UNUSED), .given_up = ALWAYS};
  x->is_array = allocated(calloc(chip->circuit.first_gate, sizeof(bool)));
  x->is_needed = allocated(calloc(chip->circuit.first_gate, sizeof(bool)));
  x->path = allocated(malloc(sizeof(path) + state_size(x)));
  machine_init(&x->machine, &chip->circuit);
  bool *is_watched = x->machine.is_watched;
  is_watched[chip->io_pull / 2] = is_watched[chip->read / 2] = is_watched[chip->request / 2] = true;
  for (unsigned i = 0; chip->has_array && i < DATASHEET_WORDS * WORD_BITS; i++) {
    const uint32_t net = chip->array[i / WORD_BITS][i % WORD_BITS] / 2;
    is_watched[net] = x->is_array[net] = true;
  }
}

void exploration_notice_needs(exploration *x, formula f) {
  if (f_exists(f, x->unused) != f) {
    bool *used = variables_in(x->v, f);
    for (uint32_t net = 0; net < x->chip->circuit.first_gate; net++) {
      x->is_needed[net] |= used[(uint32_t)x->v->first_unused + net];
    }
    free(used);
    x->has_stopped = true;
  }
}

formula exploration_force(exploration *x, term t) {
  formula f = NEVER;
  if (!term_force(t, &f)) {
    exploration_notice_needs(x, x->given_up);
    x->has_stopped = true;
  }
  return f;
}

formula path_simplify(const exploration *x, formula f) {
  return formula_keep(f_within(f, x->path->when));
}

static void add_path(exploration *x, struct path_list *list) {
  path *copy = allocated(malloc(sizeof *copy + state_size(x)));
  memcpy(copy, x->path, sizeof *copy);
  memcpy(copy->state, x->machine.values, state_size(x));
  list->items = array_grow(list->items, list->count, sizeof(path *));
  list->items[list->count++] = copy;
}

static void reduce_registers(exploration *x) {
  for (uint32_t net = 1; net < x->chip->circuit.first_gate; net++) {
    if (x->machine.values[net] > TERM_UNKNOWN && !x->is_array[net]) {
      machine_set(&x->machine, 2 * net, term_reduce(x->machine.values[net]));
    }
  }
}

bool path_decide(exploration *x, formula condition) {
  path *p = x->path;
  const formula yes = f_and(p->when, condition);
  if (yes == NEVER || yes == p->when) {
    return yes != NEVER;
  }
  exploration_notice_needs(x, yes);
  reduce_registers(x);  // while the terms that were forced for the condition are still at hand
  p->when = formula_keep(f_and_not(p->when, condition));
  add_path(x, &x->due);
  p->when = formula_keep(yes);
  term_assume(yes);
  reduce_registers(x);
  return true;
}

bool path_decide_net(exploration *x, literal net) {
  const term value = machine_get(&x->machine, net);
  return value <= TERM_1 ? value == TERM_1 : path_decide(x, exploration_force(x, value));
}

void path_run(exploration *x, uint64_t cycles) {
  cycles = machine_run(&x->machine, cycles);
  x->path->course.cycle += cycles;
  x->cycles += cycles;
}

// A timer that runs on symbolic values would cost a BDD a cycle. Unless it may turn out to matter
// to nothing, the path splits on it.
static void calm_register(exploration *x, uint32_t net) {
  const formula value = exploration_force(x, x->machine.values[net]);
  if (f_exists(value, x->unused) != value) {
    bool *used = variables_in(x->v, value);
    for (int number = x->v->first_unused; number < x->v->count; number++) {
      formula_set(&x->given_up, f_and(x->given_up, used[number] ? f_variable(number) : ALWAYS));
    }
    free(used);
    machine_set(&x->machine, 2 * net, TERM_UNKNOWN);
  } else {
    machine_set(&x->machine, 2 * net, path_decide(x, value));
  }
}

static uint64_t hashed(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 29;
}

ending *path_ending(exploration *x, situation to) {
  const path *p = x->path;
  ending *e = allocated(malloc(sizeof *e + state_size(x)));
  *e = (ending){to, .when = p->when, .words = p->words, .cycle = p->course.cycle, .last = p->last};
  memcpy(e->seen, p->seen, sizeof e->seen);
  memcpy(e->state, x->machine.values, state_size(x));
  for (const character *c = p->last; c != NULL; c = c->previous) {
    e->timing = hashed(e->timing, c->start_cycle * 8 + c->role);
  }
  e->attempt = hashed(e->timing, to == OFF ? e->cycle : 0);
  return e;
}

void path_report(exploration *x, ending *e) {
  x->paths += e->to != OFF;
  if (x->has_stopped) {
    free(e->before_cut);
    free(e);
  } else {
    x->is_stale |= !x->take(x, e);
  }
}

bool path_fault(exploration *x, const char *fault) {
  ending *e = path_ending(x, SITUATIONS);
  e->fault = fault;
  path_report(x, e);
  return false;
}

bool path_owes_attempt(exploration *x) {
  formula names_counter = NEVER;
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    names_counter = f_or(names_counter, x->v->names[DATASHEET_CODE_WORDS[code] + 1]);
  }
  return x->from != OFF && !x->path->course.has_attempt &&
         path_decide(x, f_and(ins_is(x->v, DATASHEET_VERIFY), names_counter));
}

static bool may_join(const exploration *x, const path *other) {
  const character *a = x->path->last;
  const character *b = other->last;
  const size_t unpadded_size = offsetof(course, has_attempt) + sizeof(bool);
  bool alike = memcmp(&x->path->course, &other->course, unpadded_size) == 0;
  for (; alike && a != b; a = a->previous, b = b->previous) {
    alike = a->start_cycle == b->start_cycle && a->role == b->role &&
            memcmp(a->bits, b->bits, sizeof a->bits) == 0;
  }
  for (uint32_t net = 0; alike && net < x->chip->circuit.first_gate; net++) {
    alike = x->is_array[net] || (x->machine.values[net] | other->state[net]) > TERM_1 ||
            x->machine.values[net] == other->state[net];
  }
  return alike;
}

// A chip that skips a needless write leaves the same word as one that makes it, in other terms.
static void join_bits(const path *own, formula other_when, const formula *mine, formula *others,
                      unsigned count) {
  if (memcmp(mine, others, count * sizeof *mine) == 0) {
    return;
  }
  bool others_serve = true;
  bool mine_serve = true;
  for (unsigned i = 0; i < count && (others_serve || mine_serve); i++) {
    const formula same = f_same(mine[i], others[i]);
    others_serve = others_serve && f_and_not(own->when, same) == NEVER;
    mine_serve = mine_serve && f_and_not(other_when, same) == NEVER;
  }
  const formula is_mine = others_serve ? NEVER
                          : mine_serve ? ALWAYS
                                       : f_within(own->when, f_or(own->when, other_when));
  for (unsigned i = 0; i < count; i++) {
    others[i] = formula_keep(f_if(is_mine, mine[i], others[i]));
  }
}

static void join(exploration *x, path *other) {
  const path *own = x->path;
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    join_bits(own, other->when, own->words.word[address], other->words.word[address], WORD_BITS);
  }
  for (unsigned i = 0; i < SEEN_COUNT; i++) {
    join_bits(own, other->when, &own->seen[i], &other->seen[i], 1);
  }
  join_bits(own, other->when, &own->last_operation_is_own, &other->last_operation_is_own, 1);
  other->when = formula_keep(f_or(own->when, other->when));
  const term is_mine = term_of(f_within(own->when, other->when));
  for (uint32_t net = 0; net < x->chip->circuit.first_gate; net++) {
    other->state[net] = term_if(is_mine, x->machine.values[net], other->state[net]);
  }
}

void path_park(exploration *x) {
  for (size_t i = 0; i < x->parked.count; i++) {
    if (may_join(x, x->parked.items[i])) {
      join(x, x->parked.items[i]);
      return;
    }
  }
  add_path(x, &x->parked);
}

static void follow(exploration *x, const path *taken) {
  memcpy(x->path, taken, sizeof *taken);
  machine_load(&x->machine, taken->state);
  term_assume(taken->when);
  reduce_registers(x);
  for (bool goes_on = true; goes_on && !x->has_stopped;) {
    const size_t mark = formula_mark();
    uint64_t next_cycle = 0;
    if (x->machine.restless != 0) {
      calm_register(x, x->machine.restless);
    }
    goes_on = reader_act(x, &next_cycle) && eeprom_act(x, next_cycle);
    formula_release(mark);
  }
}

// For a parked path. One that has split may have a change in its array that its words lack yet.
static void load_array(const exploration *x, path *p) {
  for (unsigned i = 0; x->chip->has_array && i < DATASHEET_WORDS * WORD_BITS; i++) {
    const literal cell = x->chip->array[i / WORD_BITS][i % WORD_BITS];
    p->state[cell / 2] = term_of(p->words.word[i / WORD_BITS][i % WORD_BITS]) ^ (cell & 1);
  }
}

bool exploration_play(exploration *x, formula when, const term *state, const eeprom_words *words) {
  memset(x->path, 0, sizeof(path));
  x->path->course.phase = x->from == OFF ? RESET : HEADER;
  x->path->when = formula_keep(when);
  x->path->words = *words;
  x->has_stopped = x->is_stale = false;
  machine_load(&x->machine, state);
  if (x->from != OFF) {
    path_report(x, path_ending(x, OFF));
  }
  add_path(x, &x->parked);
  while (x->parked.count != 0) {
    free(x->due.items);
    x->due = x->parked;
    x->parked = (struct path_list){0};
    x->has_stopped |= x->is_stale;
    for (size_t i = 0; i < x->due.count; i++) {
      load_array(x, x->due.items[i]);
    }
    while (x->due.count != 0) {
      path *taken = x->due.items[--x->due.count];
      if (!x->has_stopped) {
        follow(x, taken);
      }
      free(taken);
    }
  }
  return !x->has_stopped && !x->is_stale;
}
