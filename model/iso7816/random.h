// Seeded random numbers (SplitMix64), the same on every machine.
#ifndef MEMOSIM_MODEL_ISO7816_RANDOM_H
#define MEMOSIM_MODEL_ISO7816_RANDOM_H

#include <stdint.h>

static inline uint64_t ms_random_next(uint64_t *state) {
  uint64_t mixed = *state += 0x9E3779B97F4A7C15ULL;
  mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL;
  mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL;
  return mixed ^ (mixed >> 31);
}

#endif
