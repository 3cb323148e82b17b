// Directed scripts that every regression plays beside its random lives. A comparator that ignores
// one bit differs for one value in billions, so they try each such value outright.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_SWEEPS_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_SWEEPS_H

#include "memosim/bench/engines/dut_options.h"

uint64_t sweeps_count(bool by_datasheet);

// The script's text, to free. Its first line says what it sweeps. Numbers start at 1, and the seed
// picks only what a sweep does not care about.
char *sweeps_write(uint64_t seed, uint64_t number, const dut_options *dut);

#endif
