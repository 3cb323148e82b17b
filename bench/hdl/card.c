// memosim_card: one of our cards, on the testbench's pins.
#include "memosim/bench/hdl/part.h"
#include "memosim/bench/sim/session/session.h"

typedef struct card_part {
  part part;
  session session;  // only its card runs
  bool has_session;
  ms_card card;
  bool failed;
} card_part;

static void check_card(card_part *c) {
  finding why;
  if (!c->failed && session_failed(&c->session, &why)) {
    c->failed = true;
    part_say_at(&c->part, MEMOSIM_HDL_ERROR, c->part.now_ps, "%s", finding_words(&why).text);
  }
}

static void on_levels(part *p) {
  card_part *c = (card_part *)p;
  const ms_contacts contacts = part_contacts(p->levels);
  c->card.ops->set_contacts(c->card.self, &contacts);
  check_card(c);
}

static void on_edge(part *p) {
  const ms_card *card = &((card_part *)p)->card;
  card->ops->advance(card->self, 1);
}

// A reset lets go of the line at once, before the card has heard of it.
static int outputs(part *p) {
  const ms_card *card = &((card_part *)p)->card;
  const unsigned watched = PART_POWERED | PART_POWERED << MEMOSIM_HDL_UNKNOWN_SHIFT;
  return (p->latest_levels & watched) == PART_POWERED && !card->ops->io_drive(card->self)
             ? MEMOSIM_HDL_PULL
             : 0;
}

static void close_card(part *p) {
  card_part *c = (card_part *)p;
  error_text error;
  if (!p->broken) {
    check_card(c);
    // The simulation's end is a loss of power: a write under way is torn.
    const ms_contacts off = ms_contacts_off();
    c->card.ops->set_contacts(c->card.self, &off);
    if (!session_save(&c->session, &error)) {
      part_say(p, MEMOSIM_HDL_ERROR, "%s", error.text);
    }
  }
  if (c->has_session) {
    session_close(&c->session);
  }
}

static const part_kind KIND = {on_levels, on_edge, outputs, close_card};

int memosim_hdl_card_open(const char *name, const char *card, const char *image,
                          const char *profile, const char *save, int eeprom_cycles, int seed) {
  card_part *c = part_create(&KIND, sizeof *c, name);
  part *p = &c->part;
  session_options options = {.card.dut.sim = SIM_MODEL, .no_monitor = true};
  error_text error;
  c->has_session = part_set_option(p, &options, "--card", card, &error) &&
                   part_set_option(p, &options, "--image", image, &error) &&
                   part_set_option(p, &options, "--profile", profile, &error) &&
                   part_set_option(p, &options, "--save", save, &error) &&
                   part_set_number(p, &options, "--eeprom-cycles", eeprom_cycles, &error) &&
                   part_set_number(p, &options, "--seed", seed, &error) &&
                   session_open(&c->session, &options, &error);
  const bool opened =
      c->has_session && (!card_clock_is_held(c->session.card.kind) ||
                         error_set(&error, "%s is a synchronous card, which has no module", card));
  c->card = c->session.kernel.card;
  return part_opened(p, opened, &error);
}
