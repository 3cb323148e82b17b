// The words that a design's sources spell out. A back door that opens on one such value is beyond
// any random test, so a sweep tries each, as a fuzzer does with its dictionary.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_CONSTANTS_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_CONSTANTS_H

#include "memosim/bench/engines/dut_options.h"

enum { CONSTANTS_MAX = 64 };

// The first distinct literals of more than 16 bits, in hexadecimal, decimal or binary. There are
// none unless --rtl names sources. Returns their number.
size_t constants_find(const dut_options *dut, uint32_t words[CONSTANTS_MAX]);

#endif
