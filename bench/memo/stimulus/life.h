// A card's whole life as a script. It depends on its seed, its number and the limits, never on the
// RTL.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_LIFE_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_LIFE_H

#include "memosim/bench/memo/stimulus/generator.h"

// The script's text, to free. Under the datasheet's limits it does only what any design must bear.
// `audience` may be NULL.
char *life_write(uint64_t seed, uint64_t number, const dut_options *dut,
                 const generator_audience *audience);

#endif
