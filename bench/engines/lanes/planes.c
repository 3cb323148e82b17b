#include "memosim/bench/engines/lanes/planes.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/error.h"

lanes_planes planes_create(const lanes_code *code) {
  const size_t alignment = LANES_MAX_WORDS * sizeof(uint64_t);
  lanes_planes p = {.words = code->words,
                    .count = PLANE_REGISTERS + code->register_count + 2 * code->toggle_count};
  const size_t size = (code->plane_count * p.words * sizeof *p.bits / alignment + 1) * alignment;
  p.bits = memset(allocated(aligned_alloc(alignment, size)), 0, size);
  return p;
}

uint32_t planes_get(const lanes_planes *p, size_t first, unsigned width, unsigned lane) {
  uint32_t value = 0;
  for (unsigned bit = 0; bit < width; bit++) {
    value |= (uint32_t)planes_bit(p, first + bit, lane) << bit;
  }
  return value;
}

void planes_put(const lanes_planes *p, size_t first, unsigned width, unsigned lane,
                uint32_t value) {
  const uint64_t own = 1ULL << lane % LANES_PER_WORD;
  const size_t stride = p->words;
  uint64_t *word = planes_word(p, first, lane);
  for (unsigned bit = 0; bit < width; bit++, word += stride) {
    *word = (*word & ~own) | (-(uint64_t)(value >> bit & 1) & own);
  }
}

void planes_get_all(const lanes_planes *p, unsigned lane, uint8_t *bits) {
  const lanes_planes own = *p;  // which `bits` cannot alias
  for (size_t plane = PLANE_REGISTERS; plane < own.count; plane++) {
    *bits++ = planes_bit(&own, plane, lane);
  }
}

void planes_put_all(const lanes_planes *p, unsigned lane, const uint8_t *bits) {
  const lanes_planes own = *p;
  for (size_t plane = PLANE_REGISTERS; plane < own.count; plane++) {
    planes_put_bit(&own, plane, lane, *bits++ != 0);
  }
}

// The two planes count in Gray code, and stop at 10.
bool planes_toggled(const lanes_planes *p, const lanes_code *code, unsigned signal, unsigned lane) {
  return planes_get(p, PLANE_REGISTERS + code->register_count + 2 * signal, 2, lane) == 2;
}
