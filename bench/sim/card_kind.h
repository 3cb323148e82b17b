// A kind of card, as --card names it. Register one with memosim_register(CARD symbol).
#ifndef MEMOSIM_BENCH_SIM_CARD_KIND_H
#define MEMOSIM_BENCH_SIM_CARD_KIND_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/engines/probe.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/support/finding.h"

enum { CARD_EEPROM_MIN_CYCLES = 16, CARD_EEPROM_MAX_CYCLES = 200000 };

typedef struct card_options {
  const char *image;       // NULL for the kind's sample card
  dut_options dut;         // for a kind that has RTL
  uint64_t eeprom_cycles;  // 0 for the kind's default
  uint64_t tear_seed;
} card_options;

struct monitor_memo;

// What a kind adds if it has RTL beside its model.
typedef struct card_rtl_hooks {
  // Whether the simulation cannot go on, and why.
  bool (*halted)(const void *self, finding *halt);
  uint64_t (*eeprom_operations)(const void *self);
  void (*visit_probes)(const void *self, card_probe_visitor *visit, void *context);
  // Records the RTL's pins to `out`, until it is called with NULL.
  void (*record_pins)(void *self, FILE *out);
  // The figures that --profile gave it. False if it has none.
  bool (*profile)(const void *self, struct monitor_memo *figures);
} card_rtl_hooks;

typedef struct card_kind {
  const char *name;
  const char *aliases;  // other names, as "a|b"; may be NULL
  bool is_default;
  bool holds_keys;  // a new file with its image is for its owner alone to read
  // Set only for a synchronous card. Its `self` is a sync_card, and it needs no `card`.
  const struct sync_chip *sync_chip;
  const card_rtl_hooks *rtl;                                      // NULL for a model alone
  void *(*open)(const card_options *options, error_text *error);  // NULL on error
  void (*close)(void *self);
  ms_card (*card)(void *self);
  // The card's lasting state, as `open` reads it. NULL if it has none.
  void (*write_image)(const void *self, FILE *out);
  void (*show_image)(const void *self, FILE *out, bool json);
  // Whether a deactivation now could tear a write. May be NULL.
  bool (*is_writing)(const void *self);
  // Whether the card has found something wrong that does not halt it, and what. May be NULL.
  bool (*failed)(const void *self, error_text *why);
} card_kind;

// A card that a kind has opened.
typedef struct open_card {
  const card_kind *kind;
  void *self;
  dut_sim sim;  // never SIM_DEFAULT
} open_card;

// What --help says of --card. It is filled before main(), so that constant tables can point to it.
extern char card_help[];

// NULL names the default kind.
const card_kind *card_kind_find(const char *name, error_text *error);

// On failure there is nothing to close.
bool card_open(open_card *card, const char *kind_name, const card_options *options,
               error_text *error);
void card_close(open_card *card);
bool card_halted(const open_card *card, finding *halt);

#endif
