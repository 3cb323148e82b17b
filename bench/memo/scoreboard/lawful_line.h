// What a reader may do on I/O and still know, from the datasheet and ISO 7816-3 alone, what any
// Memo makes of it.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_LAWFUL_LINE_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_LAWFUL_LINE_H

#include "memosim/bench/memo/scoreboard/tracker.h"

enum {
  LAWFUL_SWITCH_CYCLES = 16 * 372,  // from SW2 of INS 40 to the first rapid character
  LAWFUL_MOST_REFUSALS = 3,         // of one character by the card, as in EMV
};

// What goes beyond that in the character just ended, or NULL.
const char *lawful_line_flaw(const tracker *t);

// From that character's start to the reader's next.
uint32_t lawful_line_gap_cycles(const tracker *t);

#endif
