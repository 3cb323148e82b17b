// Simulates many variants of one circuit at once, one in each bit of a machine word.
//
// Only gates whose inputs have changed are evaluated, and in most cycles of this chip just a
// counter moves. Whatever serves only variants that are not there is folded away.
#ifndef MEMOSIM_BENCH_SIGNOFF_SCOUT_LANES_H
#define MEMOSIM_BENCH_SIGNOFF_SCOUT_LANES_H

#include "aiger.h"

enum { LANES_PER_WORD = 64 };

typedef struct lanes lanes;

// Lane i gets variants[i] on the input `variant_i`. At least one lane follows with variant 0.
// With `from`, the inputs and latches of lane i start as in its lane origins[i], and those that
// follow as in its last; otherwise at 0.
lanes *lanes_create(const aiger *graph, const uint32_t *variants, unsigned count, const lanes *from,
                    const unsigned *origins);
void lanes_destroy(lanes *l);

unsigned lanes_word_count(const lanes *l);

// Literals are the graph's.
uint64_t lanes_get(const lanes *l, literal bit, unsigned word);
void lanes_set(lanes *l, literal input, unsigned word, uint64_t value);

// Brings the gates up to date. True if any output has changed since the last call.
bool lanes_settle(lanes *l);

// One edge, once settled. False if no latch changes.
bool lanes_clock(lanes *l);

#endif
