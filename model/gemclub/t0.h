// The card's protocol in bytes: the ATR, PPS, and T=0's headers, procedure bytes and status words.
#ifndef MEMOSIM_MODEL_GEMCLUB_T0_H
#define MEMOSIM_MODEL_GEMCLUB_T0_H

#include "memosim/model/gemclub/os.h"

typedef enum gemclub_t0_state {
  GEMCLUB_T0_AFTER_ATR,
  GEMCLUB_T0_PPS,
  GEMCLUB_T0_HEADER,
  GEMCLUB_T0_DATA,
  GEMCLUB_T0_MUTE,  // after a faulty PPS request, until a reset
} gemclub_t0_state;

typedef struct gemclub_t0 {
  gemclub_t0_state state;
  uint8_t received[GEMCLUB_HEADER_BYTES + GEMCLUB_MAX_DATA_BYTES];
  size_t received_bytes;
  size_t data_bytes;
  // The card owes reply[sent_bytes..reply_bytes) before it listens again.
  uint8_t reply[1 + GEMCLUB_MAX_DATA_BYTES + 2];
  size_t reply_bytes;
  size_t sent_bytes;
  bool reply_awaits_eeprom;
} gemclub_t0;

void gemclub_t0_start(gemclub_t0 *t0);
void gemclub_t0_receive(gemclub_t0 *t0, gemclub_os *os, uint8_t byte);

#endif
