// The EEPROM contents that a scan has met. There are a few hundred at most.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_STATE_SET_H
#define MEMOSIM_BENCH_MEMO_TEAR_STATE_SET_H

#include <stddef.h>

#include "memosim/model/memo/eeprom.h"

typedef struct met_state {
  uint32_t words[MEMO_WORDS];
  unsigned tag;
  bool visited, violated;
  struct met_state *next;
} met_state;

// Start one zeroed. Once it holds a state, a copy of it is the same set.
typedef struct state_set {
  met_state *first;
} state_set;

// Adds the state if it is new. The result is valid until the set is freed.
met_state *state_set_find(state_set *set, const uint32_t words[MEMO_WORDS], unsigned tag);
// Leaves it empty.
void state_set_free(state_set *set);

#endif
