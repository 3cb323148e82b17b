// Nearly all of a capture is a clock ticking while nothing else moves. Such stretches are passed
// sixteen bytes at a time, and only their rising edges are counted.
#include <string.h>

#include "memosim/waves/read/formats/sigrok.h"

typedef uint8_t lanes __attribute__((vector_size(16)));
typedef uint64_t halves __attribute__((vector_size(16)));
enum { STRIDE_LANES = 8, STRIDE_BYTES = STRIDE_LANES * sizeof(lanes) };

typedef struct cursor {
  sigrok_samples *samples;
  const uint8_t *bytes;
  size_t unit;
  uint64_t watched, clock;  // as bits of a raw sample
  lanes watched_lanes, clock_lanes;
} cursor;

uint64_t sigrok_time_ps(const sigrok_samples *samples, uint64_t index) {
  return (uint64_t)((double)index * samples->source->sample_period_ps + 0.5);
}

static uint64_t time_at(const cursor *c, size_t offset) {
  return sigrok_time_ps(c->samples, c->samples->count + offset / c->unit);
}

static uint64_t raw_bit(const sigrok_samples *samples, size_t slot) {
  const size_t index = samples->pass->channels[slot];
  return index == NO_CHANNEL ? 0 : 1ULL << samples->source->channels[index].signal;
}

static void take_masks(cursor *c) {
  const scan *pass = c->samples->pass;
  c->watched = c->clock = 0;
  for (size_t slot = 0; slot < pass->count; slot++) {
    c->watched |= (pass->watched >> slot & 1) != 0 ? raw_bit(c->samples, slot) : 0;
    c->clock |= (pass->clock >> slot & 1) != 0 ? raw_bit(c->samples, slot) : 0;
  }
  for (size_t i = 0; i < sizeof(lanes); i++) {
    c->watched_lanes[i] = (uint8_t)(c->watched >> 8 * (i % c->unit));
    c->clock_lanes[i] = (uint8_t)(c->clock >> 8 * (i % c->unit));
  }
}

static uint64_t sample_at(const uint8_t *bytes, size_t unit) {
  uint64_t sample = 0;
  for (size_t i = 0; i < unit; i++) {
    sample |= (uint64_t)bytes[i] << 8 * i;
  }
  return sample;
}

static bool clock_rises_at(const cursor *c, size_t offset) {
  const uint8_t *at = c->bytes + offset;
  return (sample_at(at, c->unit) & ~sample_at(at - c->unit, c->unit) & c->clock) != 0;
}

static void tell_levels(cursor *c, size_t offset) {
  scan *pass = c->samples->pass;
  const uint64_t sample = sample_at(c->bytes + offset, c->unit);
  const uint64_t watched = pass->watched;
  uint64_t levels = 0;
  for (size_t slot = 0; slot < pass->count; slot++) {
    levels |= (uint64_t)((sample & raw_bit(c->samples, slot)) != 0) << slot;
  }
  pass->on_levels(pass, time_at(c, offset), levels, 0);
  if (pass->watched != watched) {
    take_masks(c);
  }
}

static void take_one_by_one(cursor *c, size_t from, size_t to) {
  scan *pass = c->samples->pass;
  uint64_t before = sample_at(c->bytes + from - c->unit, c->unit);
  for (size_t offset = from; offset < to && !pass->done; offset += c->unit) {
    const uint64_t sample = sample_at(c->bytes + offset, c->unit);
    if ((sample & ~before & c->clock) != 0) {
      pass->on_clock(pass, 1, time_at(c, offset), time_at(c, offset));
    }
    if (((sample ^ before) & c->watched) != 0) {
      tell_levels(c, offset);
    }
    before = sample;
  }
}

// The clock's rising edges in one stride, or -1 if anything else changes in it.
static inline int count_edges(const cursor *c, const uint8_t *at) {
  lanes changes = {0};
  lanes edges = {0};
#pragma GCC unroll 8
  for (size_t i = 0; i < STRIDE_LANES; i++, at += sizeof(lanes)) {
    lanes now;
    lanes before;
    memcpy(&now, at, sizeof now);
    memcpy(&before, at - c->unit, sizeof before);
    changes |= now ^ before;
    edges += (lanes)((now & ~before & c->clock_lanes) == 0);  // takes 1 off for each non-edge
  }
  const halves changed = (halves)(changes & c->watched_lanes);
  const halves sums = (halves)(edges + (uint8_t)STRIDE_LANES);
  if ((changed[0] | changed[1]) != 0) {
    return -1;
  }
  return (int)((sums[0] + sums[1]) * 0x0101010101010101ULL >> 56);
}

// Passes the strides in which the clock runs and nothing else happens. Returns where they end.
static size_t take_clock_run(const cursor *c, size_t from, size_t size) {
  uint64_t edges = 0;
  size_t to = from;
  for (int more = 0; to + STRIDE_BYTES <= size && (more = count_edges(c, c->bytes + to)) > 0;) {
    edges += (uint64_t)more;
    to += STRIDE_BYTES;
  }
  size_t last = to - c->unit;
  while (!clock_rises_at(c, from)) {
    from += c->unit;
  }
  while (!clock_rises_at(c, last)) {
    last -= c->unit;
  }
  c->samples->pass->on_clock(c->samples->pass, edges, time_at(c, from), time_at(c, last));
  return to;
}

void sigrok_take_samples(sigrok_samples *samples, uint8_t *bytes, size_t size) {
  const size_t unit = samples->unit_bytes;
  cursor c = {.samples = samples, .bytes = bytes, .unit = unit};
  if (size == 0) {
    return;
  }
  take_masks(&c);
  memcpy(bytes - unit, samples->count == 0 ? bytes : samples->last, unit);
  if (samples->count == 0) {
    tell_levels(&c, 0);
  }
  size_t offset = 0;
  while (sizeof(lanes) % unit == 0 && offset + STRIDE_BYTES <= size && !samples->pass->done) {
    const int edges = count_edges(&c, bytes + offset);
    if (edges < 0) {
      take_one_by_one(&c, offset, offset + STRIDE_BYTES);
    }
    offset = edges > 0 ? take_clock_run(&c, offset, size) : offset + STRIDE_BYTES;
  }
  take_one_by_one(&c, offset, size);
  memcpy(samples->last, bytes + size - unit, unit);
  samples->count += size / unit;
}
