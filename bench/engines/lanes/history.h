// All that has been done to a chip in a lane, so that Verilator can do it again.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_HISTORY_H
#define MEMOSIM_BENCH_ENGINES_LANES_HISTORY_H

#include "memosim/bench/engines/engine.h"

// In place of an event's cycles: the bench writes an element of the chip's array.
#define HISTORY_WRITES UINT32_MAX

typedef struct history_event {
  union {
    rtl_inputs in;
    uint64_t element;
  };
  uint32_t cycles;  // that then ran
  uint32_t detail;  // history_digest of the outputs after them; or the element's index
} history_event;

// A chip's snapshots share what came before them.
typedef struct history {
  const struct history *earlier;
  history_event *events;
  size_t count;
} history;

// Of as much as the bench reads.
static inline uint32_t history_digest(const rtl_outputs *out) {
  const uint32_t data = out->ee_req && out->ee_program ? ~out->ee_wdata * 0x9E3779B1U : 0;
  const uint32_t address = out->ee_req || out->ee_read ? out->ee_addr : 0;
  return data ^ (address << 4 | (uint32_t)(out->ee_req && out->ee_program) << 3 |
                 (uint32_t)out->ee_req << 2 | (uint32_t)out->ee_read << 1 | out->io_pull);
}

typedef enum history_outcome { HISTORY_SAME, HISTORY_STOPS, HISTORY_DIFFERS } history_outcome;

// Does it all to the chip of these options. If that stops in the last event, `stop` says why. If it
// does anything else otherwise, `how` says where.
history_outcome history_replay(const history *past, const dut_options *dut, rtl_stop *stop,
                               error_text *how);

#endif
