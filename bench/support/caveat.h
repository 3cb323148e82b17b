// What a run ignored or could not try. Every verdict of the process names each caveat once.
#ifndef MEMOSIM_BENCH_SUPPORT_CAVEAT_H
#define MEMOSIM_BENCH_SUPPORT_CAVEAT_H

#include <stdbool.h>

#include "memosim/bench/support/json_lines.h"

typedef enum caveat_weight {
  CAVEAT_NOTE,
  CAVEAT_GAP,  // a fault could hide there, so a pass is only PARTIAL
} caveat_weight;

enum { CAVEATS_MAX = 64, CAVEAT_TEXT_SIZE = 400 };

typedef struct caveat {
  caveat_weight weight;
  char text[CAVEAT_TEXT_SIZE];
  uint64_t count;  // see caveat_count
} caveat;

// Forked jobs may call it too.
void caveat_add(caveat_weight weight, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// A caveat whose counts add up, also over merged runs; its text is listed with the sum after it.
// Only the main process may call it.
void caveat_count(caveat_weight weight, uint64_t count, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void caveats_clear_counts(void);

// Gaps first, and in the same order on any number of jobs. If more were added than fit, the last
// says so.
size_t caveats_list(caveat list[CAVEATS_MAX]);

// The field "caveats" of a JSON line, unless there are none.
void caveats_add_json(cJSON *line);
// Adds those of such a line. False if the field is damaged.
bool caveats_read_json(const cJSON *line);

#endif
