#include "memosim/waves/draw/diagram.h"

#include <inttypes.h>

enum { NAME_WIDTH = 14, COLUMNS_PER_TICK = 12 };

// WAVE_DIAGRAM_COLUMNS or more if the cycle lies outside.
static uint64_t column_of(const wave_diagram *diagram, uint64_t cycle) {
  return cycle < diagram->first_cycle ? WAVE_DIAGRAM_COLUMNS
                                      : (cycle - diagram->first_cycle) / diagram->cycles_per_column;
}

void wave_diagram_add(wave_diagram *diagram, uint64_t cycle, uint8_t levels) {
  const uint64_t column = column_of(diagram, cycle);
  if (column < WAVE_DIAGRAM_COLUMNS) {
    diagram->seen_high[column] |= levels;
    diagram->seen_low[column] |= (uint8_t)~levels;
  }
}

static void print_ruler(const wave_diagram *diagram, int columns, FILE *out) {
  fprintf(out, "  %-*s", NAME_WIDTH, "cycle");
  int written = 0;
  for (int column = 0; column < columns; column += COLUMNS_PER_TICK) {
    if (written <= column) {
      written += fprintf(out, "%*s|%" PRIu64, column - written, "",
                         diagram->first_cycle + (uint64_t)column * diagram->cycles_per_column);
    }
  }
  fputc('\n', out);
}

void wave_diagram_print(const wave_diagram *diagram, FILE *out) {
  int columns = WAVE_DIAGRAM_COLUMNS;
  while (columns > 0 && (diagram->seen_low[columns - 1] | diagram->seen_high[columns - 1]) == 0) {
    columns--;
  }
  print_ruler(diagram, columns, out);
  for (unsigned row = 0; row < WAVE_DIAGRAM_MAX_ROWS; row++) {
    if (diagram->names[row] == NULL) {
      continue;
    }
    fprintf(out, "  %-*s", NAME_WIDTH, diagram->names[row]);
    for (int column = 0; column < columns; column++) {
      const unsigned low = (diagram->seen_low[column] >> row) & 1U;
      const unsigned high = (diagram->seen_high[column] >> row) & 1U;
      fputc(" _-|"[2 * high + low], out);
    }
    fputc('\n', out);
  }
  const uint64_t marked = column_of(diagram, diagram->marked_cycle);
  if (marked < WAVE_DIAGRAM_COLUMNS) {
    fprintf(out, "  %*s^ %" PRIu64 "\n", NAME_WIDTH + (int)marked, "", diagram->marked_cycle);
  }
}
