#include "memosim/bench/engines/dut_options.h"

#include "memosim/bench/engines/engine.h"
#include "memosim/model/memo/eeprom.h"

#define OPTION_VALUES dut_options
const option_spec DUT_OPTIONS[] = {
    {"--limits", "datasheet|rulings",
     "datasheet: judge any design, by it and ISO 7816-3 alone (default: our rulings too)",
     OPTION(CHOICE, limits)},
    {"--sim", "model|rtl|both", "what plays the chip (default: both, in lockstep)",
     OPTION(CHOICE, sim)},
    {"--rtl", "PATH", "your own RTL: a folder, a .v or .sv file, a .f list or a built module",
     OPTION(INPUT, rtl_module)},
    {"--rtl-variant", "N", "the value for the RTL's input variant_i, if it has one",
     OPTION(NUMBER, rtl_variant), 0, UINT32_MAX},
    {"--rtl-random-init", "SEED", "start the RTL's registers at random values",
     OPTION(NUMBER, rtl_random_seed), 1, INT32_MAX},
    {"--eeprom-array", "NAME", "the chip's own EEPROM array, named from its top, as u_ee.mem",
     OPTION(TEXT, eeprom_array)},
    {"--chip-image", "FILE",
     "what a chip holds whose EEPROM cannot be seen (default: --image, or the sample card)",
     OPTION(INPUT, chip_image)},
    {"--engine", "verilator|lanes|icarus",
     "what simulates the RTL (default: the quicker of the first two)", OPTION(CHOICE, engine)},
    {"--engine-command", "CMD", "start your own simulator, on a testbench with memosim_slot",
     OPTION(TEXT, engine_command)},
    {"--engine-timeout", "SECONDS", "such a simulator has stalled after this silence (default: 60)",
     OPTION(NUMBER, engine_timeout_s), 1, 1000000},
    {"--profile", "FILE", "a chip's own figures in place of our rulings (memosim profile)",
     OPTION(INPUT, profile)},
    {0}};

const option_spec DUT_LIFE_OPTIONS[] = {
    {"--eeprom-cycles", "N", "the length of every EEPROM operation (default: each life's own)",
     OPTION(NUMBER, life_eeprom_cycles), MEMO_EEPROM_MIN_CYCLES, MEMO_EEPROM_MAX_CYCLES},
    {0}};

const option_spec DUT_IMAGE_OPTIONS[] = {
    {"--image", "FILE", "the same as --chip-image", OPTION(INPUT, chip_image)}, {0}};

bool dut_names_rtl(const dut_options *options) {
  return options->rtl_module != NULL || options->rtl_variant != 0 ||
         options->rtl_random_seed != 0 || options->eeprom_array != NULL ||
         engine_is_outside(options);
}

dut_options dut_model_of(const dut_options *options) {
  return (dut_options){.limits = options->limits,
                       .sim = SIM_MODEL,
                       .profile = options->profile,
                       .life_eeprom_cycles = options->life_eeprom_cycles,
                       .probed = options->probed};
}

bool dut_is_judged_by_datasheet(const dut_options *options) {
  return options->limits == LIMITS_DATASHEET;
}

dut_sim dut_chosen_sim(const dut_options *options) {
  if (options->sim == SIM_MODEL || options->sim == SIM_RTL) {
    return (dut_sim)options->sim;
  }
  return dut_is_judged_by_datasheet(options) ? SIM_RTL : SIM_BOTH;
}

const char *dut_sim_description(dut_sim sim) {
  if (sim == SIM_MODEL) {
    return "the model";
  }
  return sim == SIM_RTL ? "the RTL" : "model and RTL in lockstep";
}
