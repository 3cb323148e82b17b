#include "memosim/bench/memo/tear/points.h"

#include <stdlib.h>

#include "memosim/model/iso7816/random.h"

enum { SCATTERED_POINTS = 8, AFTER_RESTORE_CYCLES = 128 };

static void add(points *at, uint64_t cycle) {
  if (cycle <= at->last_cycle && at->count < POINTS_MAX) {
    at->cycles[at->count++] = cycle;
  }
}

static void add_seeded(points *at, uint64_t first, uint64_t last, uint64_t *random) {
  add(at, first + ms_random_next(random) % (last - first + 1));
}

// A cut at an operation's first cycle comes before its request is taken, and one at its last cycle
// still tears it. `reach` is how many cycles on each side of those two changes are tried.
static void add_operations(points *at, const fixture_operations *list, unsigned reach,
                           uint64_t *random) {
  for (unsigned i = 0; i < list->count; i++) {
    for (unsigned step = 0; step < 2 * reach && !list->are_guessed; step++) {
      add(at, list->at[i].first + 1 - reach + step);
      add(at, list->at[i].last + 1 - reach + step);
    }
    add_seeded(at, list->at[i].first + 1, list->at[i].last, random);
  }
}

static int compare(const void *a, const void *b) {
  const uint64_t left = *(const uint64_t *)a;
  const uint64_t right = *(const uint64_t *)b;
  return (left > right) - (left < right);
}

static void sort(points *at) {
  qsort(at->cycles, at->count, sizeof *at->cycles, compare);
  size_t kept = 0;
  for (size_t i = 0; i < at->count; i++) {
    if (kept == 0 || at->cycles[i] != at->cycles[kept - 1]) {
      at->cycles[kept++] = at->cycles[i];
    }
  }
  at->count = kept;
}

points points_of_transaction(const recording *const *recordings, unsigned count, scan_plan plan,
                             uint64_t *random) {
  const uint64_t one = recordings[0]->last_cycle;
  const uint64_t other = recordings[count - 1]->last_cycle;
  points at = {.last_cycle = one > other ? one : other};
  add(&at, 0);
  for (unsigned i = 0; i < count; i++) {
    const recording *taken = recordings[i];
    add_operations(&at, &taken->operations, plan.quick ? 0 : 2, random);
    for (unsigned n = 0; n < taken->command_count; n++) {
      add(&at, taken->commands[n].status + 1);
    }
    add(&at, taken->last_cycle);
  }
  if (count == 2) {
    add(&at, recording_divergence(recordings[0], recordings[1]) + 1);
  }
  for (unsigned i = 0; !plan.quick && i < SCATTERED_POINTS; i++) {
    add_seeded(&at, 0, at.last_cycle, random);
  }
  sort(&at);
  return at;
}

points points_of_restore(const recording *restore, scan_plan plan, uint64_t *random) {
  const fixture_operations *list = &restore->operations;
  points at = {.last_cycle = list->at[list->count - 1].last + AFTER_RESTORE_CYCLES};
  if (plan.every_cycle) {
    add(&at, 0);
  }
  add_operations(&at, list, plan.quick ? 0 : 1, random);
  sort(&at);
  return at;
}
