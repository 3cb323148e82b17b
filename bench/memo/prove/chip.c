#include "memosim/bench/memo/prove/chip.h"

#include <stdlib.h>

#include "memosim/bench/design/builtin_design.h"
#include "memosim/bench/design/harness.h"
#include "memosim/bench/engines/lanes/cycle.h"
#include "memosim/bench/engines/lanes/synthesis.h"
#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/memo/inside/survey.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"

bool proved_chip_open(proved_chip *chip, error_text *error) {
  session *s = allocated(malloc(sizeof *s));
  const bool opens = session_open(s, &(session_options){.card.dut = chip->dut}, error);
  if (opens) {
    const uint32_t own_cycles = eeprom_cycles_of(&chip->dut);
    chip->has_array = eeprom_sight_of(&chip->dut) == EEPROM_BY_BACK_DOOR;
    chip->eeprom_cycles = own_cycles != 0 ? own_cycles : MEMO_EEPROM_DEFAULT_CYCLES;
    chip->emulation_ends_rapid =
        ((const scoreboard *)s->scoreboard)->find_emulation_speed(s) == EMULATION_ENDS_RAPID;
    session_close(s);
  }
  free(s);
  return opens;
}

static bool find_array(proved_chip *chip, error_text *error) {
  const array_layout *cells = &eeprom_survey_of(&chip->dut, true, NULL, error)->layout;
  const unsigned width = cells->shape.width_bits;
  for (unsigned i = 0; i < DATASHEET_WORDS * WORD_BITS; i++) {
    const unsigned part = i % WORD_BITS / width;
    const unsigned element = i / WORD_BITS * (WORD_BITS / width) +
                             (cells->high_first ? WORD_BITS / width - 1 - part : part);
    const literal cell =
        circuit_find(&chip->circuit, width == 1 ? "%s.%s[%u]" : "%s.%s[%u][%u]",
                     RTL_HARNESS_INSTANCE, chip->dut.eeprom_array, element, i % width);
    if (cell / 2 < chip->circuit.first_register || cell / 2 >= chip->circuit.first_gate) {
      return error_set(error, "Yosys makes no register of bit %u of %s[%u]", i % width,
                       chip->dut.eeprom_array, element);
    }
    chip->array[i / WORD_BITS][i % WORD_BITS] = cell ^ cells->inverted;
  }
  return true;
}

static void find_ports(proved_chip *chip) {
  circuit *c = &chip->circuit;
  circuit_drop_output(c, CYCLE_DOUBT);
  circuit_tie(c, circuit_find(c, "clk_i"), true);
  circuit_tie(c, circuit_find(c, "variant_i"), (chip->dut.rtl_variant & 1) != 0);
  for (unsigned bit = 0; bit < WORD_BITS; bit++) {
    circuit_tie(c, circuit_find(c, "variant_i[%u]", bit), (chip->dut.rtl_variant >> bit & 1) != 0);
  }
  chip->vcc_ok = circuit_find(c, "vcc_ok_i");
  chip->rst_n = circuit_find(c, "rst_ni");
  chip->io = circuit_find(c, "io_i");
  chip->io_pull = circuit_find(c, "io_pull_o");
  chip->read = circuit_find(c, "ee_read_o");
  chip->request = circuit_find(c, "ee_req_o");
  chip->program = circuit_find(c, "ee_program_o");
  chip->busy = circuit_find(c, "ee_busy_i");
  for (unsigned bit = 0; bit < WORD_BITS; bit++) {
    chip->address[bit % 6] = circuit_find(c, "ee_addr_o[%u]", bit % 6);
    chip->wdata[bit] = circuit_find(c, "ee_wdata_o[%u]", bit);
    chip->rdata[bit] = circuit_find(c, "ee_rdata_i[%u]", bit);
  }
}

bool proved_chip_load(proved_chip *chip, error_text *error) {
  const char *path =
      chip->dut.rtl_module != NULL ? chip->dut.rtl_module : builtin_design_path(error);
  if (eeprom_sight_of(&chip->dut) == EEPROM_UNSEEN) {
    return error_set(error, "the EEPROM is inside the chip: name its array with --eeprom-array");
  }
  if (path != NULL && !rtl_source_has_design(path)) {
    return error_set(error, "a proof needs the RTL's source, and --rtl names a built module");
  }
  const rtl_elaboration *design = path != NULL ? rtl_source_design(path, error) : NULL;
  char *graph = design != NULL ? synthesis_graph(&(synthesis){.design = design}, error) : NULL;
  const bool loads = graph != NULL && circuit_load(&chip->circuit, graph, error);
  free(graph);
  if (loads) {
    find_ports(chip);
  }
  return loads && (!chip->has_array || find_array(chip, error));
}
