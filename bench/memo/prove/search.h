// Takes the chip through ever longer sequences of steps, from every image, until no state is new.
//
// It follows no word, then each purse alone, and lets the rest hold anything at each step. That
// takes in all that the chip can do, and more. If it shows a fault that Verilator does not, the
// search follows more words.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_SEARCH_H
#define MEMOSIM_BENCH_MEMO_PROVE_SEARCH_H

#include "memosim/bench/memo/prove/rules.h"
#include "memosim/bench/memo/prove/transitions.h"

enum { BOTH_PURSES = 3 };

typedef struct search {
  transitions transitions;
  rules rules;
  proof *result;
  unsigned purses;               // a bit for each that is followed
  formula sessions[SITUATIONS];  // the registers and rights that are reached, if that is known
  formula loose;                 // the words that are not followed, as a set of variables
  formula (*rings)[SITUATIONS];  // the states that so many steps reach
  size_t ring_count;
  formula reached[SITUATIONS];
} search;

// One step, with a value for each variable.
typedef struct trace_step {
  situation from;
  const ending *ending;
  bool *values;
} trace_step;

typedef struct trace {
  trace_step *steps;
  size_t count;  // 0 if there is none
} trace;

void search_run(search *s);

// What a step must be for a reader to try it.
formula search_tried(const search *s, situation from);
// A new array, to free: values for the variables that make a script easy to read.
bool *search_usual_values(const search *s);
// The shortest way to a step with these values. The trace takes them over.
trace search_trace(const search *s, trace_step last);
// The ending of a step that leads to `to` with these values, or NULL.
const ending *search_ending(const search *s, situation from, situation to, const bool *values);
void trace_free(trace *t);

// secrecy.c: the claims that compare two runs.
void secrecy_check(search *s);

// witness.c: these play the trace on Verilator, and set the claim by what happens there.
void witness_try(const search *s, property own, const char *text, const trace *t);
// `t` must not end as `twin` does, which differs from it only in a secret.
void witness_try_twins(const search *s, property own, const char *text, const trace *t,
                       const trace *twin);

#endif
