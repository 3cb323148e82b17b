// The numbers that the Memo's datasheet leaves to a chip's designer. docs/guides/profile.md has the
// range of each. Times are in cycles, from the first low cycle of a character unless they say
// otherwise.
#ifndef MEMOSIM_MODEL_MEMO_FIGURES_H
#define MEMOSIM_MODEL_MEMO_FIGURES_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MEMO_SAMPLES_PER_BIT = 3, MEMO_UNLIMITED_TRANSMISSIONS = 0 };

typedef struct memo_speed_figures {
  uint32_t samples[MEMO_SAMPLES_PER_BIT];  // from the start of each received bit
  uint32_t window_first, window_last;      // a low cycle here makes the card repeat
  uint32_t listen_received, listen_sent;   // from here on, a falling edge is a start bit
  uint32_t spacing;                        // the start of the card's next character,
  uint32_t repeat;                         // of its repeat,
  uint32_t turnaround;                     // and at the earliest of its reply
  uint32_t first_operation;                // in a command's last character
} memo_speed_figures;

typedef struct memo_figures {
  memo_speed_figures at[2];  // standard, then rapid
  uint32_t atr_delay;        // from the first cycle with RST high
  uint32_t atr_version;      // the ATR's last byte
  uint32_t transmissions;    // of one character, before the card falls mute
  uint32_t speed_switch;     // in the SW2 of INS 40: from here on a rapid character counts
  uint32_t restore_start;    // from the first cycle with RST high
  uint32_t operation_gap;    // from an operation's end to the next one,
  uint32_t reply_gap;        // or to the reply
} memo_figures;

// Those of docs/reference/chip.md.
extern const memo_figures MEMO_RULINGS;

#ifdef __cplusplus
}
#endif
#endif
