// The contacts of an ISO 7816-2 card, and how time is counted on them.
//
// Cycle n is the nth rising edge of CLK, counted from 1. A contact's level at cycle n is its level
// just before that edge. Time passes in clock periods: CLK is low in the first half of one and high
// in the second, and every other contact changes between periods. A period in which the clock is
// stopped takes time but is no cycle.
#ifndef MEMOSIM_MODEL_ISO7816_CONTACTS_H
#define MEMOSIM_MODEL_ISO7816_CONTACTS_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MS_DEFAULT_CLOCK_HZ 3686400U
#define MS_DEFAULT_ETU_CYCLES 372U  // F = 372, D = 1
#define MS_PS_PER_SECOND 1000000000000ULL

typedef struct ms_contacts {
  uint32_t vcc_mv;    // 0 is off
  uint32_t clock_hz;  // never 0: it also times the periods of a stopped clock
  bool clock_running;
  bool rst;
  bool io;  // From a reader, false pulls the line low. To a card, it is the line's level.
  bool c4;
  bool c8;
} ms_contacts;

// The levels that hold from one instant until the next sample.
typedef struct ms_sample {
  uint64_t time_ps;
  uint64_t cycle;  // the first cycle that can see these levels
  ms_contacts reader;
  bool io_card;  // false: the card pulls the line low
  bool io;       // the line itself
} ms_sample;

// Every contact low and the clock stopped.
ms_contacts ms_contacts_off(void);

// The length of so many clock periods, rounded down.
uint64_t ms_periods_to_ps(uint64_t periods, uint32_t clock_hz);

#ifdef __cplusplus
}
#endif
#endif
