#include "lanes.h"

#include <stdlib.h>
#include <string.h>

enum { FALSE_LITERAL = 0, TRUE_LITERAL = 1, MAX_VARIANT_BITS = 32 };

typedef struct gate {
  literal a, b;
} gate;

// Its own nodes are the graph's up to the last latch, then the gates that are left, then a copy of
// each latch's input and of each output, whose changes tell what to do next.
struct lanes {
  const aiger *graph;
  unsigned words;
  uint32_t first_latch, first_gate, first_next, first_output, node_count;
  literal *own;    // for each node of the graph
  gate *gates;     // by node
  bool *is_fixed;  // it depends on the variant alone
  uint64_t *values;
  uint32_t *reader_starts, *readers;
  uint64_t *stale;    // a bit for each node that must be evaluated
  uint64_t *pending;  // and for each latch whose input has changed
};

static uint32_t bitmap_words(uint32_t bits) {
  return bits / 64 + 1;
}

static void mark(uint64_t *bitmap, uint32_t bit) {
  bitmap[bit / 64] |= 1ULL << bit % 64;
}

static uint64_t *values_of(const lanes *l, uint32_t node) {
  return &l->values[(size_t)node * l->words];
}

static literal own_literal(const lanes *l, literal bit) {
  return l->own[bit / 2] ^ (bit & 1);
}

// True if the node changes. `words` is a parameter so that the compiler can specialise it.
static inline bool evaluate(lanes *l, uint32_t node, size_t words) {
  const gate g = l->gates[node];
  const uint64_t *a = &l->values[g.a / 2 * words];
  const uint64_t *b = &l->values[g.b / 2 * words];
  uint64_t *restrict out = &l->values[node * words];
  uint64_t changed = 0;
  for (size_t w = 0; w < words; w++) {
    const uint64_t value = (a[w] ^ -(uint64_t)(g.a & 1)) & (b[w] ^ -(uint64_t)(g.b & 1));
    changed |= value ^ out[w];
    out[w] = value;
  }
  return changed != 0;
}

static inline void wake_readers(lanes *l, uint32_t node) {
  for (uint32_t i = l->reader_starts[node]; i < l->reader_starts[node + 1]; i++) {
    mark(l->stale, l->readers[i]);
  }
}

static uint32_t add_node(lanes *l, literal a, literal b) {
  const uint32_t node = l->node_count++;
  l->gates[node] = (gate){a, b};
  l->is_fixed[node] = l->is_fixed[a / 2] && l->is_fixed[b / 2];
  evaluate(l, node, l->words);
  return node;
}

static bool is_everywhere(const lanes *l, uint32_t node, uint64_t value) {
  for (unsigned w = 0; w < l->words; w++) {
    if (values_of(l, node)[w] != value) {
      return false;
    }
  }
  return true;
}

static literal fold_gate(lanes *l, literal a, literal b) {
  if (a == FALSE_LITERAL || b == FALSE_LITERAL) {
    return FALSE_LITERAL;
  }
  if (a == TRUE_LITERAL || b == TRUE_LITERAL) {
    return a == TRUE_LITERAL ? b : a;
  }
  const uint32_t node = add_node(l, a, b);
  if (l->is_fixed[node] && (is_everywhere(l, node, 0) || is_everywhere(l, node, UINT64_MAX))) {
    l->node_count--;
    return values_of(l, node)[0] & 1;
  }
  return 2 * node;
}

// A gate that nothing reads any more is never woken.
static void link_readers(lanes *l) {
  uint32_t *starts = l->reader_starts = allocated(calloc(l->node_count + 2, sizeof *starts));
  l->readers = allocated(calloc(2 * (size_t)l->node_count, sizeof *l->readers));
  bool *is_read = allocated(calloc(l->node_count, sizeof *is_read));
  for (uint32_t node = l->node_count; node-- > l->first_gate;) {
    is_read[node] = node >= l->first_next || starts[node + 2] != 0;
    starts[l->gates[node].a / 2 + 2] += is_read[node];
    starts[l->gates[node].b / 2 + 2] += is_read[node];
  }
  for (uint32_t node = 0; node < l->node_count; node++) {
    starts[node + 2] += starts[node + 1];
  }
  for (uint32_t node = l->first_gate; node < l->node_count; node++) {
    if (is_read[node]) {
      l->readers[starts[l->gates[node].a / 2 + 1]++] = node;
      l->readers[starts[l->gates[node].b / 2 + 1]++] = node;
    }
  }
  free(is_read);
}

