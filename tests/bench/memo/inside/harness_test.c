// Which contact each usual name is, and what is said of a top that does not fit.
#include "memosim/bench/design/harness.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/harness_contacts.h"
#include "memosim/tests/support/check.h"

static const struct {
  const char *direction, *names;
  contact_role role;
  bool inverted;
} CASES[] = {
    {"input", "VCC VDD vdd_core VDDIO AVDD vcc_ok_i supply_good pwr_good C1 VPWR por_n PORB",
     ROLE_VCC, false},
    {"input", "por power_fail vcc_ok_n brownout", ROLE_VCC, true},
    {"inout", "GND VSS vss_io DGND VGND C5", ROLE_GROUND, false},
    {"input", "RST rst_n rst_ni nRST RSTB resetn RESET_N i_rst cardRstN PAD_RST arst_n C2",
     ROLE_RST, false},
    {"input", "rst_p reset_h card_rst_high", ROLE_RST, true},
    {"input", "CLK clk_i clock SCLK CK sc_clk iClk pad_clk_in C3", ROLE_CLK, false},
    {"input", "clk_n CLKB", ROLE_CLK, true},
    {"inout", "IO io SIO I_O DATA IO_PAD pad_io sc_io C7 IO1", ROLE_PAD, false},
    {"input", "io_i IO_IN sio_in RX rxd din", ROLE_IN, false},
    {"output", "io_o IO_OUT TX txd dout", ROLE_OUT, false},
    {"output", "io_out_n", ROLE_OUT, true},
    {"output", "io_oe OE io_en IO_DIR io_pull_o io_pull_low io_drive_low tx_en sio_oe_o io_od",
     ROLE_ENABLE, false},
    {"output", "io_oe_n OEB io_oeb OEN io_t io_oe_no", ROLE_ENABLE, true},
    {"input", "VPP C4 C6 C8 AUX1 RFU2 test_mode scan_en scan_clk", ROLE_UNUSED, false},
    {"input", "test_n TESTB", ROLE_UNUSED, true},
    {"input", "mode ready trim nvm_working", ROLE_NONE, false},
    {"output", "busy irq debug_en led", ROLE_NONE, false},
};

static void names_give_roles(void) {
  for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
    string_list names = {0};
    string_list_add_words(&names, CASES[i].names);
    for (size_t k = 0; k < names.count; k++) {
      check_context("%s %s", CASES[i].direction, names.items[k]);
      const contact found = contact_of(&(rtl_port){names.items[k], CASES[i].direction, 1});
      CHECK_EQ(found.role, CASES[i].role);
      CHECK_EQ(found.inverted, CASES[i].inverted);
    }
    string_list_free(&names);
  }
}

static void one_message_names_every_fault(void) {
  const rtl_port ports[] = {{"CLK", "input", 1},
                            {"osc_clk", "input", 1},
                            {"IO", "inout", 1},
                            {"trim", "input", 4},
                            {"busy", "output", 1}};
  rtl_design design = {.top = strdup("die")};
  rtl_harness harness = {0};
  error_text error;
  CHECK(!rtl_harness_fit(&harness, ports, sizeof ports / sizeof *ports, &design, &error));
  CHECK_CONTAINS(error.text, "None is named like RST.");
  CHECK_CONTAINS(error.text, "could be CLK: input CLK, input osc_clk.");
  CHECK_CONTAINS(error.text, "nothing would drive it: input [3:0] trim.");
  rtl_design_free(&design);
}

int main(void) {
  RUN(names_give_roles);
  RUN(one_message_names_every_fault);
  return check_verdict();
}
