#include "memosim/bench/memo/memo_probes.h"
#include "memosim/bench/design/harness.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/verilator/rtl_types.h"

static const card_state_name LINK_STATES[] = {{MEMO_LINK_DEAF, "deaf"},
                                              {MEMO_LINK_LISTENING, "listening"},
                                              {MEMO_LINK_RECEIVING, "receiving"},
                                              {MEMO_LINK_REFUSING, "refusing"},
                                              {MEMO_LINK_SENDING, "sending"},
                                              {MEMO_LINK_WATCHING, "watching"},
                                              {0}};
static const card_state_name PHASES[] = {{MEMO_PHASE_RESET, "reset"},
                                         {MEMO_PHASE_REPLY, "reply"},
                                         {MEMO_PHASE_HEADER, "header"},
                                         {MEMO_PHASE_CHECK, "check"},
                                         {MEMO_PHASE_ACKNOWLEDGE, "acknowledge"},
                                         {MEMO_PHASE_DATA, "data"},
                                         {MEMO_PHASE_ATTEMPT, "attempt"},
                                         {MEMO_PHASE_WORK, "work"},
                                         {0}};
static const card_state_name MODES[] = {{MEMO_MODE_BLOCKED, "blocked"},
                                        {MEMO_MODE_ISSUER, "issuer"},
                                        {MEMO_MODE_USER, "user"},
                                        {MEMO_MODE_EMULATED, "emulated"},
                                        {0}};

typedef struct visitor {
  card_probe_visitor *visit;
  void *context;
  rtl_types types;
} visitor;

static void offer(const visitor *v, const char *scope, card_probe signal) {
  char *path = formatted("%s.%s", scope, signal.path);
  signal.path = path;
  v->visit(v->context, &signal);
  free(path);
}

#define PROBE(name, width_bits, field, names)              \
  (card_probe) {                                           \
    (name), (width_bits), &(field), .state_names = (names) \
  }

static void visit_model(const visitor *v, const memo_chip *chip) {
  offer(v, "model", PROBE("io_pull", 1, chip->link.pulls_low, NULL));
  offer(v, "model", PROBE("link_state", 3, chip->link.state, LINK_STATES));
  offer(v, "model", PROBE("rapid", 1, chip->link.rapid, NULL));
  offer(v, "model", PROBE("byte", 8, chip->link.byte, NULL));
  offer(v, "model", PROBE("transmissions", 3, chip->link.transmissions, NULL));
  offer(v, "model", PROBE("phase", 3, chip->exchange.phase, PHASES));
  offer(v, "model", PROBE("bytes_received", 4, chip->exchange.received, NULL));
  offer(v, "model", PROBE("bytes_sent", 3, chip->exchange.sent, NULL));
  offer(v, "model", PROBE("mode", 2, chip->security.mode, MODES));
  offer(v, "model", PROBE("access_bits", 8, chip->security.access_bits, NULL));
  offer(v, "model", PROBE("presented", 3, chip->security.presented, NULL));
}

static void visit_eeprom(const visitor *v, const char *scope, const memo_eeprom *eeprom) {
  offer(v, scope, PROBE("busy", 1, eeprom->busy, NULL));
  offer(v, scope, PROBE("program", 1, eeprom->op.program, NULL));
  offer(v, scope, PROBE("address", 6, eeprom->op.address, NULL));
  offer(v, scope, PROBE("data", 32, eeprom->op.data, NULL));
}

static void visit_rtl_signal(void *context, const probe *signal) {
  visitor *v = context;
  if (signal->width_bits == 0) {
    rtl_types_parse(&v->types, signal->value);
    return;
  }
  // The harness is ours, and no part of the design.
  const bool is_harnessed = strncmp(signal->scope, RTL_HARNESS_TOP, strlen(RTL_HARNESS_TOP)) == 0;
  if (is_harnessed && strchr(signal->scope, '.') == NULL) {
    return;
  }
  // Probes are read while the clock is low, so its copies inside the RTL would seem to stand still.
  if (strcmp(signal->name, "clk_i") == 0) {
    return;
  }
  // The top module is "rtl", whatever its own name.
  char *design_path = formatted("%s.%s", signal->scope, signal->name);
  char *path =
      formatted("rtl%s", strchr(design_path + (is_harnessed ? sizeof RTL_HARNESS_TOP : 0), '.'));
  rtl_types_offer(&v->types, design_path,
                  (card_probe){path, signal->width_bits, .value = signal->value}, v->visit,
                  v->context);
  free(path);
  free(design_path);
}

void memo_probes_visit(const memo_dut *dut, card_probe_visitor *visit, void *context) {
  visitor v = {visit, .context = context};
  const memo_chip *model = &dut->pair.model;
  const rtl_card *rtl = &dut->pair.rtl;
  if (dut->sim == SIM_BOTH) {
    offer(&v, "lockstep", PROBE("model_pulls_low", 1, model->link.pulls_low, NULL));
    offer(&v, "lockstep", PROBE("rtl_pulls_low", 1, rtl->out.io_pull, NULL));
  }
  if (dut->sim != SIM_RTL) {
    visit_model(&v, model);
    visit_eeprom(&v, "model.eeprom", &model->eeprom);
  }
  if (dut->sim != SIM_MODEL) {
    if (dut->sight == EEPROM_ON_PORT) {
      visit_eeprom(&v, "rtl.eeprom", &rtl->eeprom);
    }
    if (rtl->ops->visit_probes != NULL) {
      rtl->ops->visit_probes(rtl->core, visit_rtl_signal, &v);
      rtl_types_free(&v.types);
    }
  }
}
