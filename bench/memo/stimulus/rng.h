// Seeded choices. C leaves the order of a call's arguments open, so no call may draw twice in
// them: another compiler would make another life of the same seed.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_RNG_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_RNG_H

#include <stdbool.h>
#include <stddef.h>

#include "memosim/model/iso7816/random.h"

typedef struct rng {
  uint64_t state;
} rng;

static inline uint32_t rng_word(rng *random) {
  return (uint32_t)ms_random_next(&random->state);
}

static inline uint32_t rng_below(rng *random, uint64_t count) {
  return (uint32_t)(ms_random_next(&random->state) % count);
}

static inline uint32_t rng_between(rng *random, uint32_t first, uint32_t last) {
  return first + rng_below(random, last - first + 1ULL);
}

static inline bool rng_percent(rng *random, unsigned percent) {
  return rng_below(random, 100) < percent;
}

// An index, each as likely as its weight.
static inline unsigned rng_weighted(rng *random, const unsigned *weights, size_t count) {
  unsigned total = 0;
  for (size_t i = 0; i < count; i++) {
    total += weights[i];
  }
  unsigned index = 0;
  for (unsigned left = rng_below(random, total + (total == 0)); index + 1 < count; index++) {
    if (left < weights[index]) {
      break;
    }
    left -= weights[index];
  }
  return index;
}

#define RNG_COUNT(...) (sizeof(uint32_t[]){__VA_ARGS__} / sizeof(uint32_t))
// One of the values, which must not draw themselves.
#define RNG_PICK(random, ...) \
  ((const uint32_t[]){__VA_ARGS__})[rng_below(random, RNG_COUNT(__VA_ARGS__))]
#define RNG_CASE(random, ...) \
  rng_weighted(random, (const unsigned[]){__VA_ARGS__}, RNG_COUNT(__VA_ARGS__))

#endif
