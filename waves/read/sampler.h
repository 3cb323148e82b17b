// Turns the chosen channels' levels into samples: counts CLK, sees it stop, and drops spikes.
#ifndef MEMOSIM_WAVES_READ_SAMPLER_H
#define MEMOSIM_WAVES_READ_SAMPLER_H

#include "memosim/waves/read/choice/choice.h"

// The longest pulse on RST or Vcc that is crosstalk rather than a reset.
uint64_t sampler_supply_spike_ps(double sample_period_ps);

typedef struct sample_taker {
  void (*on_sample)(void *self, const ms_sample *sample);
  void *self;
  const bool *enough;  // ends the run early once it is true; may be NULL
} sample_taker;

bool sampler_run(source *from, const wiring *wires, capture_facts *facts, sample_taker taker);

// pins.c. A synchronous card's CLK is a level like any other.
bool sampler_run_pins(source *from, const wiring *wires, capture_facts *facts,
                      capture_pin_taker *take, void *self);

// Fails for the first of the `roles`, a mask, that is x while the card is on.
bool sampler_fail_unknown(source *from, uint64_t roles, uint64_t time_ps);

#endif
