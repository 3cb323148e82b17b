#include "memosim/bench/dut/model_probes.h"

#define PROBE(scope, name, width_bits, field) \
  { (scope), (name), (width_bits), sizeof(field), &(field) }

void model_probes_visit(const memo_chip *chip, probe_visitor *visit, void *context) {
  const probe probes[] = {
      PROBE("model", "io_pull", 1, chip->link.pulls_low),
      PROBE("model", "link_state", 3, chip->link.state),
      PROBE("model", "rapid", 1, chip->link.rapid),
      PROBE("model", "byte", 8, chip->link.byte),
      PROBE("model", "transmissions", 3, chip->link.transmissions),
      PROBE("model", "phase", 3, chip->exchange.phase),
      PROBE("model", "bytes_received", 4, chip->exchange.received),
      PROBE("model", "bytes_sent", 3, chip->exchange.sent),
      PROBE("model", "mode", 2, chip->security.mode),
      PROBE("model", "access_bits", 8, chip->security.access_bits),
      PROBE("model", "presented", 3, chip->security.presented),
  };
  for (size_t i = 0; i < sizeof probes / sizeof *probes; i++) {
    visit(context, &probes[i]);
  }
}

void eeprom_probes_visit(const memo_eeprom *eeprom, const char *scope, probe_visitor *visit,
                         void *context) {
  const probe probes[] = {
      PROBE(scope, "busy", 1, eeprom->busy),
      PROBE(scope, "program", 1, eeprom->op.program),
      PROBE(scope, "address", 6, eeprom->op.address),
      PROBE(scope, "data", 32, eeprom->op.data),
  };
  for (size_t i = 0; i < sizeof probes / sizeof *probes; i++) {
    visit(context, &probes[i]);
  }
}
