#include "memosim/bench/engines/dut_options.h"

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
    {"--profile", "FILE", "a chip's own figures in place of our rulings (memosim profile)",
     OPTION(INPUT, profile)},
    {0}};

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
