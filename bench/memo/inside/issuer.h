// A card issuer's terminal. It sends only lawful commands, and takes any lawful T=0. It works on a
// bare card, outside the run's own time, waveforms and checks.
#ifndef MEMOSIM_BENCH_MEMO_INSIDE_ISSUER_H
#define MEMOSIM_BENCH_MEMO_INSIDE_ISSUER_H

#include "memosim/bench/engines/rtl_card.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/sim/tester/tester.h"
#include "memosim/bench/support/error.h"

typedef struct issuer {
  kernel kernel;
  tester tester;
  bool is_lost;          // the card fell silent or left T=0: every status is 0 until issuer_power
  uint16_t status;       // of the last command
  uint32_t work_cycles;  // from the end of the last character that was sent, to SW1
} issuer;

// `card` is `rtl`, or wraps it. It has these contacts now: off, or else at rest at standard speed.
// The issuer must not move.
void issuer_begin(issuer *i, rtl_card *rtl, ms_card card, const ms_contacts *contacts);
// A cold reset and the ATR.
bool issuer_power(issuer *i);
void issuer_power_off(issuer *i);

// Each is true for 90 00.
bool issuer_read(issuer *i, unsigned address, uint32_t *word);
bool issuer_update(issuer *i, unsigned address, uint32_t word);
bool issuer_present(issuer *i, unsigned code, uint32_t value);
bool issuer_go_rapid(issuer *i);

// Reads the `wanted` words, one bit for each, into `words`, and returns those that it got. If need
// be it presents each code, first as `words` has it and then as `image` does; a code that the card
// accepts counts as read.
uint64_t issuer_look(issuer *i, uint64_t wanted, const uint32_t *image, uint32_t *words);

// Makes a card that is off, in issuer mode and holds `held` into one that holds `wanted`, and turns
// it off. What no issuer can reach is corrected in `wanted`. The error says what the card did
// wrong.
bool issuer_personalise(issuer *i, bool rapid, const uint32_t *held, uint32_t *wanted,
                        error_text *error);

#endif
