// Spreads numbered items of work over forked processes, and takes their results in order.
//
// A worker starts with a copy of the caller's memory and does many items. If each result depends
// only on its number, the outcome is the same on any number of jobs. Results wait in pipes, so
// memory does not grow with their number.
#ifndef MEMOSIM_BENCH_SUPPORT_JOBS_H
#define MEMOSIM_BENCH_SUPPORT_JOBS_H

#include <stdint.h>
#include <stdio.h>

#include "memosim/bench/support/error.h"

enum { JOBS_MAX = 256 };

typedef struct jobs_queue jobs_queue;

typedef struct jobs_plan {
  uint64_t count;  // of items, numbered from 0
  unsigned jobs;   // 0: one for each core. With one job and no `take_death`, nothing is forked.
  // In a worker: writes the item's result, of any length, to `result` and to no other stream.
  void (*work)(void *context, uint64_t item, FILE *result);
  // In the caller, in order. `result` is aligned like malloc's and ends with an uncounted NUL.
  // False stops the run.
  bool (*take)(void *context, uint64_t item, const void *result, size_t size);
  // In each worker after its last item, unless the run was stopped. May be NULL.
  void (*finish)(void *context, unsigned worker);
  void *context;
  // In place of `work`, for a worker that has many items under way and ends them in any order. It
  // is called once, and uses the functions below. Results that come early wait in memory.
  void (*work_on_many)(void *context, jobs_queue *queue);
  // In place of `take`, for an item that its worker died of, as by "Segmentation fault". A new
  // worker goes on. If several items were under way, `work` first does each again, alone.
  bool (*take_death)(void *context, uint64_t item, const char *cause);
  // In the caller, a few times a second while it waits for an item. May be NULL.
  void (*on_wait)(void *context, uint64_t item);
} jobs_plan;

// The number of items for each worker, if they share them evenly.
uint64_t jobs_share(const jobs_queue *queue);
// False once no item is left.
bool jobs_claim(jobs_queue *queue, uint64_t *item);
// False if the run has stopped, and the worker is to return.
bool jobs_deliver(jobs_queue *queue, uint64_t item, const void *result, size_t size);

// Also stops, and returns true, once interrupt_signal() is set. False if a worker could not start
// or, with no `take_death`, died; every item before the one that the error names has then been
// taken.
bool jobs_run(const jobs_plan *plan, error_text *error);

#endif
