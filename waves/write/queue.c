#include "memosim/waves/write/queue.h"

#include <stdlib.h>

static wave_change *at(const wave_ring *ring, size_t index) {
  return &ring->changes[(ring->first + index) & (ring->capacity - 1)];
}

static bool grow(wave_ring *ring) {
  const size_t capacity = ring->capacity == 0 ? 1024 : 2 * ring->capacity;
  wave_change *changes = malloc(capacity * sizeof *changes);
  if (changes == NULL) {
    return false;
  }
  for (size_t i = 0; i < ring->count; i++) {
    changes[i] = *at(ring, i);
  }
  free(ring->changes);
  *ring = (wave_ring){.changes = changes, .capacity = capacity, .count = ring->count};
  return true;
}

static bool belongs_last(const wave_ring *ring, uint64_t time_ns) {
  return ring->count == 0 || at(ring, ring->count - 1)->time_ns <= time_ns;
}

bool wave_queue_push(wave_queue *queue, const wave_change *change) {
  wave_ring *ring = belongs_last(&queue->prompt, change->time_ns) ? &queue->prompt : &queue->late;
  if (ring->count == ring->capacity && !grow(ring)) {
    return false;
  }
  size_t place = ring->count++;
  for (; place > 0 && at(ring, place - 1)->time_ns > change->time_ns; place--) {
    *at(ring, place) = *at(ring, place - 1);
  }
  *at(ring, place) = *change;
  return true;
}

wave_change wave_queue_pop(wave_queue *queue) {
  wave_ring *ring = &queue->prompt;
  if (queue->late.count > 0 &&
      (ring->count == 0 || at(&queue->late, 0)->time_ns < at(ring, 0)->time_ns)) {
    ring = &queue->late;
  }
  const wave_change change = *at(ring, 0);
  ring->first++;
  ring->count--;
  return change;
}

size_t wave_queue_count(const wave_queue *queue) {
  return queue->prompt.count + queue->late.count;
}

void wave_queue_free(wave_queue *queue) {
  free(queue->prompt.changes);
  free(queue->late.changes);
  *queue = (wave_queue){0};
}
