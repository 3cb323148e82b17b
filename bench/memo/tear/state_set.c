#include "memosim/bench/memo/tear/state_set.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/error.h"

met_state *state_set_find(state_set *set, const uint32_t words[MEMO_WORDS], unsigned tag) {
  for (met_state *s = set->states; s != NULL && s < set->states + set->count; s++) {
    if (s->tag == tag && memcmp(s->words, words, sizeof s->words) == 0) {
      return s;
    }
  }
  set->states = array_grow(set->states, set->count, sizeof *set->states);
  met_state *added = &set->states[set->count++];
  *added = (met_state){.tag = tag};
  memcpy(added->words, words, sizeof added->words);
  return added;
}

void state_set_free(state_set *set) {
  free(set->states);
  *set = (state_set){0};
}
