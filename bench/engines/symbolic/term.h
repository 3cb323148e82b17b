// The value of a net: 0, 1, a formula, or gates over formulas that have not been worked out.
//
// A comparator that nothing looks at may have no BDD of a useful size. So a gate's BDD is built
// only if that is cheap, or if an output needs it. Equal terms have equal numbers, and last for
// good.
#ifndef MEMOSIM_BENCH_ENGINES_SYMBOLIC_TERM_H
#define MEMOSIM_BENCH_ENGINES_SYMBOLIC_TERM_H

#include "memosim/bench/engines/symbolic/formula.h"

// The lowest bit negates.
typedef uint32_t term;
enum { TERM_0, TERM_1, TERM_UNKNOWN };

// A lone variable from this one on is data, and is never found to be constant. That saves time, and
// keeps the words of two paths alike.
void term_start(int first_data_variable);

term term_of(formula f);
term term_and(term a, term b);
term term_if(term condition, term then, term otherwise);

// The calls below need to be right only where `care` holds. It must last until the next call.
void term_assume(formula care);
// Works out what is cheap, and finds constants.
term term_reduce(term t);
// Works it all out. False if it rests on TERM_UNKNOWN.
bool term_force(term t, formula *f);

// Whether term_force has nothing to build.
bool term_is_built(term t);
bool term_is_unknown(term t);

#endif
