#include "memosim/bench/engines/symbolic/term.h"

#include <stdlib.h>

#include "memosim/bench/support/buffer.h"

// Gates that nest deeper than this come of a state machine that runs on unbuilt values.
enum { MOST_DEPTH = 3000 };

typedef struct node {
  term a, b;  // a gate's inputs; or a formula, and TERM_0
  term reduced;
  uint32_t epoch;  // in which `reduced` holds
  uint16_t depth;
  bool is_unknown, is_costly, is_forced;
} node;

static struct {
  node *nodes;
  uint32_t count;
  uint32_t *slots;
  size_t slot_count;
  formula care;
  uint32_t epoch;
  int first_data_variable;
} terms;

static uint32_t *slot_of(term a, term b) {
  size_t at = (a * 0x9E3779B97F4A7C15U + b * 0xC2B2AE3D27D4EB4FU) >> 32;
  for (;; at++) {
    uint32_t *slot = &terms.slots[at & (terms.slot_count - 1)];
    if (*slot == 0 || (terms.nodes[*slot].a == a && terms.nodes[*slot].b == b)) {
      return slot;
    }
  }
}

static void grow(void) {
  const uint32_t first = TERM_UNKNOWN / 2 + 1;
  terms.slot_count = terms.slot_count == 0 ? 1 << 12 : 2 * terms.slot_count;
  terms.nodes = allocated(realloc(terms.nodes, terms.slot_count / 2 * sizeof(node)));
  free(terms.slots);
  terms.slots = allocated(calloc(terms.slot_count, sizeof *terms.slots));
  terms.nodes[0] = (node){0};
  terms.nodes[TERM_UNKNOWN / 2] = (node){.is_unknown = true};
  terms.count = terms.count < first ? first : terms.count;
  for (uint32_t i = first; i < terms.count; i++) {
    *slot_of(terms.nodes[i].a, terms.nodes[i].b) = i;
  }
}

void term_start(int first_data_variable) {
  terms.first_data_variable = first_data_variable;
  grow();
}

static term find_or_add(node wanted) {
  if (terms.count >= terms.slot_count / 2) {
    grow();
  }
  uint32_t *slot = slot_of(wanted.a, wanted.b);
  if (*slot == 0) {
    *slot = terms.count++;
    terms.nodes[*slot] = wanted;
    formula_keep(wanted.b == TERM_0 ? (formula)wanted.a : NEVER);
  }
  return *slot * 2;
}

term term_of(formula f) {
  return f <= ALWAYS ? (term)f : find_or_add((node){.a = (term)f});
}

bool term_is_unknown(term t) {
  return t > TERM_1 && terms.nodes[t / 2].is_unknown;
}

bool term_is_built(term t) {
  return t <= TERM_1 || (terms.nodes[t / 2].b == TERM_0 && !term_is_unknown(t));
}

term term_and(term a, term b) {
  if (a > b) {
    return term_and(b, a);
  }
  if (a <= TERM_1 || a == b) {
    return a == TERM_0 ? TERM_0 : b;
  }
  if ((a ^ 1) == b) {
    return term_is_unknown(a) ? TERM_UNKNOWN : TERM_0;
  }
  const node *x = &terms.nodes[a / 2];
  const node *y = &terms.nodes[b / 2];
  const unsigned depth = x->depth > y->depth ? x->depth : y->depth;
  return find_or_add((node){a, b, .depth = (uint16_t)(depth + (depth < UINT16_MAX)),
                            .is_unknown = x->is_unknown || y->is_unknown});
}

term term_if(term condition, term then, term otherwise) {
  return then == otherwise
             ? then
             : term_and(term_and(condition, then) ^ 1, term_and(condition ^ 1, otherwise) ^ 1) ^ 1;
}

void term_assume(formula care) {
  terms.care = care;
  terms.epoch++;
}

static formula formula_in(term t) {
  return (formula)(t <= TERM_1 ? NEVER : terms.nodes[t / 2].a);
}

static term build_gate(term a, term b) {
  const formula x = formula_in(a);
  const formula y = formula_in(b);
  if ((a & b & 1) != 0) {
    return term_of(f_or(x, y)) ^ 1;
  }
  return term_of((a & 1) != 0 ? f_and_not(y, x) : (b & 1) != 0 ? f_and_not(x, y) : f_and(x, y));
}

static term simplified(term t) {
  if (t <= TERM_1 || !term_is_built(t)) {
    return t;
  }
  const formula f = formula_in(t);
  const bool is_data = f_number(f) >= terms.first_data_variable && f == f_variable(f_number(f));
  return is_data ? t : term_of(f_within(f, terms.care)) ^ (t & 1);
}

static term work_out(term t, bool must);

// The shallower input comes first, since it is more often the one that makes the other needless.
static term work_out_gate(node gate, bool must) {
  const bool swaps = terms.nodes[gate.b / 2].depth < terms.nodes[gate.a / 2].depth;
  const term first = swaps ? gate.b : gate.a;
  const term second = swaps ? gate.a : gate.b;
  term a = work_out(first, false);
  term b = a == TERM_0 ? TERM_0 : work_out(second, false);
  if (must && b != TERM_0) {
    a = work_out(first, true);
    b = a == TERM_0 ? TERM_0 : work_out(second, true);
  }
  const term joined = term_and(a, b);
  if (joined <= TERM_1 || joined == a || joined == b || !term_is_built(a) || !term_is_built(b)) {
    return joined;
  }
  bool *is_costly = &terms.nodes[joined / 2].is_costly;
  *is_costly = *is_costly || (!must && !formula_join_is_cheap(formula_in(a), formula_in(b)));
  return must || !*is_costly ? simplified(build_gate(a, b)) : joined;
}

static term work_out(term t, bool must) {
  if (t / 2 <= TERM_UNKNOWN / 2) {
    return t;
  }
  const node n = terms.nodes[t / 2];
  if (n.epoch == terms.epoch && (!must || n.is_forced || term_is_built(n.reduced))) {
    return n.reduced ^ (t & 1);
  }
  const size_t mark = formula_mark();
  const term reduced = n.b == TERM_0 ? simplified(t & ~1U) : work_out_gate(n, must);
  formula_release(mark);
  node *own = &terms.nodes[t / 2];
  own->reduced = reduced;
  own->epoch = terms.epoch;
  own->is_forced = must;
  return reduced ^ (t & 1);
}

term term_reduce(term t) {
  t = work_out(t, false);
  t = t > TERM_1 && terms.nodes[t / 2].depth > MOST_DEPTH ? work_out(t, true) : t;
  return term_is_unknown(t) ? TERM_UNKNOWN : t;
}

bool term_force(term t, formula *f) {
  t = work_out(t, true);
  *f = !term_is_built(t) ? NEVER : (t & 1) != 0 ? f_not(formula_in(t)) : formula_in(t);
  return term_is_built(t);
}
