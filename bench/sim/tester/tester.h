// A pin tester: it drives and times a card's contacts to the cycle, with character code of its own.
// Each step is also a script line (docs/guides/conform.md), so whatever it does can be played
// again.
#ifndef MEMOSIM_BENCH_SIM_TESTER_TESTER_H
#define MEMOSIM_BENCH_SIM_TESTER_TESTER_H

#include <stdio.h>

#include "memosim/model/iso7816/port.h"

enum {
  TESTER_FRAME_BITS = 10,  // start, eight of data, parity
  TESTER_ANY_BYTE = -1,
  TESTER_RESET_CYCLES = 400,  // the shortest that ISO 7816-3 allows
};

// A step's cycles count from the origin: the last start bit from either side, or the rise of RST.
typedef enum tester_action {
  TESTER_POWER,    // cuts Vcc if it is on, then activates at `from` mV and `to` Hz
  TESTER_RESET,    // a warm reset; the card must let go of I/O
  TESTER_SPEED,    // `value` 1 is rapid mode
  TESTER_WAIT,     // until cycle `to`
  TESTER_SEND,     // byte `value`, starting at `from`
  TESTER_PULL,     // I/O low during from..to
  TESTER_STOP,     // the clock for `to` periods, with the tester_pulse `value` meanwhile
  TESTER_IDLE,     // I/O must stay high up to and including `to`
  TESTER_EDGE,     // I/O must next reach level `value` within from..to
  TESTER_START,    // a start bit must come within from..to
  TESTER_RECEIVE,  // likewise, and the character must be byte `value`
  TESTER_VCC,      // the supply must be within from..to
  TESTER_CLOCK,    // and so must the clock
  TESTER_RELEASE,  // in later resets the card has `to` cycles to let go of I/O, not 0
} tester_action;

typedef enum tester_pulse { TESTER_PULSE_NONE, TESTER_PULSE_IO, TESTER_PULSE_RST } tester_pulse;

// What is wrong with a character that the tester sends. All zero is nothing.
typedef struct tester_flaws {
  bool parity;
  bool glitch;  // I/O is inverted at `glitch_cycle`
  bool stop;    // the clock stops before `stop_cycle`, and I/O pulses meanwhile
  uint32_t glitch_cycle, stop_cycle;
  uint32_t skew_bit;  // the edge that starts it comes `skew_cycles` late; 10 is the guard time
  int32_t skew_cycles;
  int32_t stretch_cycles;  // added to the ten bits together
  uint32_t rise_cycles;    // each rising edge comes so much later
} tester_flaws;

typedef struct tester_step {
  tester_action action;
  int32_t value;
  uint32_t from, to;
  tester_flaws flaws;
} tester_step;

typedef struct tester_reading {
  bool judged;  // the step expects something
  bool held;
  bool seen;  // `value` is what it measured; it looks some way past its limit for that
  int64_t value;
  uint8_t byte;
  char why[160];  // if it did not hold
} tester_reading;

// Plain data: a copy is a snapshot.
typedef struct tester {
  ms_port port;
  ms_contacts contacts;
  uint64_t cycle;  // the coming one
  uint64_t origin;
  bool rapid;
  uint32_t release_cycles;
} tester;

uint32_t tester_etu_cycles(bool rapid);
// Where bit 0..10 starts in a character to the card.
uint32_t tester_bit_cycle(bool rapid, unsigned bit);
// Bit n is the level of bit n, with the guard time as bit 10.
unsigned tester_frame(uint8_t byte);

void tester_do(tester *t, const tester_step *step, tester_reading *reading);
// Drives I/O, and waits until `cycle` is the coming one.
void tester_hold_io(tester *t, bool level, uint64_t cycle);

// As a line of a script.
void tester_write_step(FILE *out, const tester_step *step);

#endif
