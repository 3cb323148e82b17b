// Decides which channel is which contact, and how exact the capture's times are.
#ifndef MEMOSIM_WAVES_READ_CHOICE_CHOICE_H
#define MEMOSIM_WAVES_READ_CHOICE_CHOICE_H

#include "memosim/waves/read/source.h"

typedef struct wiring {
  size_t channels[CAPTURE_ROLES];  // or NO_CHANNEL
  double clock_period_ps;          // at first; 0 if it is not known
  double clock_duty;
  uint64_t clock_since_ps;
} wiring;

// Fills in the facts that are known before the capture is played.
bool choice_make(source *s, const capture_options *options, wiring *wires, capture_facts *facts);

#endif
