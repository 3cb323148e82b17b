#include "memosim/bench/engines/lanes/history.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct replay {
  engine_chip chip;
  uint64_t *elements;
  uint64_t cycles;
  const history_event *latest;
} replay;

static bool repeat(replay *r, const history_event *event) {
  const rtl_core_ops *ops = r->chip.ops;
  r->latest = event;
  if (event->cycles == HISTORY_WRITES) {
    ops->read_array(r->chip.core, r->elements);
    r->elements[event->detail] = event->element;
    ops->write_array(r->chip.core, r->elements);
    return true;
  }
  rtl_outputs out;
  ops->set(r->chip.core, &event->in, &out);
  const uint64_t cycles = event->cycles != 0 ? ops->run(r->chip.core, event->cycles, &out) : 0;
  r->cycles += cycles;
  return cycles == event->cycles && history_digest(&out) == event->detail;
}

// NOLINTNEXTLINE(misc-no-recursion): once for each snapshot on the way
static bool repeat_all(replay *r, const history *past) {
  bool same = past->earlier == NULL || repeat_all(r, past->earlier);
  for (size_t i = 0; same && i < past->count; i++) {
    same = repeat(r, &past->events[i]);
  }
  return same;
}

history_outcome history_replay(const history *past, const dut_options *dut, rtl_stop *stop,
                               error_text *how) {
  replay r = {0};
  if (!engine_open_chip(dut, &r.chip, how)) {
    return HISTORY_DIFFERS;
  }
  rtl_array_shape shape = {0};
  if (dut->eeprom_array != NULL) {
    r.chip.ops->open_array(r.chip.core, dut->eeprom_array, &shape);
  }
  r.elements = allocated(calloc(shape.length + 1, sizeof *r.elements));
  const bool same = repeat_all(&r, past);
  const rtl_stop *stopped = r.chip.ops->stopped != NULL ? r.chip.ops->stopped(r.chip.core) : NULL;
  const bool at_end = past->count != 0 && r.latest == &past->events[past->count - 1];
  const history_outcome outcome = stopped == NULL ? (same ? HISTORY_SAME : HISTORY_DIFFERS)
                                                  : (at_end ? HISTORY_STOPS : HISTORY_DIFFERS);
  *stop = stopped != NULL ? *stopped : *stop;
  error_set(how, "given the same inputs, Verilator %s at cycle %" PRIu64,
            stopped != NULL ? "stops at a check of the design's own" : "does otherwise", r.cycles);
  free(r.elements);
  r.chip.ops->destroy(r.chip.core);
  return outcome;
}
