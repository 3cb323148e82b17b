// What the model's pins did in a run, for the lanes to play to the RTL. As long as the RTL answers
// as the model did, the reader would have done the same with it.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_TAPE_H
#define MEMOSIM_BENCH_ENGINES_LANES_TAPE_H

#include "memosim/bench/engines/lanes/planes.h"
#include "memosim/model/memo/memo.h"

enum {
  TAPE_IO = 1 << PLANE_IO,
  TAPE_PULL = 1 << PLANE_WANT_PULL,
  TAPE_TICK = 1 << PLANE_TICK,
  TAPE_VCC = 1 << PLANE_VCC,
  TAPE_RST = 1 << PLANE_RST,
  TAPE_BUSY = 1 << PLANE_BUSY,
  TAPE_REQUEST = 1 << PLANE_WANT_REQUEST,
  TAPE_WATCH = 1 << PLANE_WATCH,
  TAPE_CYCLE = TAPE_TICK | TAPE_WATCH,  // with both, a step is one of the card's cycles
};

enum { TAPE_MAX_STEPS = 4095 };

// Steps over which the pins hold.
typedef struct tape_stretch {
  uint16_t steps;
  uint8_t pins;
  uint8_t word_count;  // of the tape's `words`, which the EEPROM holds from here on
} tape_stretch;

typedef struct tape {
  tape_stretch *stretches;
  size_t stretch_count;
  // In order: each word that the EEPROM comes to hold, and each request that the chip must make.
  memo_eeprom_op *words;
  size_t word_count;
  uint64_t cycles;
} tape;

// A card around the model. Plain data: a copy is a snapshot, and restoring it rewinds the tape.
typedef struct tape_recorder {
  tape *storage;  // its counts are the capacities
  size_t stretch_count, word_count;
  uint64_t cycles;

  // Private.
  ms_card inner;
  const memo_eeprom *eeprom;
  uint32_t words[MEMO_WORDS];  // as the tape has them
  tape_stretch last;           // not yet stored, as it may grow
  uint8_t pins, new_words;
} tape_recorder;

// The model must be off, and must not have run. `storage` starts zeroed, serves any number of
// recordings in turn, and is for the caller to free. The recorder must not move.
void tape_record(tape_recorder *r, tape *storage, ms_card model, const memo_eeprom *eeprom);
ms_card tape_recorder_as_card(tape_recorder *r);

// A copy of what has been recorded so far.
tape tape_take(const tape_recorder *r);
tape tape_copy(const tape *t);
void tape_free(tape *t);

// Makes the tape expect the opposite of what the model did with I/O, from the start of a stretch
// that `choice` picks. Returns that cycle, or 0 if the tape has none.
uint64_t tape_spoil(tape *t, uint64_t choice);

#endif
