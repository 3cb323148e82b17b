// A Memo's command as a script line.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_APDU_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_APDU_H

#include <stdbool.h>
#include <stdint.h>

enum { APDU_LINE_SIZE = 3 * (5 + UINT8_MAX) };

typedef struct apdu {
  uint8_t cla, ins, p1, p2, p3;
  uint32_t data;  // of an Update or Verify
} apdu;

// Without the line's end.
void apdu_write(char line[APDU_LINE_SIZE], apdu command, bool by_datasheet);

#endif
