#include "memosim/bench/memo/inside/sight.h"

eeprom_sight eeprom_sight_of(const dut_options *options) {
  (void)options;
  return EEPROM_ON_PORT;
}

uint32_t eeprom_cycles_of(const dut_options *options) {
  return (uint32_t)options->life_eeprom_cycles;
}
