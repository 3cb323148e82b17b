#include "memosim/bench/engines/engine.h"

#include <inttypes.h>

#include "memosim/bench/engines/lanes/chip.h"
#include "memosim/bench/engines/outside/outside_core.h"
#include "memosim/bench/engines/verilator/rtl_source.h"

static bool open_verilated(const dut_options *dut, engine_chip *chip, error_text *error) {
  if (!rtl_source_expose_array(dut->rtl_module, dut->eeprom_array, error)) {
    return false;
  }
  chip->ops = rtl_source_find(dut->rtl_module, dut->probed, error);
  if (chip->ops == NULL) {
    return false;
  }
  chip->eeprom_is_inside = rtl_source_has_design(dut->rtl_module) &&
                           rtl_source_design(dut->rtl_module, error)->harness.eeprom_inside;
  chip->core = chip->ops->create((uint32_t)dut->rtl_random_seed, (uint32_t)dut->rtl_variant);
  return chip->core != NULL ||
         error_set(error, "--rtl-variant %" PRIu64 ": the RTL has no input variant_i that holds it",
                   dut->rtl_variant);
}

bool engine_open_chip(const dut_options *dut, engine_chip *chip, error_text *error) {
  *chip = (engine_chip){0};
  if (lanes_are_here()) {
    *chip = lane_chip_open();
    return true;
  }
  if (engine_is_outside(dut)) {
    return outside_open(dut, chip, error);
  }
  return open_verilated(dut, chip, error);
}

bool engine_is_outside(const dut_options *dut) {
  return dut->engine == ENGINE_ICARUS || dut->engine_command != NULL;
}

const char *engine_chip_name(const dut_options *dut) {
  if (dut->engine_command != NULL) {
    return "command";
  }
  return dut->engine == ENGINE_ICARUS ? "icarus" : "verilator";
}
