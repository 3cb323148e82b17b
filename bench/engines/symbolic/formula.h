// Boolean functions as BDDs, on BuDDy. There is one set of variables in a process, and a variable's
// number is its place in the order. A result lasts until a formula_release that goes back past it.
#ifndef MEMOSIM_BENCH_ENGINES_SYMBOLIC_FORMULA_H
#define MEMOSIM_BENCH_ENGINES_SYMBOLIC_FORMULA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int formula;
enum { NEVER, ALWAYS };

// `out_of_memory` must not return.
void formula_start(int variables, uint64_t megabytes, void (*out_of_memory)(void));
size_t formula_mark(void);
void formula_release(size_t mark);
formula formula_keep(formula f);             // for good
void formula_set(formula *slot, formula f);  // until the slot is set again

formula f_variable(int number);
int f_number(formula variable);
formula f_not(formula f);
formula f_and(formula a, formula b);
formula f_and_not(formula a, formula b);
formula f_or(formula a, formula b);
formula f_same(formula a, formula b);
formula f_if(formula condition, formula then, formula otherwise);
formula f_implies(formula a, formula b);
// A smaller function that equals `f` wherever `care` holds. It tends to be constant if `f` is so
// there.
formula f_within(formula f, formula care);
// Names two sets that f_within is wary of: the words that an address picks from, as what holds for
// some word or other has no BDD of a useful size; and all data, for when `care` is large.
void formula_name_data(formula table, formula data);
// A set of variables is their conjunction.
formula f_exists(formula f, formula variables);
formula f_and_exists(formula a, formula b, formula variables);
// Replaces each variable n for which `moves[n]` is set by variable n - 1. Every call must give the
// same `moves`.
formula f_move_up(formula f, const bool *moves);

formula f_fold(formula (*join)(formula, formula), const formula *list, size_t count);
#define FORMULAS(...) (const formula[]){__VA_ARGS__}, sizeof((formula[]){__VA_ARGS__}) / sizeof(int)
#define ALL(...) f_fold(f_and, FORMULAS(__VA_ARGS__))
#define ANY(...) f_fold(f_or, FORMULAS(__VA_ARGS__))

// On unsigned numbers, least significant bit first.
formula f_is(const formula *bits, unsigned count, uint32_t value);
formula f_equal(const formula *a, const formula *b, unsigned count);
formula f_less(const formula *a, const formula *b, unsigned count);

// Whether joining the two would take little more work than their own sizes.
bool formula_join_is_cheap(formula a, formula b);
// Sets `used[n]` for each variable n of `f`.
void formula_support(formula f, bool *used);
// Changes few of the variables' `values`, so that they satisfy `f`, which must not be NEVER.
void formula_satisfy(formula f, bool *values);
bool formula_holds(formula f, const bool *values);

#endif
