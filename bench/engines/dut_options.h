// What plays a card that has RTL: its model, the RTL, or both.
#ifndef MEMOSIM_BENCH_ENGINES_DUT_OPTIONS_H
#define MEMOSIM_BENCH_ENGINES_DUT_OPTIONS_H

#include "memosim/bench/support/options.h"

typedef enum dut_sim { SIM_DEFAULT, SIM_MODEL, SIM_RTL, SIM_BOTH } dut_sim;

typedef enum dut_limits { LIMITS_DEFAULT, LIMITS_DATASHEET, LIMITS_RULINGS } dut_limits;

// All zero is lockstep with the program's own RTL.
typedef struct dut_options {
  unsigned limits;  // a dut_limits
  unsigned sim;     // a dut_sim
  const char *rtl_module;
  uint64_t rtl_variant;
  uint64_t rtl_random_seed;
  const char *profile;
  unsigned engine;  // an engine_name
  const char *engine_command;
  uint64_t engine_timeout_s;
  const char *eeprom_array;
  const char *chip_image;
  uint64_t life_eeprom_cycles;  // unless 0, generated scripts use no other length of an operation
  bool probed;                  // no flag sets this: whoever draws waveforms does
} dut_options;

extern const option_spec DUT_OPTIONS[];
// For a command that has a --limits of its own.
#define DUT_OPTIONS_BUT_LIMITS (DUT_OPTIONS + 1)
// For a command that generates its scripts: --eeprom-cycles.
extern const option_spec DUT_LIFE_OPTIONS[];

// For a command that has no --image of its own: that name for --chip-image.
extern const option_spec DUT_IMAGE_OPTIONS[];

// Whether an option asks for RTL, or says how to simulate it.
bool dut_names_rtl(const dut_options *options);
// The same chip with no RTL.
dut_options dut_model_of(const dut_options *options);

bool dut_is_judged_by_datasheet(const dut_options *options);

// Never SIM_DEFAULT. The datasheet leaves time free, so under its limits there is no lockstep.
dut_sim dut_chosen_sim(const dut_options *options);

// "the model", "the RTL" or "model and RTL in lockstep".
const char *dut_sim_description(dut_sim sim);

#endif
