// Simulates a circuit on terms, cycle by cycle. It evaluates only the gates whose inputs change.
#ifndef MEMOSIM_BENCH_ENGINES_SYMBOLIC_MACHINE_H
#define MEMOSIM_BENCH_ENGINES_SYMBOLIC_MACHINE_H

#include "memosim/bench/engines/symbolic/circuit.h"
#include "memosim/bench/engines/symbolic/term.h"

typedef struct machine {
  const circuit *circuit;
  term *values;       // of each net. Those before the first gate are the state.
  bool *is_watched;   // for the caller to set: a change of such a net ends machine_run
  uint32_t restless;  // 0, or a register that takes a new symbolic value cycle after cycle

  // Private.
  uint32_t *first_reader, *readers;  // of each net
  uint64_t *pending, *pending_words;
  struct change *changes;
  struct churn *churns;
  uint64_t cycle;
  bool has_news;
} machine;

// A machine lasts as long as its process.
void machine_init(machine *m, const circuit *c);
void machine_load(machine *m, const term *state);
// Sets an input or a register. Literal 0 stands for one that the circuit lacks.
void machine_set(machine *m, literal net, term value);
term machine_get(machine *m, literal net);

// Gives up to `most_cycles` clock edges, and returns how many. It stops early for a watched net or
// a restless register.
uint64_t machine_run(machine *m, uint64_t most_cycles);

#endif
