// The things that can happen to a card, each as a few script lines.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_SEQUENCES_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_SEQUENCES_H

#include "memosim/bench/memo/stimulus/faults.h"

typedef struct writer {
  generator generator;
  rng rng;
  unsigned fault_percent;  // of commands
  unsigned cut_percent;
  unsigned derail_percent;  // of commands with faults
  unsigned stuck_percent;   // of presentations, whose counter then has stuck cells
  uint64_t unread;          // bit n: word n of an unseen EEPROM may have changed since it was read
} writer;

// A value for a word, with a lean to its edge cases.
uint32_t sequence_word_for(writer *w, uint8_t address);
// Gives a word a value, with the card off.
void sequence_set_word(writer *w, uint8_t address, uint32_t value);
// Makes these cells of a word keep their values, and frees its others.
void sequence_stick(writer *w, uint8_t address, uint32_t cells);
// Resets the card until it is ready for a command.
void sequence_start(writer *w);

// These do nothing unless the card is ready for a command.
void sequence_update(writer *w, uint8_t address, uint32_t value);
void sequence_present(writer *w, unsigned code);  // the right one, unless the card has it already
void sequence_attempt(writer *w, unsigned code);  // right or wrong
void sequence_read_balance(writer *w, unsigned purse);
// The `unread` words that it may read; `at_any_cost`, it presents the codes that they need.
void sequence_read_back(writer *w, bool at_any_cost);
void sequence_emulate(writer *w);
void sequence_go_rapid(writer *w);

// And these choose their own arguments.
void sequence_read_any(writer *w);
void sequence_refuse_until_mute(writer *w);
void sequence_update_any(writer *w);
void sequence_present_any(writer *w);
void sequence_change_code(writer *w);
void sequence_purchase(writer *w);
void sequence_odd_header(writer *w);
void sequence_disturb(writer *w);

#endif
