#include "memosim/bench/engines/symbolic/formula.h"

#include <bdd.h>
#include <stdlib.h>

#include "memosim/bench/support/buffer.h"

// A node's bytes include its share of BuDDy's caches, and of what the caller keeps.
enum { NODE_BYTES = 64, FIRST_NODES = 1 << 20, NODES_A_CACHE_ENTRY = 8, MOST_PAIRS = 20000 };
enum { WORD_TEST_NODES = 24, TABLE_TEST_NODES = 400, LARGE_CARE_NODES = 6000 };

static struct {
  formula *results;
  size_t count, room;
  int most_nodes;
  void (*out_of_memory)(void);
  bddPair *moves;
  formula table, data, care, coarse_care;
  int least_tested_nodes;
} library;

static void on_error(int error) {
  if (error == BDD_MEMORY || error == BDD_NODENUM) {
    library.out_of_memory();
  }
  bdd_default_errhandler(error);
}

// BuDDy would go on collecting for the last few nodes.
static void on_collection(int before, bddGbcStat *table) {
  if (!before && table->nodes - table->freenodes > library.most_nodes / 10 * 8) {
    library.out_of_memory();
  }
}

void formula_start(int variables, uint64_t megabytes, void (*out_of_memory)(void)) {
  library.most_nodes = (int)((megabytes << 20) / NODE_BYTES);
  library.out_of_memory = out_of_memory;
  const int nodes = library.most_nodes / 2 < FIRST_NODES ? library.most_nodes / 2 : FIRST_NODES;
  if (bdd_init(nodes, nodes / NODES_A_CACHE_ENTRY) != 0) {
    out_of_memory();
  }
  bdd_error_hook(on_error);
  bdd_gbc_hook(on_collection);
  bdd_setmaxnodenum(library.most_nodes);
  bdd_setmaxincrease(library.most_nodes);
  bdd_setminfreenodes(50);
  bdd_setcacheratio(NODES_A_CACHE_ENTRY);
  bdd_setvarnum(variables);
  // BuDDy's collector may read slots of its stack that were never written, so this writes them.
  formula every = ALWAYS;
  for (int number = variables; number-- > 0;) {
    every = f_and(f_variable(number), every);
  }
  f_not(every);
}

static formula result(formula f) {
  if (library.count == library.room) {
    library.room = 2 * library.room + 1024;
    library.results = allocated(realloc(library.results, library.room * sizeof f));
  }
  if (f > ALWAYS) {
    library.results[library.count++] = bdd_addref(f);
  }
  return f;
}

size_t formula_mark(void) {
  return library.count;
}

void formula_release(size_t mark) {
  while (library.count > mark) {
    bdd_delref(library.results[--library.count]);
  }
}

formula formula_keep(formula f) {
  return bdd_addref(f);
}

void formula_set(formula *slot, formula f) {
  bdd_addref(f);
  bdd_delref(*slot);
  *slot = f;
}

formula f_variable(int number) {
  return bdd_ithvar(number);
}

int f_number(formula variable) {
  return bdd_var(variable);
}

formula f_not(formula f) {
  return result(bdd_not(f));
}

formula f_and(formula a, formula b) {
  return result(bdd_and(a, b));
}

// BuDDy's own operator for this takes no short cut at a constant.
formula f_and_not(formula a, formula b) {
  return f_if(b, NEVER, a);
}

formula f_or(formula a, formula b) {
  return result(bdd_or(a, b));
}

formula f_same(formula a, formula b) {
  return a == b ? ALWAYS : result(bdd_biimp(a, b));
}

formula f_if(formula condition, formula then, formula otherwise) {
  return result(bdd_ite(condition, then, otherwise));
}

formula f_implies(formula a, formula b) {
  return f_if(a, b, ALWAYS);
}

void formula_name_data(formula table, formula data) {
  formula_set(&library.table, table);
  formula_set(&library.data, data);
}

formula f_within(formula f, formula care) {
  if (f <= ALWAYS) {
    return f;
  }
  if (care != library.care) {
    formula_set(&library.care, care);
    const formula coarse = f_exists(care, library.table);
    const bool is_large = bdd_nodecount(coarse) > LARGE_CARE_NODES;
    formula_set(&library.coarse_care, is_large ? f_exists(coarse, library.data) : coarse);
    library.least_tested_nodes = is_large ? WORD_TEST_NODES : TABLE_TEST_NODES;
  }
  f = result(bdd_simplify(f, library.coarse_care));
  // One bit of the table is rarely constant, but a test of a whole word may be.
  if (care == library.coarse_care || bdd_nodecount(f) < library.least_tested_nodes) {
    return f;
  }
  const formula both = f_and(f, care);
  return both == NEVER ? NEVER : both == care ? ALWAYS : f;
}

