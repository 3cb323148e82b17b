// The one way to a simulated chip. Every engine gives the chip at its pins (rtl_core.h), and
// rtl_card makes a card of that, so no campaign knows what simulates its chip.
#ifndef MEMOSIM_BENCH_ENGINES_ENGINE_H
#define MEMOSIM_BENCH_ENGINES_ENGINE_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/engines/verilator/rtl_core.h"

// The choices of --engine, in its order.
typedef enum engine_name {
  ENGINE_DEFAULT,
  ENGINE_VERILATOR,
  ENGINE_LANES,
  ENGINE_ICARUS
} engine_name;

// It ends with ops->destroy(core).
typedef struct engine_chip {
  const rtl_core_ops *ops;
  void *core;
  bool eeprom_is_inside;  // the chip has only its contacts, and its ee_ outputs stay low
} engine_chip;

// One chip, unpowered. The lanes run only whole campaigns, so for them it is Verilator's.
bool engine_open_chip(const dut_options *dut, engine_chip *chip, error_text *error);

// Whether the chip runs in a simulator's own process: --engine icarus or --engine-command. Nothing
// may then hand it to Verilator or the lanes, which would drop its delays and its X.
bool engine_is_outside(const dut_options *dut);

// What engine_open_chip uses, as JSON names it: "verilator", "icarus" or "command".
const char *engine_chip_name(const dut_options *dut);

#endif
