// How much of a chip's EEPROM the bench can see.
#ifndef MEMOSIM_BENCH_MEMO_INSIDE_SIGHT_H
#define MEMOSIM_BENCH_MEMO_INSIDE_SIGHT_H

#include "memosim/bench/engines/dut_options.h"

typedef enum eeprom_sight {
  EEPROM_ON_PORT,       // it is the bench's own: each erase and program
  EEPROM_BY_BACK_DOOR,  // --eeprom-array: each word that changes
  EEPROM_UNSEEN,        // only what Read gives
} eeprom_sight;

// These two open the chip if this process has not yet. If it does not open they answer as for the
// port, and leave the error to whoever opens it next.
eeprom_sight eeprom_sight_of(const dut_options *options);
// The length of an operation that generated scripts must reckon with, or 0 if they may choose.
uint32_t eeprom_cycles_of(const dut_options *options);

#endif
