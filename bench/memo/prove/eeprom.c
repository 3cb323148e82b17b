// The EEPROM's part in a path: the macro on the port, or the chip's own array.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/prove/path.h"

enum { MOST_STEP_CYCLES = 8 * WAITING_CYCLES };

static void mark(exploration *x, unsigned seen, formula also) {
  formula *own = &x->path->seen[seen];
  *own = also == NEVER ? *own : path_simplify(x, f_or(*own, also));
}

// The bits of `to` from `first` on that are set neither in `from` nor in `excused`.
static formula gains(const word_bits from, const word_bits to, const word_bits excused,
                     unsigned first) {
  formula any = NEVER;
  for (unsigned bit = first; bit < WORD_BITS; bit++) {
    any = f_or(any, f_and_not(to[bit], f_or(from[bit], excused[bit])));
  }
  return any;
}

// Returns when the word is the command's own.
static formula mark_word(exploration *x, unsigned address, formula touched, const word_bits before,
                         const word_bits after) {
  const variables *v = x->v;
  const formula named = x->from == OFF ? NEVER : v->names[address];
  const formula target = f_and(touched, named);
  const int purse = datasheet_purse_at(address);
  const unsigned place = address % PURSE_WORDS;
  if (purse >= 0) {
    const bool is_value = place == PURSE_CTC || place == PURSE_A1 || place == PURSE_A2;
    mark(x, SEEN_PURSE + (unsigned)purse, touched);
    mark(x, SEEN_BESIDE + (unsigned)purse, f_and_not(touched, named));
    mark(x, SEEN_VALUE + (unsigned)purse, is_value ? touched : NEVER);
    return x->from == OFF ? NEVER
                          : ALL(touched, ins_is(v, DATASHEET_UPDATE),
                                f_is(&v->header[HEADER_P2][3], 5, address / PURSE_WORDS));
  }
  mark(x, SEEN_TARGET, target);
  mark(x, SEEN_STRAY, f_and_not(touched, named));
  if (datasheet_code_at(address - 1) >= 0) {
    mark(x, SEEN_CLEARED, f_and(target, gains(after, before, after, COUNTER_BIT)));
  } else if (!word_is_in_state(address) && target != NEVER) {
    word_bits own;
    for (unsigned bit = 0; bit < WORD_BITS; bit++) {
      own[bit] = f_within(after[bit], target);
    }
    mark(x, SEEN_FOREIGN,
         ALL(target, gains(before, own, v->sent_to[address], 0),
             f_not(f_is(own, WORD_BITS, UINT32_MAX))));
  }
  return target;
}

// It may decide.
static bool stores_attempt(exploration *x, const eeprom_words *after) {
  formula stores = NEVER;
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    const unsigned address = DATASHEET_CODE_WORDS[code] + 1U;
    const formula *before = x->path->words.word[address];
    stores = f_or(stores, f_and(x->v->names[address],
                                gains(before, after->word[address], before, COUNTER_BIT)));
  }
  return path_owes_attempt(x) && path_decide(x, stores);
}

// Reports a cut in the operation, and goes on as if there were none.
static void operate(exploration *x, const formula *touched, const eeprom_words *after,
                    bool is_attempt) {
  path *p = x->path;
  formula own = NEVER;
  for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
    if (touched[a] != NEVER) {
      own = f_or(own, mark_word(x, a, touched[a], p->words.word[a], after->word[a]));
    }
  }
  p->last_operation_is_own = path_simplify(x, own);
  mark(x, SEEN_LATE, own);
  ending *cut = path_ending(x, OFF);
  cut->before_cut = allocated(malloc(sizeof *after));
  *cut->before_cut = p->words;
  cut->words = p->words = *after;
  cut->decides_attempt = is_attempt;
  p->course.has_attempt |= is_attempt;
  path_report(x, cut);
  path_park(x);
}

static void find_selects(exploration *x, formula selects[DATASHEET_WORDS]) {
  formula address[6];
  for (unsigned bit = 0; bit < 6; bit++) {
    address[bit] = exploration_force(x, machine_get(&x->machine, x->chip->address[bit]));
  }
  for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
    selects[a] = f_within(f_is(address, 6, a), x->path->when);
  }
}

