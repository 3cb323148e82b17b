// A signal inside a card, for waveforms.
#ifndef MEMOSIM_BENCH_ENGINES_PROBE_H
#define MEMOSIM_BENCH_ENGINES_PROBE_H

#include <stdint.h>

// A list of them ends with a NULL name.
typedef struct card_state_name {
  uint64_t value;
  const char *name;
} card_state_name;

// A live view of one signal: some bits of the little-endian number at `value`. The rest is valid
// only during the visit.
typedef struct card_probe {
  const char *path;  // dotted, as "rtl.u_rx.state_q"
  unsigned width_bits;
  const void *value;
  unsigned low_bit;
  const card_state_name *state_names;  // NULL for a number
} card_probe;

typedef void card_probe_visitor(void *context, const card_probe *probe);

#endif
