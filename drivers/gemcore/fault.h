// Faults that the reader commits on purpose.
#ifndef MEMOSIM_DRIVERS_GEMCORE_FAULT_H
#define MEMOSIM_DRIVERS_GEMCORE_FAULT_H

#include <stdint.h>

enum { GEMCORE_MAX_FAULTS = 16, GEMCORE_ALL_EDGES = 255 };

typedef enum gemcore_fault_kind {
  GEMCORE_FAULT_PARITY,  // a character that the reader sends has the wrong parity bit
  GEMCORE_FAULT_REFUSE,  // it refuses a character that it receives
  GEMCORE_FAULT_SKEW,    // edges of a character that it sends come early or late
} gemcore_fault_kind;

typedef struct gemcore_fault {
  gemcore_fault_kind kind;
  // Counted from 1 within the command, in the fault's direction. Repetitions do not count.
  uint16_t character;
  uint8_t times;  // how many transmissions of that character suffer; 0 is taken as 1
  // Skew only: the bit whose leading edge moves (0 start, 9 parity, 10 the guard time), or
  // GEMCORE_ALL_EDGES for bits 1 to 10. A bit that two edges squeeze to nothing is not sent.
  uint8_t bit;
  int32_t skew_cycles;  // positive is late
} gemcore_fault;

typedef struct gemcore_faults {
  gemcore_fault armed[GEMCORE_MAX_FAULTS];
  uint8_t count;
  uint8_t missed;  // in the last command
  uint16_t met;    // a bit for each armed fault
  uint32_t sent;   // characters in the command under way
  uint32_t received;
} gemcore_faults;

#endif
