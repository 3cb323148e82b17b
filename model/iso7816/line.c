#include "memosim/model/iso7816/line.h"

void ms_line_drive(ms_line *line, bool powered, bool reader_drive, bool card_drive) {
  const bool released = powered && reader_drive && card_drive;
  if (released != line->released) {
    line->rising_periods = released ? line->rise_periods : 0;
  }
  line->released = released;
}

void ms_line_pass(ms_line *line, uint64_t periods) {
  line->rising_periods -= periods < line->rising_periods ? (uint32_t)periods : line->rising_periods;
}

bool ms_line_level(const ms_line *line) {
  return line->released && line->rising_periods == 0;
}
