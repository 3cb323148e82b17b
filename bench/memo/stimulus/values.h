// Random values that lean towards the edges of the chip's comparisons.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_VALUES_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_VALUES_H

#include "memosim/bench/memo/stimulus/rng.h"
#include "memosim/model/memo/figures.h"

// Each area is as likely as another, whatever its size.
uint8_t values_address(rng *random);

// A value that means something at this address. Mode words and codes stay usable.
uint32_t values_word_for(rng *random, uint8_t address);

uint32_t values_forbidden_code(rng *random);
uint32_t values_wrong_code(rng *random, uint32_t right_code);
uint32_t values_eeprom_cycles(rng *random, bool rapid, const memo_figures *figures);

#endif