static void play_read(exploration *x) {
  formula selects[DATASHEET_WORDS];
  word_bits word = {NEVER};
  find_selects(x, selects);
  for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
    for (unsigned bit = 0; selects[a] != NEVER && bit < WORD_BITS; bit++) {
      word[bit] = f_if(selects[a], x->path->words.word[a][bit], word[bit]);
    }
  }
  path_run(x, 1);
  for (unsigned bit = 0; bit < WORD_BITS; bit++) {
    machine_set(&x->machine, x->chip->rdata[bit], term_reduce(term_of(word[bit])));
  }
}

static void play_request(exploration *x) {
  course *c = &x->path->course;
  const bool programs = path_decide_net(x, x->chip->program);
  formula selects[DATASHEET_WORDS];
  eeprom_words after = x->path->words;
  find_selects(x, selects);
  for (unsigned bit = 0; bit < WORD_BITS; bit++) {
    const formula data =
        programs ? exploration_force(x, machine_get(&x->machine, x->chip->wdata[bit])) : NEVER;
    for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
      formula *cell = &after.word[a][bit];
      if (selects[a] != NEVER) {
        const formula stored = f_if(selects[a], programs ? f_or(*cell, data) : NEVER, *cell);
        *cell = formula_keep(exploration_force(x, term_of(stored)));
      }
    }
  }
  const bool is_attempt = stores_attempt(x, &after);
  c->busy_cycle = c->cycle + x->chip->eeprom_cycles;
  c->is_busy = true;
  path_run(x, 1);
  machine_set(&x->machine, x->chip->busy, TERM_1);
  operate(x, selects, &after, is_attempt);
}

// An array shows no operation but one that changes it.
static bool array_has_changed(exploration *x) {
  path *p = x->path;
  formula changed[DATASHEET_WORDS] = {NEVER};
  eeprom_words after = p->words;
  for (unsigned i = 0; i < DATASHEET_WORDS * WORD_BITS; i++) {
    formula *cell = &after.word[i / WORD_BITS][i % WORD_BITS];
    const term value = machine_get(&x->machine, x->chip->array[i / WORD_BITS][i % WORD_BITS]);
    const formula now = value == term_of(*cell) ? *cell : exploration_force(x, value);
    changed[i / WORD_BITS] = f_or(changed[i / WORD_BITS], f_not(f_same(now, *cell)));
    *cell = now == *cell ? now : formula_keep(now);
  }
  if (f_and(p->when, f_fold(f_or, changed, DATASHEET_WORDS)) == NEVER) {
    return false;
  }
  const bool is_attempt = stores_attempt(x, &after);
  p->course.busy_cycle = p->course.cycle;
  operate(x, changed, &after, is_attempt);
  return true;
}

bool eeprom_act(exploration *x, uint64_t next_cycle) {
  course *c = &x->path->course;
  if (c->is_busy && c->cycle > c->busy_cycle) {
    c->is_busy = false;
    machine_set(&x->machine, x->chip->busy, TERM_0);
  }
  if (c->cycle > MOST_STEP_CYCLES + 64 * (uint64_t)x->chip->eeprom_cycles) {
    return path_fault(x, "it never comes to rest");
  }
  if (x->chip->has_array && array_has_changed(x)) {
    return false;
  }
  const bool has_clocked = c->phase != RESET || c->cycle != 0;
  const bool reads = has_clocked && path_decide_net(x, x->chip->read);
  const bool requests = has_clocked && path_decide_net(x, x->chip->request);
  if ((requests && (reads || c->phase == RESET)) || ((reads || requests) && c->is_busy)) {
    return path_fault(x, "it breaks the rules of the EEPROM port");
  }
  if (requests) {
    play_request(x);
  } else if (reads) {
    play_read(x);
  } else {
    path_run(
        x, (c->is_busy && c->busy_cycle < next_cycle ? c->busy_cycle + 1 : next_cycle) - c->cycle);
  }
  return !requests;
}
