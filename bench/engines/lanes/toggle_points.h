// The toggle points that Verilator would count in a design, and the nets behind them. Both engines
// thus give the same names, and one waivers file serves both.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_TOGGLE_POINTS_H
#define MEMOSIM_BENCH_ENGINES_LANES_TOGGLE_POINTS_H

#include "memosim/bench/design/elaboration.h"

// One bit of one instance. A module's instances share their points.
typedef struct toggle_bit {
  char *point;  // "memo_verify.request_o.op[0]"
  char *path;   // of its source
  size_t line;
  char *net;        // "u_command.u_verify.request_o[38]"
  unsigned signal;  // for planes_toggled, once there is a code
} toggle_bit;

typedef struct toggle_points {
  toggle_bit *bits;  // by point
  size_t count;
} toggle_points;

// Free the points even on failure.
bool toggle_points_find(const rtl_elaboration *design, toggle_points *points, error_text *error);
void toggle_points_free(toggle_points *points);

// Whether this bit is the first of its point.
bool toggle_points_starts(const toggle_points *points, size_t bit);

#endif
