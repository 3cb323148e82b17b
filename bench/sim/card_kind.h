// A kind of card, as --card names it. Register one with memosim_register(CARD symbol).
#ifndef MEMOSIM_BENCH_SIM_CARD_KIND_H
#define MEMOSIM_BENCH_SIM_CARD_KIND_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/engines/probe.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/support/finding.h"
#include "memosim/drivers/gemcore/gemcore.h"
#include "memosim/waves/monitor/monitor.h"

enum { CARD_EEPROM_MIN_CYCLES = 16, CARD_EEPROM_MAX_CYCLES = 200000 };

typedef struct card_options {
  const char *image;       // NULL for the kind's sample card
  dut_options dut;         // for a kind that has RTL
  uint64_t eeprom_cycles;  // 0 for the kind's default
  uint64_t tear_seed;
} card_options;

struct session;

// How a card is put into a session and watched there.
typedef struct card_wiring {
  void (*insert)(struct session *s);  // starts the kernel
  void (*watch)(struct session *s, monitor_listener listener);
  void (*end_watch)(struct session *s);
  void (*set_up_slot)(const void *self, gemcore_slot *slot);  // may be NULL
  bool reader_holds_clock;  // it makes each edge of CLK itself, and there is no start bit
} card_wiring;

// What a kind adds if it has RTL beside its model.
typedef struct card_rtl_hooks {
  // Whether the simulation cannot go on, and why.
  bool (*halted)(const void *self, finding *halt);
  uint64_t (*eeprom_operations)(const void *self);
  void (*visit_probes)(const void *self, card_probe_visitor *visit, void *context);
  // Records the RTL's pins to `out`, until it is called with NULL.
  void (*record_pins)(void *self, FILE *out);
  // Tells the monitor and the reader what they must know of this chip.
  void (*configure)(void *self, const dut_options *dut, monitor_config *watcher,
                    gemcore_config *reader);
  // Time with the clock stopped, for a simulator that keeps real time. May be NULL.
  void (*idle)(void *self, uint64_t periods);
  // Last checks, once the card is off for good. May be NULL.
  void (*end_session)(struct session *s);
} card_rtl_hooks;

typedef struct card_kind {
  const char *name;
  const char *aliases;  // other names, as "a|b"; may be NULL
  bool is_default;
  bool holds_keys;            // a new file with its image is for its owner alone to read
  const char *family;         // of kinds so many that --help names only the first, as "synchronous"
  const card_wiring *wiring;  // NULL for a running clock and ISO 7816-3, which need `card`
  const void *model;          // for the kind's own code
  const card_rtl_hooks *rtl;  // NULL for a model alone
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
  // What the user should be told of the last command, once; or NULL. May be NULL itself.
  const char *(*take_note)(void *self);
  // False if this card's state cannot be seen. May be NULL.
  bool (*can_save)(const void *self, error_text *error);
} card_kind;

static inline bool card_clock_is_held(const card_kind *kind) {
  return kind->wiring != NULL && kind->wiring->reader_holds_clock;
}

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
