// Cuts the RTL at every cycle of a run, to see what its registers keep.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_CUTS_H
#define MEMOSIM_BENCH_ENGINES_LANES_CUTS_H

#include "memosim/bench/engines/lanes/tape.h"

enum { CUTS_VCC_IS_NEW = 1, CUTS_RST_IS_NEW = 2 };

// One byte, to free, for each cycle from `first_cycle` to the one after the tape's last. It says
// with which contact a cut just before that cycle leaves the chip otherwise than a cycle earlier.
uint8_t *cuts_find_new_states(const lanes_code *chip, const tape *run, uint64_t first_cycle);

#endif
