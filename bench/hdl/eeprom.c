// memosim_eeprom: the EEPROM macro for a Memo's RTL. It is the bench's own rtl_card, around a core
// whose pins are the testbench's, so its timing, its tears and its checks are those of `memosim
// run`.
#include "memosim/bench/hdl/part.h"
#include "memosim/bench/memo/memo_kind.h"
#include "memosim/bench/sim/session/session.h"

typedef struct eeprom_part {
  part part;
  session session;  // its card's EEPROM is loaded and saved
  rtl_card macro;
  rtl_outputs asked;  // at the coming edge
  bool asked_unknown;
  bool unknown_reported, violation_reported;
} eeprom_part;

static void set_nothing(void *core, const rtl_inputs *in, rtl_outputs *out) {
  (void)core, (void)in, (void)out;
}

static uint64_t run_one_cycle(void *core, uint64_t max_cycles, rtl_outputs *out) {
  (void)core, (void)max_cycles, (void)out;
  return 1;
}

static void on_levels(part *p) {
  const ms_card card = rtl_card_as_card(&((eeprom_part *)p)->macro);
  const ms_contacts contacts = part_contacts(p->levels);
  card.ops->set_contacts(card.self, &contacts);
}

static void on_edge(part *p) {
  eeprom_part *e = (eeprom_part *)p;
  rtl_card *macro = &e->macro;
  if (e->asked_unknown && macro->in.vcc_ok && macro->in.rst_n && !e->unknown_reported) {
    e->unknown_reported = true;
    part_say_at(p, MEMOSIM_HDL_ERROR, p->now_ps, "the EEPROM port is X or Z");
  }
  const ms_card card = rtl_card_as_card(macro);
  macro->out = e->asked_unknown || !macro->in.vcc_ok ? (rtl_outputs){0} : e->asked;
  if (card.ops->advance(card.self, 1) == 0) {
    if (!e->violation_reported) {
      part_say_at(p, MEMOSIM_HDL_ERROR, p->now_ps, "the chip violates the EEPROM port: %s",
                  macro->port_violation);
    }
    e->violation_reported = true;
    macro->port_violation = NULL;
    macro->out = (rtl_outputs){0};
    card.ops->advance(card.self, 1);
  }
  e->asked = (rtl_outputs){0};
  e->asked_unknown = false;
}

static int outputs(part *p) {
  const bool powered = (p->latest_levels & PART_POWERED) == PART_POWERED;
  return powered && ((eeprom_part *)p)->macro.in.ee_busy ? MEMOSIM_HDL_BUSY : 0;
}

static void close_eeprom(part *p) {
  eeprom_part *e = (eeprom_part *)p;
  if (p->broken) {
    return;
  }
  memo_eeprom_cut(&e->macro.eeprom);
  memo_of(&e->session.card)->pair.model.eeprom = e->macro.eeprom;
  error_text error;
  if (!session_save(&e->session, &error)) {
    part_say(p, MEMOSIM_HDL_ERROR, "%s", error.text);
  }
  session_close(&e->session);
}

static const part_kind KIND = {on_levels, on_edge, outputs, close_eeprom};

int memosim_hdl_eeprom_open(const char *name, const char *image, const char *save,
                            int eeprom_cycles, int seed) {
  static const rtl_core_ops PINS = {.set = set_nothing, .run = run_one_cycle};
  eeprom_part *e = part_create(&KIND, sizeof *e, name);
  part *p = &e->part;
  session_options options = {.card.dut.sim = SIM_MODEL, .no_monitor = true};
  error_text error;
  const bool opened = part_set_option(p, &options, "--image", image, &error) &&
                      part_set_option(p, &options, "--save", save, &error) &&
                      part_set_number(p, &options, "--eeprom-cycles", eeprom_cycles, &error) &&
                      part_set_number(p, &options, "--seed", seed, &error) &&
                      session_open(&e->session, &options, &error);
  if (opened) {
    rtl_card_init(&e->macro, &PINS, NULL, memo_dut_eeprom(memo_of(&e->session.card)));
  }
  return part_opened(p, opened, &error);
}

int memosim_hdl_eeprom_port(int number, int read, int request, int program, int address, int data,
                            int data_unknown) {
  eeprom_part *e = part_find(number, &KIND);
  if (e != NULL) {
    e->asked = (rtl_outputs){.ee_read = read > 0,
                             .ee_req = request > 0,
                             .ee_program = program > 0,
                             .ee_addr = (uint8_t)((unsigned)address % MEMO_WORDS),
                             .ee_wdata = (uint32_t)data};
    e->asked_unknown = read < 0 || request < 0 || (read + request > 0 && address < 0) ||
                       (request > 0 && (program < 0 || (program > 0 && data_unknown != 0)));
  }
  return 0;
}

int memosim_hdl_eeprom_read_data(int number) {
  const eeprom_part *e = part_find(number, &KIND);
  return e != NULL ? (int)e->macro.in.ee_rdata : 0;
}
