// A small timing diagram in plain text:
//
//   cycle   |100        |112
//   model   -----________|--
//   rtl     ------_______|--
//                ^ 105
//
// '-' is high, '_' is low, and '|' is a column that holds both.
#ifndef MEMOSIM_WAVES_DRAW_DIAGRAM_H
#define MEMOSIM_WAVES_DRAW_DIAGRAM_H

#include <stdint.h>
#include <stdio.h>

enum { WAVE_DIAGRAM_MAX_ROWS = 8, WAVE_DIAGRAM_COLUMNS = 72 };

// Fill in the first four fields and leave the rest zero.
typedef struct wave_diagram {
  const char *names[WAVE_DIAGRAM_MAX_ROWS];  // a row without a name is left out
  uint64_t first_cycle;
  uint64_t cycles_per_column;
  uint64_t marked_cycle;

  uint8_t seen_low[WAVE_DIAGRAM_COLUMNS];  // bit r: row r
  uint8_t seen_high[WAVE_DIAGRAM_COLUMNS];
} wave_diagram;

// Bit r of `levels` is row r's level at that cycle. A cycle outside the diagram is ignored.
void wave_diagram_add(wave_diagram *diagram, uint64_t cycle, uint8_t levels);

void wave_diagram_print(const wave_diagram *diagram, FILE *out);

#endif
