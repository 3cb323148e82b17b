// A kind of card, as --card names it. Register one with memosim_register(CARD symbol).
#ifndef MEMOSIM_BENCH_DUT_CARD_KIND_H
#define MEMOSIM_BENCH_DUT_CARD_KIND_H

#include "memosim/bench/dut/memo_dut.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct card_options {
  const char *image;       // NULL for the kind's sample card
  dut_options dut;         // for a kind that has RTL
  uint64_t eeprom_cycles;  // 0 for the kind's default
  uint64_t tear_seed;
} card_options;

typedef struct card_kind {
  const char *name;
  bool has_rtl;
  void *(*open)(const card_options *options, error_text *error);  // NULL on error
  void (*close)(void *self);
  ms_card (*card)(void *self);
  // The card's lasting state, as `open` reads it. NULL if it has none.
  void (*write_image)(const void *self, FILE *out);
  void (*show_image)(const void *self, FILE *out, bool json);
  // Whether a deactivation now could tear a write. May be NULL.
  bool (*is_writing)(const void *self);
  // Whether the card itself has found something wrong, and what. May be NULL.
  bool (*failed)(const void *self, error_text *why);
} card_kind;

// Its `self` is a memo_dut.
extern const card_kind memo_card_kind;

// NULL names the Memo.
const card_kind *card_kind_find(const char *name, error_text *error);

#ifdef __cplusplus
}
#endif
#endif
