// What a checked capture of a synchronous card comes to, in words.
#ifndef MEMOSIM_BENCH_COMMANDS_CHECK_SYNC_VERDICT_H
#define MEMOSIM_BENCH_COMMANDS_CHECK_SYNC_VERDICT_H

#include "memosim/bench/support/verdict.h"
#include "memosim/waves/read/capture.h"
#include "memosim/waves/sync/monitor.h"

typedef struct sync_result {
  const sync_chip *chip;
  sync_totals totals;
  bool replayed;
  bool presumes_fus_high;
  uint8_t address_pins;
} sync_result;

// Why the capture earns neither a pass nor a failure, or NULL.
const char *sync_find_obstacle(const sync_result *result);

void sync_add_caveats(const sync_result *result);
void sync_say_counts(const sync_result *result, run_verdict *verdict);
void sync_add_counts(const sync_result *result, cJSON *verdict_line);
void sync_closing_notes(const sync_result *result, void (*take)(void *self, const char *note),
                        void *self);

#endif
