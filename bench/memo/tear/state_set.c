#include "memosim/bench/memo/tear/state_set.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/error.h"

met_state *state_set_find(state_set *set, const uint32_t words[MEMO_WORDS], unsigned tag) {
  met_state **link = &set->first;
  while (*link != NULL &&
         ((*link)->tag != tag || memcmp((*link)->words, words, sizeof(*link)->words) != 0)) {
    link = &(*link)->next;
  }
  if (*link == NULL) {
    *link = allocated(calloc(1, sizeof **link));
    (*link)->tag = tag;
    memcpy((*link)->words, words, sizeof(*link)->words);
  }
  return *link;
}

void state_set_free(state_set *set) {
  while (set->first != NULL) {
    met_state *first = set->first;
    set->first = first->next;
    free(first);
  }
}
