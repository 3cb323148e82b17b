// Cuts a chip in a lane at every cycle of a run, to see what its registers keep.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_CUTS_H
#define MEMOSIM_BENCH_ENGINES_LANES_CUTS_H

#include "memosim/bench/engines/engine.h"

enum { CUTS_VCC_IS_NEW = 1, CUTS_RST_IS_NEW = 2 };

// The run is what the chip has done since its last snapshot, which the caller must then restore.
// A cut is followed by `reset_cycles` with RST low. Returns one byte, to free, for each number of
// cycles from 0 to *cycles. It says with which contact a cut after so many leaves the chip
// otherwise than a cycle sooner.
uint8_t *cuts_find_new_states(engine_chip chip, unsigned reset_cycles, uint64_t *cycles);

#endif
