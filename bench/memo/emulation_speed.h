// The datasheet does not say whether rapid mode outlasts the start of emulation, and a reader
// cannot tell from the line. So a second copy of the chip is asked.
#ifndef MEMOSIM_BENCH_MEMO_EMULATION_SPEED_H
#define MEMOSIM_BENCH_MEMO_EMULATION_SPEED_H

#include "memosim/bench/engines/dut_options.h"

typedef enum emulation_speed {
  EMULATION_SPEED_UNKNOWN,
  EMULATION_STAYS_RAPID,
  EMULATION_ENDS_RAPID,
} emulation_speed;

// It asks once a process.
emulation_speed emulation_speed_of(const dut_options *dut);

#endif
