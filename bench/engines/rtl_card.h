// A Verilated chip and its EEPROM macro, as a card.
#ifndef MEMOSIM_BENCH_ENGINES_RTL_CARD_H
#define MEMOSIM_BENCH_ENGINES_RTL_CARD_H

#include "memosim/bench/engines/stimulus.h"
#include "memosim/bench/engines/verilator/rtl_core.h"
#include "memosim/model/iso7816/card.h"
#include "memosim/model/iso7816/random.h"
#include "memosim/model/memo/eeprom.h"

typedef struct rtl_card {
  const rtl_core_ops *ops;
  void *core;
  stimulus_recorder *recorder;  // may be NULL
  memo_eeprom eeprom;
  rtl_inputs in;
  rtl_outputs out;
  uint64_t cycle;              // the coming one
  const char *port_violation;  // once set, the card stays at the offending cycle
  const rtl_stop *stop;        // likewise, once the design or its simulator has stopped
  uint32_t clock_hz;
  bool array_is_open;    // `advance` then returns wherever the core does
  uint64_t read_digest;  // lockstep leaves reads free, but two simulators must agree on them
} rtl_card;

static inline uint64_t rtl_digest_read(uint64_t digest, uint64_t cycle, uint32_t address) {
  digest ^= cycle << 8 | address;
  return ms_random_next(&digest);
}

// The card does not own the core.
void rtl_card_init(rtl_card *card, const rtl_core_ops *ops, void *core, const memo_eeprom *eeprom);

// Its `advance` also stops after each edge that starts an EEPROM operation, and otherwise only
// where it must: when I/O changes or the port is violated.
ms_card rtl_card_as_card(rtl_card *card);

// For kernel.idle: so many periods pass with the clock stopped.
void rtl_card_idle(void *self, uint64_t periods);

#endif
