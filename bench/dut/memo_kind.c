// The Memo as a card kind.
#include <stdlib.h>

#include "memosim/bench/dut/card_kind.h"
#include "memosim/bench/dut/memo_image.h"
#include "memosim/bench/dut/memo_show.h"

// Twice the pause that the chip leaves between the operations of one sequence.
enum { SEQUENCE_OVER_CYCLES = 128 };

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
  memo_dut *dut = allocated(malloc(sizeof *dut));
  if (!memo_dut_open(dut, &options->dut, &eeprom, error)) {
    free(dut);
    return NULL;
  }
  return dut;
}

static void close_memo(void *self) {
  memo_dut_close(self);
  free(self);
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
  const memo_eeprom *eeprom = memo_dut_eeprom(dut);
  const uint64_t cycle = dut->sim == SIM_RTL ? dut->pair.rtl.cycle : dut->pair.model.cycle;
  return eeprom->op_count != 0 && cycle < eeprom->end_cycle + SEQUENCE_OVER_CYCLES;
}

static bool failed(const void *self, error_text *why) {
  return memo_dut_failed(self, why);
}

const card_kind memo_card_kind = {.name = "memo",
                                  .has_rtl = true,
                                  .open = open_memo,
                                  .close = close_memo,
                                  .card = card,
                                  .write_image = write_image,
                                  .show_image = show_image,
                                  .is_writing = is_writing,
                                  .failed = failed};
