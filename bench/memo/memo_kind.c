#include "memosim/bench/memo/memo_kind.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/inside/read_back.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/memo/memo_probes.h"

static_assert((int)CARD_EEPROM_MIN_CYCLES == MEMO_EEPROM_MIN_CYCLES &&
                  (int)CARD_EEPROM_MAX_CYCLES == MEMO_EEPROM_MAX_CYCLES,
              "the macro takes every --eeprom-cycles");

typedef struct opened_memo {
  memo_dut dut;
  stimulus_recorder recorder;
  uint32_t first_words[MEMO_WORDS];
  monitor_memo watched_figures;
} opened_memo;

static void *open_memo(const card_options *options, error_text *error) {
  uint32_t words[MEMO_WORDS];
  if (!memo_image_load(options->image, words, error)) {
    return NULL;
  }
  memo_eeprom eeprom;
  memo_eeprom_init(&eeprom, words);
  eeprom.tear.seed = options->tear_seed;
  if (options->eeprom_cycles != 0) {
    eeprom.duration_cycles = (uint32_t)options->eeprom_cycles;
  }
  opened_memo *memo = allocated(calloc(1, sizeof *memo));
  memcpy(memo->first_words, words, sizeof words);
  if (!memo_dut_open(&memo->dut, &options->dut, &eeprom, error)) {
    free(memo);
    return NULL;
  }
  return memo;
}

static void close_memo(void *self) {
  opened_memo *memo = self;
  memo_dut_close(&memo->dut);
  free(memo);
}

static ms_card card(void *self) {
  return memo_dut_card(self);
}

static void write_image(const void *self, FILE *out) {
  memo_image_write(out, memo_dut_eeprom(self)->words);
}

static void show_image(const void *self, FILE *out, bool json) {
  memo_show(out, memo_dut_eeprom(self)->words, json);
}

static bool is_writing(const void *self) {
  const memo_dut *dut = self;
  if (dut->sight != EEPROM_ON_PORT && memo_dut_is_writing((memo_dut *)dut)) {
    return true;  // it looked ahead, and left the chip as it was
  }
  const memo_eeprom *eeprom = memo_dut_eeprom(dut);
  const uint64_t cycle = dut->sim == SIM_RTL ? dut->pair.rtl.cycle : dut->pair.model.cycle;
  return eeprom->op_count != 0 &&
         cycle < eeprom->end_cycle + profile_quiet_cycles(dut->pair.model.link.figures);
}

static bool halted(const void *self, finding *halt) {
  return memo_dut_failed(self, halt);
}

static uint64_t eeprom_operations(const void *self) {
  return memo_dut_eeprom(self)->op_count;
}

static void visit_probes(const void *self, card_probe_visitor *visit, void *context) {
  memo_probes_visit(self, visit, context);
}

static void record_pins(void *self, FILE *out) {
  opened_memo *memo = self;
  if (out != NULL) {
    stimulus_begin(&memo->recorder, out);
  } else {
    stimulus_end(&memo->recorder);
  }
  memo->dut.pair.rtl.recorder = out != NULL ? &memo->recorder : NULL;
}

static void configure(void *self, const dut_options *options, monitor_config *watcher,
                      gemcore_config *reader) {
  enum { USUAL_RAPID_SIGNAL_CYCLE = 89 };
  opened_memo *memo = self;
  const memo_figures *own = memo->dut.pair.model.link.figures;
  if (own != &MEMO_RULINGS && !dut_is_judged_by_datasheet(options)) {
    profile_for_monitor(own, &memo->watched_figures);
    watcher->profile = &memo->watched_figures;
    reader->wide_error_signal = watcher->profile->rapid.window_last < USUAL_RAPID_SIGNAL_CYCLE;
  }
}

static void idle(void *self, uint64_t periods) {
  memo_dut *dut = self;
  if (dut->sim != SIM_MODEL) {
    rtl_card_idle(&dut->pair.rtl, periods);
  }
}

static bool can_save(const void *self, error_text *error) {
  return ((const memo_dut *)self)->sight != EEPROM_UNSEEN ||
         error_set(error, "--save needs --eeprom-array: the contacts do not give up every word");
}

static const card_rtl_hooks RTL_HOOKS = {halted,
                                         eeprom_operations,
                                         visit_probes,
                                         record_pins,
                                         .configure = configure,
                                         .idle = idle,
                                         .end_session = read_back_session};

const card_kind memo_card_kind = {.name = "memo",
                                  .is_default = true,
                                  .rtl = &RTL_HOOKS,
                                  .open = open_memo,
                                  .close = close_memo,
                                  .card = card,
                                  .write_image = write_image,
                                  .show_image = show_image,
                                  .is_writing = is_writing,
                                  .can_save = can_save};

memo_dut *memo_of(const open_card *card) {
  assert(card->kind == &memo_card_kind);
  return card->self;
}

const uint32_t *memo_first_words(const open_card *card) {
  return ((const opened_memo *)memo_of(card))->first_words;
}
