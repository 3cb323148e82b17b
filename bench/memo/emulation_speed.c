#include "memosim/bench/memo/emulation_speed.h"

#include <stdlib.h>

#include "memosim/bench/memo/fixture.h"

enum { SWITCH_CYCLES = 16 * MS_DEFAULT_ETU_CYCLES };

static void set_speed(fixture *r, bool rapid) {
  fixture_do(r, (tester_step){TESTER_WAIT, .to = SWITCH_CYCLES});
  fixture_do(r, (tester_step){TESTER_SPEED, .value = rapid});
}

static bool answers_after_emulation(const dut_options *dut, bool rapid) {
  fixture *r = allocated(malloc(sizeof *r));
  error_text error;
  bool answers = fixture_open(r, dut, &error);
  if (answers) {
    r->has_timed_out = true;  // silence is one of the two outcomes
    fixture_power(r);
    fixture_receive_atr(r);
    fixture_exchange(r, (fixture_command){FIXTURE_VERIFY, 0x07, 0xAAAAAAAA, FIXTURE_OK});
    fixture_exchange(r, (fixture_command){FIXTURE_RAPID, 0x3B, 0, FIXTURE_OK});
    set_speed(r, true);
    fixture_exchange(r, (fixture_command){FIXTURE_VERIFY, 0x3A, 0, FIXTURE_OK});
    set_speed(r, rapid);
    fixture_exchange(r, (fixture_command){FIXTURE_READ, 0x00, 0, FIXTURE_OK});
    answers = !r->now.failed;
    fixture_close(r);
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