formula f_exists(formula f, formula variables) {
  return result(bdd_exist(f, variables));
}

formula f_and_exists(formula a, formula b, formula variables) {
  return result(bdd_appex(a, b, bddop_and, variables));
}

formula f_move_up(formula f, const bool *moves) {
  if (library.moves == NULL) {
    library.moves = bdd_newpair();
    for (int number = 1; number < bdd_varnum(); number++) {
      bdd_setpair(library.moves, number, number - moves[number]);
    }
  }
  return result(bdd_replace(f, library.moves));
}

formula f_fold(formula (*join)(formula, formula), const formula *list, size_t count) {
  const size_t half = count / 2;
  return count == 1 ? *list
                    : join(f_fold(join, list, half), f_fold(join, list + half, count - half));
}

formula f_is(const formula *bits, unsigned count, uint32_t value) {
  formula is = ALWAYS;
  for (unsigned i = 0; i < count; i++) {
    is = (value >> i & 1) != 0 ? f_and(is, bits[i]) : f_and_not(is, bits[i]);
  }
  return is;
}

formula f_equal(const formula *a, const formula *b, unsigned count) {
  formula equal = ALWAYS;
  for (unsigned i = 0; i < count; i++) {
    equal = f_and(equal, f_same(a[i], b[i]));
  }
  return equal;
}

formula f_less(const formula *a, const formula *b, unsigned count) {
  formula less = NEVER;
  for (unsigned i = 0; i < count; i++) {
    less = f_if(f_same(a[i], b[i]), less, b[i]);
  }
  return less;
}

// Visits the pairs of nodes that a join would, and returns what is left of `budget`.
static int visit_pairs(formula a, formula b, int budget, unsigned visit) {
  static struct {
    formula a, b;
    unsigned visit;
  } seen[1 << 16];
  const uint16_t slot = (uint16_t)(((unsigned)a * 0x9E3779B1U + (unsigned)b * 0x85EBCA77U) >> 16);
  if (a <= ALWAYS || b <= ALWAYS || a == b || budget < 0 ||
      (seen[slot].visit == visit && seen[slot].a == a && seen[slot].b == b)) {
    return budget;
  }
  const int lead = bdd_var(b) - bdd_var(a);
  budget = visit_pairs(lead >= 0 ? bdd_low(a) : a, lead <= 0 ? bdd_low(b) : b, budget - 1, visit);
  budget = visit_pairs(lead >= 0 ? bdd_high(a) : a, lead <= 0 ? bdd_high(b) : b, budget, visit);
  seen[slot].a = a;
  seen[slot].b = b;
  seen[slot].visit = visit;
  return budget;
}

bool formula_join_is_cheap(formula a, formula b) {
  static unsigned visits;
  const int64_t a_nodes = bdd_nodecount(a);
  const int64_t b_nodes = bdd_nodecount(b);
  const int64_t budget = 6 * (a_nodes + b_nodes) + 400;
  return (a_nodes * b_nodes <= budget && budget <= MOST_PAIRS) ||
         visit_pairs(a, b, budget < MOST_PAIRS ? (int)budget : MOST_PAIRS, ++visits) >= 0;
}

void formula_support(formula f, bool *used) {
  int *nodes = allocated(bdd_varprofile(f));
  for (int number = bdd_varnum(); number-- > 0;) {
    used[number] |= nodes[number] != 0;
  }
  free(nodes);
}

void formula_satisfy(formula f, bool *values) {
  while (f > ALWAYS) {
    bool *value = &values[bdd_var(f)];
    *value = bdd_low(f) == NEVER || (*value && bdd_high(f) != NEVER);
    f = *value ? bdd_high(f) : bdd_low(f);
  }
}

bool formula_holds(formula f, const bool *values) {
  while (f > ALWAYS) {
    f = values[bdd_var(f)] ? bdd_high(f) : bdd_low(f);
  }
  return f == ALWAYS;
}
