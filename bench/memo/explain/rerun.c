#include "memosim/bench/memo/explain/rerun.h"

#include "memosim/bench/support/interrupt.h"

static void on_expectation(void *self, size_t line, bool held, const char *text) {
  rerun *r = self;
  if (!held && !finding_exists(&r->expectation)) {
    finding_set(&r->expectation, FINDING_OTHER, FINDING_SCRIPT, "expect", 0, "line %zu: %s", line,
                text);
  }
}

dut_options rerun_model_options(const explain_request *request) {
  return dut_model_of(&request->options->card.dut);
}

dut_options rerun_rtl_options(const explain_request *request) {
  dut_options dut = request->options->card.dut;
  dut.sim = SIM_RTL;
  dut.limits = LIMITS_DATASHEET;
  return dut;
}

bool rerun_open(rerun *r, const explain_request *request, const dut_options *dut,
                tracker_listener *listener, void *context, error_text *error) {
  session_options options = *request->options;
  options.card.dut = *dut;
  options.save = options.stimulus = NULL;
  options.trace = (trace_options){0};
  session_choose_cycle_kernel(&options);
  // The image may have come from a pipe, or been saved over since.
  options.card.image = request->failed != NULL ? NULL : options.card.image;
  *r = (rerun){.steps = request->steps};
  if (!session_open(&r->session, &options, error)) {
    return false;
  }
  for (uint8_t address = 0; request->failed != NULL && address < MEMO_WORDS; address++) {
    const uint32_t word = memo_first_words(&request->failed->card)[address];
    memo_dut_set_word(memo_of(&r->session.card), address, word);
  }
  // The reader stays that of the run, whatever limits judge the card.
  session_configure_reader(&r->session, &request->options->card.dut);
  tracker_attach(&r->pins, &r->session, listener, context);
  player_init(&r->player, &r->session,
              (player_listener){.on_expectation = on_expectation, .self = r});
  return true;
}

void rerun_close(rerun *r) {
  player_free(&r->player);
  session_close(&r->session);
}

bool rerun_step(rerun *r) {
  if (r->played == r->steps->count || r->session.kernel.halted || interrupt_signal() != 0) {
    return false;
  }
  player_play(&r->player, &(script){r->steps->name, &r->steps->steps[r->played++], 1});
  return true;
}

bool rerun_idle(rerun *r, uint64_t cycles) {
  kernel *k = &r->session.kernel;
  const uint64_t before = k->cycles;
  const ms_port port = wire_faults_port(&r->session.wires);
  port.ops->wait(port.self, k->reader.clock_running ? cycles : 0);
  return k->cycles != before && interrupt_signal() == 0;
}

bool rerun_begins_command(const tracker *pins, tracker_event event) {
  return event == TRACKER_WOKE || (event == TRACKER_STARTED && pins->phase == TRACKER_CLA &&
                                   !pins->character.from_card && pins->character.transmission == 1);
}
