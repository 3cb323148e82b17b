// The reader's state, as plain data.
#ifndef MEMOSIM_DRIVERS_GEMCORE_STATE_H
#define MEMOSIM_DRIVERS_GEMCORE_STATE_H

#include <stddef.h>

#include "memosim/drivers/gemcore/status.h"
#include "memosim/model/iso7816/port.h"

enum { GEMCORE_MAX_RESPONSE = 259 };

typedef struct gemcore_config {
  bool rapid;               // follow a Memo into rapid mode
  uint32_t clock_hz;        // at standard speed
  uint32_t turnaround_etu;  // from the start of a card's character to the start of the reader's
} gemcore_config;

typedef struct gemcore_response {
  gemcore_status status;
  size_t length;
  uint8_t data[GEMCORE_MAX_RESPONSE];
} gemcore_response;

typedef struct gemcore {
  gemcore_config config;
} gemcore;

#endif
