// The chip that a proof is about: its gates, and where its contacts and its EEPROM are.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_CHIP_H
#define MEMOSIM_BENCH_MEMO_PROVE_CHIP_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/engines/symbolic/circuit.h"
#include "memosim/bench/memo/prove/variables.h"

typedef struct proved_chip {
  dut_options dut;  // for Verilator
  circuit circuit;
  literal vcc_ok, rst_n, io, io_pull;
  literal read, request, program, busy, address[6], wdata[WORD_BITS], rdata[WORD_BITS];
  bool has_array;  // in place of the port
  literal array[DATASHEET_WORDS][WORD_BITS];
  uint32_t eeprom_cycles;
  bool emulation_ends_rapid;
} proved_chip;

// `dut` is the caller's to set. The first call
// asks the chip on Verilator for what it chooses itself, and the second gets its gates.
bool proved_chip_open(proved_chip *chip, error_text *error);
// Free the circuit even if this fails.
bool proved_chip_load(proved_chip *chip, error_text *error);

#endif
