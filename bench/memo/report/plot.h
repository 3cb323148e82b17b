// A figure of coloured rows over a numbered axis, as inline SVG: a shmoo plot or a timeline.
#ifndef MEMOSIM_BENCH_MEMO_REPORT_PLOT_H
#define MEMOSIM_BENCH_MEMO_REPORT_PLOT_H

#include <stdint.h>
#include <stdio.h>

enum { PLOT_MAX_COLOURS = 12 };

typedef struct plot_colour {
  const char *name;
  const char *css;
} plot_colour;

typedef struct plot {
  const char *title, *caption, *axis;
  int64_t first, last;  // on the axis
  unsigned row_count, row_height;
  const plot_colour *colours;

  // Private.
  FILE *out;
  unsigned used;  // bit n: colour n
} plot;

void plot_begin(plot *p, FILE *out);
void plot_label(const plot *p, unsigned row, const char *label);
// Covers first..last, and at least a pixel. `tip` shows under the pointer; NULL gives the colour's
// name.
void plot_span(plot *p, unsigned row, int64_t first, int64_t last, unsigned colour,
               const char *tip);
// A dashed line through every row, just before `position`.
void plot_limit(const plot *p, int64_t position);
// Adds the axis, and a legend of the colours used.
void plot_end(const plot *p);

#endif
