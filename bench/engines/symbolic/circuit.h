// A chip and nothing else as AND gates and registers, read from the AIGER file that Yosys writes.
// One step is one cycle of CLK.
#ifndef MEMOSIM_BENCH_ENGINES_SYMBOLIC_CIRCUIT_H
#define MEMOSIM_BENCH_ENGINES_SYMBOLIC_CIRCUIT_H

#include <stdint.h>

#include "memosim/bench/support/error.h"

// Twice a net's number, and one more if it is inverted. Net 0 is low. Then come the inputs, the
// registers, and the gates, each after those that drive it.
typedef uint32_t literal;

typedef struct circuit {
  uint32_t first_register, first_gate, net_count, output_count;
  literal (*drivers)[2];  // of each net. A register's is its next value, twice.
  literal *outputs;
  char *
      *names;  // of the nets before the gates, and then of the outputs; with spaces between aliases
} circuit;

// Free it even if this fails.
bool circuit_load(circuit *c, const char *path, error_text *error);
void circuit_free(circuit *c);

// The input, output or register that has this name; 0 if there is none.
literal circuit_find(const circuit *c, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Makes the output low, and with it each gate and register that drove no other output.
void circuit_drop_output(circuit *c, const char *name);
// Holds an input, if it is not 0, at a level, and takes out the gates that then decide nothing.
void circuit_tie(circuit *c, literal input, bool level);

#endif
