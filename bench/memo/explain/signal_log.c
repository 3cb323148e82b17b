#include "memosim/bench/memo/explain/signal_log.h"

#include <stdlib.h>

void signal_log_init(signal_log *log, const open_card *card) {
  trace_probes_init(&log->probes, card, &(trace_selection){0});
  log->histories = allocated(calloc(log->probes.count + 1, sizeof *log->histories));
}

void signal_log_free(signal_log *log) {
  for (size_t i = 0; i < log->probes.count; i++) {
    free(log->histories[i].runs);
  }
  free(log->histories);
  trace_probes_free(&log->probes);
}

static uint64_t value_in(const signal_run *run, uint64_t cycles) {
  return run->value + (uint64_t)run->step * (cycles < run->count ? cycles : run->count - 1);
}

static void add_change(signal_history *history, uint64_t cycle, uint64_t value) {
  signal_run *last = history->count != 0 ? &history->runs[history->count - 1] : NULL;
  if (last != NULL && last->cycle + last->count == cycle) {
    const int64_t step = (int64_t)(value - value_in(last, last->count));
    if (last->count == 1 ? step >= INT32_MIN && step <= INT32_MAX : step == last->step) {
      last->step = (int32_t)step;
      last->count++;
      return;
    }
  }
  history->runs = array_grow(history->runs, history->count, sizeof *history->runs);
  history->runs[history->count++] = (signal_run){cycle, value, 0, 1};
}

void signal_log_take(signal_log *log, uint64_t cycle) {
  const size_t count = trace_probes_poll(&log->probes);
  for (size_t i = 0; i < count; i++) {
    const uint32_t index = log->probes.changed[i];
    add_change(&log->histories[index], cycle, log->probes.probes[index].value);
  }
  log->last_cycle = cycle;
}

uint64_t signal_history_at(const signal_history *history, uint64_t cycle, size_t *run) {
  while (*run + 1 < history->count && history->runs[*run + 1].cycle <= cycle) {
    ++*run;
  }
  const signal_run *now = history->count != 0 ? &history->runs[*run] : NULL;
  return now == NULL ? 0 : value_in(now, cycle > now->cycle ? cycle - now->cycle : 0);
}
