// The open-drain I/O line: low while either side pulls it, and pulled up to Vcc otherwise.
#ifndef MEMOSIM_MODEL_ISO7816_LINE_H
#define MEMOSIM_MODEL_ISO7816_LINE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct ms_line {
  uint32_t rise_periods;    // how long a released line still reads low
  uint32_t rising_periods;  // what is left of the rise under way
  bool released;
} ms_line;

// A drive of false pulls the line low.
void ms_line_drive(ms_line *line, bool powered, bool reader_drive, bool card_drive);
void ms_line_pass(ms_line *line, uint64_t periods);
bool ms_line_level(const ms_line *line);

#endif
