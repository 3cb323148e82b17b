// An and-inverter graph with latches, in which no gate is made twice.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_AIG_H
#define MEMOSIM_BENCH_ENGINES_LANES_AIG_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

// As in AIGER: twice a node's number, and one more for its inverse.
typedef uint32_t literal;
enum { AIG_FALSE, AIG_TRUE };

typedef struct aig_node {
  enum { AIG_INPUT = 1, AIG_LATCH, AIG_AND, AIG_OUTPUT } kind;
  literal left, right;  // a latch's `left` is its next value, and its `right` its first
  char *name;
  bool marked;  // by the caller on an input or output; a gate has it from any of its inputs
  bool live;
  uint32_t number, next_in_bucket;
} aig_node;

typedef struct aig {
  aig_node *nodes;
  uint32_t count;
  uint32_t *buckets;
} aig;

aig aig_create(void);
void aig_free(aig *g);

// For any node but a gate. The graph frees its name.
literal aig_add(aig *g, aig_node node);
literal aig_and(aig *g, literal a, literal b);

static inline literal aig_or(aig *g, literal a, literal b) {
  return aig_and(g, a ^ 1, b ^ 1) ^ 1;
}

// Valid until the next node is added.
static inline aig_node *aig_node_of(const aig *g, literal of) {
  return &g->nodes[of / 2];
}

// Sets `live` on all that the outputs so far depend on.
void aig_find_live(aig *g, bool skips_marked_outputs);

// As binary AIGER, with names, and without the latches and gates that no output depends on.
void aig_write(aig *g, FILE *out);

#endif