static void start_sources(lanes *l, const uint32_t *variants, unsigned count, const lanes *from,
                          const unsigned *origins) {
  literal variant_bits[MAX_VARIANT_BITS];
  const unsigned width = aiger_find_port(l->graph, "variant_i", variant_bits, MAX_VARIANT_BITS);
  l->is_fixed[0] = true;
  for (unsigned bit = 0; bit < width; bit++) {
    l->is_fixed[variant_bits[bit] / 2] = true;
    for (unsigned lane = 0; lane < count; lane++) {
      if ((variants[lane] >> bit & 1) != 0) {
        mark(values_of(l, variant_bits[bit] / 2), lane);
      }
    }
  }
  for (uint32_t node = 0; node < l->first_gate; node++) {
    l->own[node] = 2 * node;
    for (unsigned lane = 0; from != NULL && !l->is_fixed[node] && lane < 64 * l->words; lane++) {
      const unsigned origin = lane < count ? origins[lane] : 64 * from->words - 1;
      values_of(l, node)[lane / 64] |= (values_of(from, node)[origin / 64] >> origin % 64 & 1)
                                       << lane % 64;
    }
  }
}

lanes *lanes_create(const aiger *graph, const uint32_t *variants, unsigned count, const lanes *from,
                    const unsigned *origins) {
  lanes *l = allocated(malloc(sizeof *l));
  *l = (lanes){graph, bitmap_words(count), .first_latch = 1 + graph->input_count};
  l->first_gate = l->node_count = l->first_latch + graph->latch_count;
  const uint32_t most =
      l->first_gate + graph->gate_count + graph->latch_count + graph->output_count;
  l->own = allocated(calloc(most, sizeof *l->own));
  l->gates = allocated(calloc(most, sizeof *l->gates));
  l->is_fixed = allocated(calloc(most, sizeof *l->is_fixed));
  l->values = allocated(calloc((size_t)most * l->words, sizeof *l->values));
  l->stale = allocated(calloc(bitmap_words(most), sizeof *l->stale));
  l->pending = allocated(calloc(bitmap_words(graph->latch_count), sizeof *l->pending));
  start_sources(l, variants, count, from, origins);
  for (uint32_t i = 0; i < graph->gate_count; i++) {
    l->own[l->first_gate + i] = fold_gate(l, own_literal(l, graph->gate_inputs[i][0]),
                                          own_literal(l, graph->gate_inputs[i][1]));
  }
  l->first_next = l->node_count;
  for (uint32_t i = 0; i < graph->latch_count; i++) {
    add_node(l, own_literal(l, graph->latch_inputs[i]), TRUE_LITERAL);
    mark(l->pending, i);
  }
  l->first_output = l->node_count;
  for (uint32_t i = 0; i < graph->output_count; i++) {
    add_node(l, own_literal(l, graph->outputs[i]), TRUE_LITERAL);
  }
  link_readers(l);
  return l;
}

void lanes_destroy(lanes *l) {
  void *const parts[] = {l->own,     l->gates, l->is_fixed, l->values, l->reader_starts,
                         l->readers, l->stale, l->pending,  l};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
    free(parts[i]);
  }
}

unsigned lanes_word_count(const lanes *l) {
  return l->words;
}

uint64_t lanes_get(const lanes *l, literal bit, unsigned word) {
  const literal own = own_literal(l, bit);
  return values_of(l, own / 2)[word] ^ -(uint64_t)(own & 1);
}

void lanes_set(lanes *l, literal input, unsigned word, uint64_t value) {
  if (values_of(l, input / 2)[word] != value) {
    values_of(l, input / 2)[word] = value;
    wake_readers(l, input / 2);
  }
}

static inline __attribute__((always_inline)) bool settle(lanes *l, size_t words) {
  bool outputs_changed = false;
  for (uint32_t i = 0, end = bitmap_words(l->node_count); i < end; i++) {
    while (l->stale[i] != 0) {
      const uint32_t node = 64 * i + (uint32_t)__builtin_ctzll(l->stale[i]);
      l->stale[i] &= l->stale[i] - 1;
      if (!evaluate(l, node, words)) {
        continue;
      }
      if (node < l->first_next) {
        wake_readers(l, node);
      } else if (node < l->first_output) {
        mark(l->pending, node - l->first_next);
      } else {
        outputs_changed = true;
      }
    }
  }
  return outputs_changed;
}

bool lanes_settle(lanes *l) {
  return l->words == 1 ? settle(l, 1) : settle(l, l->words);
}

bool lanes_clock(lanes *l) {
  bool moved = false;
  for (uint32_t i = 0; i < bitmap_words(l->graph->latch_count); i++) {
    for (; l->pending[i] != 0; l->pending[i] &= l->pending[i] - 1) {
      const uint32_t latch = 64 * i + (uint32_t)__builtin_ctzll(l->pending[i]);
      for (unsigned w = 0; w < l->words; w++) {
        values_of(l, l->first_latch + latch)[w] = values_of(l, l->first_next + latch)[w];
      }
      wake_readers(l, l->first_latch + latch);
      moved = true;
    }
  }
  return moved;
}
