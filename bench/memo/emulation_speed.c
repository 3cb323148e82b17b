#include "memosim/bench/memo/emulation_speed.h"

#include <stdlib.h>

#include "memosim/bench/memo/fixture.h"

enum { SWITCH_CYCLES = 16 * MS_DEFAULT_ETU_CYCLES };

static void set_speed(testbench *r, bool rapid) {
  testbench_do(r, (tester_step){TESTER_WAIT, .to = SWITCH_CYCLES});
  testbench_do(r, (tester_step){TESTER_SPEED, .value = rapid});
}

static bool answers_after_emulation(const dut_options *dut, bool rapid) {
  testbench *r = allocated(malloc(sizeof *r));
  error_text error;
  bool answers = testbench_open(r, dut, &error);
  if (answers) {
    r->has_timed_out = true;  // silence is one of the two outcomes
    testbench_power(r);
    testbench_receive_atr(r);
    testbench_exchange(r, (testbench_command){TESTBENCH_VERIFY, 0x07, 0xAAAAAAAA, TESTBENCH_OK});
    testbench_exchange(r, (testbench_command){TESTBENCH_RAPID, 0x3B, 0, TESTBENCH_OK});
    set_speed(r, true);
    testbench_exchange(r, (testbench_command){TESTBENCH_VERIFY, 0x3A, 0, TESTBENCH_OK});
    set_speed(r, rapid);
    testbench_exchange(r, (testbench_command){TESTBENCH_READ, 0x00, 0, TESTBENCH_OK});
    answers = !r->now.failed;
    testbench_close(r);
  }
  free(r);
  return answers;
}

emulation_speed emulation_speed_of(const dut_options *dut) {
  static struct {
    bool asked;
    dut_options dut;
    emulation_speed speed;
  } last;
  if (!last.asked || last.dut.sim != dut->sim || last.dut.rtl_module != dut->rtl_module ||
      last.dut.rtl_variant != dut->rtl_variant) {
    last.asked = true;
    last.dut = *dut;
    // A chip that answers at neither speed is held to ours, and fails at its next command.
    last.speed = !answers_after_emulation(dut, true) && answers_after_emulation(dut, false)
                     ? EMULATION_ENDS_RAPID
                     : EMULATION_STAYS_RAPID;
  }
  return last.speed;
}
