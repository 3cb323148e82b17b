// The lines of which sweeps are made. Unlike a life, a sweep is not played as it is written.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_SWEEP_WRITER_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_SWEEP_WRITER_H

#include <stdio.h>

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/memo/stimulus/apdu.h"
#include "memosim/bench/memo/stimulus/rng.h"

typedef struct sweep {
  FILE *out;
  rng rng;
  uint32_t codes[DATASHEET_CODES];
  unsigned turn;  // by the seed: where a choice that goes round begins
  bool by_datasheet;
  bool reads_back;  // after each Update and Verify, as the EEPROM is out of sight
  bool is_rapid;
  const dut_options *dut;
} sweep;

void sweep_set_word(sweep *s, unsigned address, uint32_t value);
void sweep_reset(sweep *s, bool cold);
void sweep_write(sweep *s, apdu command);
void sweep_send(sweep *s, unsigned ins, unsigned p2, unsigned p3, uint32_t data);
// Verify gets the right code and a code keeps its value, so that the rights last.
void sweep_send_header(sweep *s, unsigned ins, unsigned p2, unsigned p3);
void sweep_read(sweep *s, unsigned address);
void sweep_update(sweep *s, unsigned address, uint32_t value);
void sweep_verify(sweep *s, unsigned code, uint32_t value);
void sweep_present(sweep *s, unsigned code);
void sweep_emulate(sweep *s);
// Rapid mode makes a command forty times cheaper. The second also emulates, with CSC 1 and 2.
void sweep_start_rapid(sweep *s);
void sweep_start_emulation(sweep *s);
// If it reads back, it reads words that nothing should have changed.
void sweep_audit(sweep *s);

// sweep_sequences.c
enum { SWEEP_EVENT_PARTS = 17 * 6, SWEEP_RIGHTS_PARTS = 6 * 8 + 9, SWEEP_TRANSACTION_PARTS = 16 };
void sweep_accesses_around_events(sweep *s, unsigned part);
void sweep_words_under_rights(sweep *s, unsigned part);
void sweep_last_transactions(sweep *s, unsigned part);
void sweep_interrupted_transactions(sweep *s, unsigned part);
void sweep_long_session(sweep *s, unsigned part);

#endif
