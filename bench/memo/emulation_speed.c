// The scoreboard of --limits datasheet. A reader cannot tell from the line whether rapid mode has
// outlasted the start of emulation, so a second copy of the chip is asked.
#include <stdlib.h>

#include "memosim/bench/engines/lanes/loop.h"
#include "memosim/bench/memo/fixture.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"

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
    fixture_exchange(r, (fixture_command){DATASHEET_VERIFY, DATASHEET_COUNTER_0,
                                          DATASHEET_SAMPLE_CODE_0, DATASHEET_OK});
    fixture_exchange(r, (fixture_command){DATASHEET_RAPID, DATASHEET_RAPID_P2, 0, DATASHEET_OK});
    set_speed(r, true);
    fixture_exchange(r, (fixture_command){DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 0, DATASHEET_OK});
    set_speed(r, rapid);
    fixture_exchange(r, (fixture_command){DATASHEET_READ, 0x00, 0, DATASHEET_OK});
    answers = !r->now.failed;
    fixture_close(r);
  }
  free(r);
  return answers;
}

// It asks once a process.
static void tell_reader(void *argument) {
  session *s = argument;
  const dut_options *dut = &s->options.card.dut;
  static struct {
    bool asked;
    dut_options dut;
    emulation_speed speed;
  } last;
  if (!last.asked || last.dut.sim != dut->sim || last.dut.rtl_module != dut->rtl_module ||
      last.dut.rtl_variant != dut->rtl_variant || last.dut.engine != dut->engine ||
      last.dut.engine_command != dut->engine_command ||
      last.dut.eeprom_array != dut->eeprom_array) {
    last.asked = true;
    last.dut = *dut;
    // A chip that answers at neither speed is held to ours, and fails at its next command.
    last.speed = !answers_after_emulation(dut, true) && answers_after_emulation(dut, false)
                     ? EMULATION_ENDS_RAPID
                     : EMULATION_STAYS_RAPID;
  }
  s->reader.config.emulation_ends_rapid = last.speed == EMULATION_ENDS_RAPID;
}

// The answer serves every lane, so it is Verilator's.
static emulation_speed find_speed(session *s) {
  lanes_step_outside(tell_reader, s);
  return s->reader.config.emulation_ends_rapid ? EMULATION_ENDS_RAPID : EMULATION_STAYS_RAPID;
}

static void attach(void *self, session *s) {
  scoreboard *v = self;
  scoreboard_attach(v, s);
  v->find_emulation_speed = find_speed;
}

const scoreboard_kind memo_scoreboard = {"memo", sizeof(scoreboard), attach};
