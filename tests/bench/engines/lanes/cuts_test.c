// The lanes find each cycle at which a cut leaves a new state in the RTL's registers.
#include "memosim/bench/engines/lanes/cuts.h"

#include <stdlib.h>

#include "memosim/bench/engines/lanes/engine.h"
#include "memosim/tests/support/check.h"

enum { CYCLES = 300, FIRST_CYCLE = 50 };

static tape record_waking(void) {
  uint32_t words[MEMO_WORDS];
  memo_chip model;
  memo_sample_words(words);
  memo_init(&model, words);
  tape storage = {0};
  tape_recorder recorder;
  tape_record(&recorder, &storage, memo_card(&model), &model.eeprom);
  const ms_card card = tape_recorder_as_card(&recorder);
  card.ops->set_contacts(card.self, &(ms_contacts){.vcc_mv = 5000, .rst = true, .io = true});
  CHECK_EQ(card.ops->advance(card.self, CYCLES), CYCLES);
  const tape run = tape_take(&recorder);
  tape_free(&storage);
  return run;
}

int main(int argc, char **argv) {
  lanes_engine engine;
  const dut_options forgetful = {.rtl_module = argv[argc - 1], .engine = ENGINE_LANES};
  if (!engine_open(&engine, (engine_wish){.dut = &forgetful})) {
    return EXIT_FAILURE;
  }
  CHECK(!engine.code.cuts_clear_all);
  tape run = record_waking();
  uint8_t *news = cuts_find_new_states(&engine.code, &run, FIRST_CYCLE);
  for (uint64_t cycle = FIRST_CYCLE; cycle <= CYCLES; cycle++) {
    // Edge 100 sets the register, and edge 101 clears it.
    CHECK_EQ(news[cycle - FIRST_CYCLE], cycle == 101 || cycle == 102 ? CUTS_RST_IS_NEW : 0);
  }
  free(news);
  tape_free(&run);
  engine_close(&engine);

  CHECK(engine_open(&engine, (engine_wish){.dut = &(dut_options){.engine = ENGINE_LANES}}));
  CHECK(engine.code.cuts_clear_all);
  engine_close(&engine);
  return check_verdict();
}
