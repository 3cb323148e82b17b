// Guesses the sample period of a file that does not state it, from where its edges lie.
#ifndef MEMOSIM_WAVES_READ_CHOICE_GRID_H
#define MEMOSIM_WAVES_READ_CHOICE_GRID_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GRID_KEPT_TIMES = 64 };

typedef struct grid {
  uint64_t divisor_ps;  // of the distances between all times so far
  uint64_t first_ps[GRID_KEPT_TIMES];
  size_t count;
} grid;

// Times never go back.
void grid_add(grid *g, uint64_t time_ps);

// How late an edge may have been recorded, in a file whose times are multiples of unit_ps.
double grid_period_ps(const grid *g, uint64_t unit_ps);

#endif
