// A reader that says beforehand what it will do with I/O lets its chip run a whole character ahead.
// The bench then wakes once and goes through the character's edges in one go, with its data in the
// processor's cache. It sees just what it would have seen edge by edge.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_COURSE_H
#define MEMOSIM_BENCH_ENGINES_LANES_COURSE_H

#include <stdbool.h>
#include <stdint.h>

enum { COURSE_MOST_EDGES = 12 };

// The reader's side, as far as nothing that the chip does can alter it. Cycles count from now.
typedef struct outlook {
  uint32_t cycles;
  uint32_t frame_cycles;  // unless 0, it ends so long after the chip begins to pull
  bool level;
  uint8_t edge_count;
  uint32_t edges[COURSE_MOST_EDGES];  // rising; the level changes after so many cycles
} outlook;

typedef struct course {
  outlook ahead;
  uint8_t next_edge, pull_count, next_pull;
  bool pulls;
  uint32_t pull_edges[COURSE_MOST_EDGES];  // the chip's side, likewise
  uint32_t done_cycles;
} course;

// Passes the reader's edges up to `cycles`, and returns the cycle of its next or of the end.
static inline uint32_t course_pass(course *c, uint32_t cycles) {
  outlook *ahead = &c->ahead;
  for (; c->next_edge < ahead->edge_count && ahead->edges[c->next_edge] <= cycles; c->next_edge++) {
    ahead->level = !ahead->level;
  }
  return c->next_edge < ahead->edge_count && ahead->edges[c->next_edge] < ahead->cycles
             ? ahead->edges[c->next_edge]
             : ahead->cycles;
}

#endif
