// What a checked capture comes to, in words.
#ifndef MEMOSIM_BENCH_COMMANDS_CHECK_CHECK_VERDICT_H
#define MEMOSIM_BENCH_COMMANDS_CHECK_CHECK_VERDICT_H

#include "memosim/bench/commands/check/replay.h"
#include "memosim/bench/commands/check/sync_verdict.h"
#include "memosim/bench/support/verdict.h"
#include "memosim/waves/read/capture.h"

enum { CHECK_LINE_SIZE = 2 * CAPTURE_TEXT_SIZE };

typedef struct check_result {
  const capture_facts *facts;
  monitor_config config;
  monitor_totals totals;
  uint64_t most_stray_edges;  // undecoded, from one reset to the next
  uint64_t early_edges;       // undecoded, before the first ATR
  const replay *replay;       // or NULL
  const sync_result *sync;    // for a synchronous card; `totals` then has only the violations
} check_result;

typedef void check_note_taker(void *self, const char *note);

// False, with the reason, if the capture earns neither a pass nor a failure.
bool check_can_judge(const check_result *result, const char *path, error_text *error);

bool check_held(const check_result *result);
run_verdict check_judge(const check_result *result);

const char *check_reason_name(capture_reason reason);

// The channels and the resolution; then whatever was left unchecked.
void check_opening_notes(const capture_facts *facts, check_note_taker *take, void *self);
void check_closing_notes(const check_result *result, check_note_taker *take, void *self);

#endif
