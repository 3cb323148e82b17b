#include "memosim/bench/dut/card_kind.h"

#include <string.h>

extern const card_kind *const REGISTERED_CARDS[];

const card_kind *card_kind_find(const char *name, error_text *error) {
  char known[128] = "";
  for (const card_kind *const *kind = REGISTERED_CARDS; *kind != NULL; kind++) {
    if (strcasecmp((*kind)->name, name != NULL ? name : memo_card_kind.name) == 0) {
      return *kind;
    }
    const size_t length = strlen(known);
    snprintf(known + length, sizeof known - length, "%s%s", length > 0 ? "|" : "", (*kind)->name);
  }
  error_set(error, "--card takes %s, not '%s'", known, name);
  return NULL;
}
