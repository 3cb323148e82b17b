// An and-inverter graph, as Yosys's `write_aiger -ascii -symbols` gives it.
#ifndef MEMOSIM_BENCH_SIGNOFF_SCOUT_AIGER_H
#define MEMOSIM_BENCH_SIGNOFF_SCOUT_AIGER_H

#include <stdint.h>

#include "memosim/bench/support/error.h"

// Twice a node's number, plus one if inverted. Node 0 is false; then come the inputs, the latches,
// which start at 0, and the gates, each after those that it reads.
typedef uint32_t literal;

typedef struct aiger {
  uint32_t input_count, latch_count, output_count, gate_count;
  literal *latch_inputs;
  literal *outputs;
  literal (*gate_inputs)[2];
  char **port_names;  // the inputs', then the outputs'; NULL if one has none
} aiger;

// Free the graph even on failure.
bool aiger_load(aiger *graph, const char *path, error_text *error);
void aiger_free(aiger *graph);

// Finds the bits of an input or output, from the lowest, and returns how many it has.
unsigned aiger_find_port(const aiger *graph, const char *name, literal *bits, unsigned capacity);

#endif
