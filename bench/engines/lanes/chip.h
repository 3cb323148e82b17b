// A chip in a lane of the closed loop, behind the interface of every engine. A fiber may have
// several: its lane holds the one that it used last.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_CHIP_H
#define MEMOSIM_BENCH_ENGINES_LANES_CHIP_H

#include "memosim/bench/engines/lanes/history.h"
#include "memosim/bench/engines/lanes/loop.h"

engine_chip lane_chip_open(void);

// See course.h. If the bench does otherwise after all, its work is given up.
void lane_chip_foresee(void *core, const outlook *ahead);

// Has Verilator replay the chip's history now, as when it has failed. If they disagree, the
// caller's work is given up.
void lane_chip_confirm(void *core);

// Takes the chip back to its last snapshot. Returns the inputs that it had in each cycle since, to
// free.
rtl_inputs *lane_chip_rewind(void *core, uint64_t *cycles);
// Copies its registers to a lane of other planes.
void lane_chip_copy(void *core, const lanes_planes *to, unsigned number);
void lane_chip_put_inputs(const lanes_planes *p, unsigned number, const rtl_inputs *in);

// For lanes_run.
void lane_chips_begin(void);
void lane_chips_end(void);

#endif
