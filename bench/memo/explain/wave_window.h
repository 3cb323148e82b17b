// The VCD or FST around a failure: one side as it runs, beside the model's signals as they were.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_WAVE_WINDOW_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_WAVE_WINDOW_H

#include "memosim/bench/memo/explain/side.h"
#include "memosim/bench/sim/trace/dump.h"

typedef struct wave_window {
  ms_card inner;  // comes first, for kernel_pass_on_contacts
  trace_dump *dump;

  // Private.
  const side_player *player;
  const side *model;
  open_card card;
  uint64_t *values;  // of the model's signals
  size_t *runs;
} wave_window;

// Puts the dump around the player's card. `model` may be NULL. The caller gives the dump its
// samples and events. The window must not move afterwards, and must be closed even on failure.
bool wave_window_open(wave_window *w, side_player *running, const side *model,
                      const explain_request *request, error_text *error);
void wave_window_close(wave_window *w);

#endif
