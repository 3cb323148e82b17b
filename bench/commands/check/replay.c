#include "memosim/bench/commands/check/replay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/memo_kind.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/support/hex.h"

enum {
  PATIENCE_CYCLES = 9600 * MS_DEFAULT_ETU_CYCLES,
  LONGEST_REST_CYCLES = 8000000,  // outlasts any EEPROM work; nothing else happens in a rest
  RESET_LOW_CYCLES = 1000,
  VCC_MV = 5000,
  SHOWN_BYTES = 24,
  MAX_REPLY_BYTES = 2 * MONITOR_MAX_BYTES,
};

// What a card has sent since the reader's last character, repeats included.
typedef struct reply {
  uint8_t bytes[MAX_REPLY_BYTES];
  size_t length;
  double etu_cycles;  // the rate that it has led to
} reply;

typedef enum standing {
  IN_STEP,
  SITTING_OUT,  // the simulated card has ended a command that the captured one goes on with
  PARTED,       // until the next reset
} standing;

struct replay {
  open_card card;
  kernel kernel;
  ms_port port;
  ms_contacts contacts;
  monitor *monitor;  // of the simulated card
  monitor_config view;
  bool exact_timing;
  replay_listener listener;
  replay_totals totals;

  standing standing;
  monitor_instant anchor;  // the last character's start, or the reset, in the capture
  uint64_t anchor_cycle;   // and in the simulation
  bool anchor_timed;
  double cycle_ps;
  reply captured, simulated;
  monitor_instant reply_start;
  bool reply_over;  // the simulated card has no more to say
  bool command_over;
  bool refused;  // the reader's last character, by the simulated card
};

static void append(reply *to, uint8_t value) {
  if (to->length < sizeof to->bytes) {
    to->bytes[to->length++] = value;
  }
}

static void on_simulated_event(void *self, const monitor_event *event) {
  replay *r = self;
  if (event->kind == MONITOR_ATR || event->kind == MONITOR_TPDU) {
    r->reply_over = r->command_over = !event->incomplete;
  } else if (event->kind == MONITOR_RATE) {
    r->simulated.etu_cycles = event->etu_cycles;
  } else if (event->kind == MONITOR_CHARACTER && event->side == MONITOR_READER) {
    r->refused = event->character->refused;
  } else if (event->kind == MONITOR_CHARACTER && !event->character->cut) {
    append(&r->simulated, event->character->value);
  }
}

static uint64_t now(const replay *r) {
  return r->kernel.cycles + 1;
}

static void drive(replay *r, bool *contact, bool level) {
  *contact = level;
  r->port.ops->drive(r->port.self, &r->contacts);
}

static void rest_until(replay *r, uint64_t cycle) {
  while (now(r) < cycle && !r->kernel.halted) {
    r->port.ops->wait(r->port.self, cycle - now(r));
  }
}

static void end_character(replay *r, uint64_t start, double etu_cycles, bool rapid) {
  rest_until(r, start + (uint64_t)ceil(etu_cycles * (rapid ? 12.25 : 11.505)));
  const ms_sample sample = kernel_sample(&r->kernel);
  monitor_on_sample(r->monitor, &sample);
}

static double captured_gap_cycles(const replay *r, monitor_instant to) {
  if (!r->view.no_clk) {
    return to.cycle > r->anchor.cycle ? (double)(to.cycle - r->anchor.cycle) : 0;
  }
  return to.time_ps > r->anchor.time_ps ? (double)(to.time_ps - r->anchor.time_ps) / r->cycle_ps
                                        : 0;
}

static void rest_as_captured(replay *r, monitor_instant to) {
  rest_until(
      r, r->anchor_cycle + (uint64_t)fmin(captured_gap_cycles(r, to) + 0.5, LONGEST_REST_CYCLES));
}

static void set_anchor(replay *r, monitor_instant at, uint64_t cycle) {
  r->anchor = at;
  r->anchor_cycle = cycle;
  r->anchor_timed = true;
}

static void differ(replay *r, replay_difference difference) {
  r->totals.differences++;
  r->listener.on_difference(r->listener.self, &difference);
}

// Waits for the simulated card's next character and lets it pass. Returns its start, or 0.
static uint64_t hear(replay *r, uint64_t patience_cycles, bool refuse) {
  const double etu = r->simulated.etu_cycles;
  const bool rapid = r->card.kind == &memo_card_kind && etu < MS_DEFAULT_ETU_CYCLES;
  if (!r->reply_over && r->kernel.io) {
    r->port.ops->wait(r->port.self, patience_cycles);
  }
  if (r->reply_over || r->kernel.io || r->kernel.halted) {
    r->reply_over = true;
    return 0;
  }
  const uint64_t start = now(r);
  if (refuse) {
    rest_until(r, start + (uint64_t)(etu * (rapid ? 11 : 10.5)));
    drive(r, &r->contacts.io, false);
    rest_until(r, now(r) + (uint64_t)etu);
    drive(r, &r->contacts.io, true);
  }
  end_character(r, start, etu, rapid);
  return start;
}

static void compare_timing(replay *r, const monitor_event *event, uint64_t start) {
  const double captured = captured_gap_cycles(r, event->start);
  const double simulated = (double)(start - r->anchor_cycle);
  const double sample_cycles = (double)r->view.sample_period_ps / r->cycle_ps;
  double slack = r->view.line_only || r->view.sample_period_ps != 0 ? 1 + floor(sample_cycles) : 0;
  if (r->view.no_clk) {  // the etu was measured over TS, so its error grows with the gap
    slack = (1 + sample_cycles) * (1 + captured / (3 * MS_DEFAULT_ETU_CYCLES));
  }
  if (!r->anchor_timed || fabs(captured - simulated) <= slack) {
    return;
  }
  char text[MONITOR_TEXT_SIZE];
  (void)snprintf(text, sizeof text,
                 "the captured card sends %02X after %.0f cycles; simulated: %.0f",
                 event->character->value, captured, simulated);
  if (r->totals.mistimed++ == 0) {
    memcpy(r->totals.first_mistimed, text, sizeof text);
  }
  if (r->exact_timing) {
    differ(r, (replay_difference){.what = "timing", .at = event->start, .text = text});
  }
}

static bool replies_agree(const replay *r, size_t length) {
  return memcmp(r->captured.bytes, r->simulated.bytes, length) == 0;
}

static void take_card_character(replay *r, const monitor_event *event) {
  if (r->captured.length == 0) {
    r->reply_start = event->start;
  }
  append(&r->captured, event->character->value);
  r->totals.compared++;
  const uint64_t start = hear(r, PATIENCE_CYCLES, event->character->refused);
  if (!event->character->parity_ok && event->character->refused && start != 0) {
    // Noise spoilt it on the line, and its repeat is what counts.
    r->captured.length--;
    r->simulated.length -= r->simulated.length > 0;
  }
  if (start != 0 && r->captured.length == r->simulated.length &&
      replies_agree(r, r->captured.length)) {
    compare_timing(r, event, start);
  }
  set_anchor(r, event->start, start != 0 ? start : now(r));
}

static const char *show(char out[HEX_TEXT_SIZE(SHOWN_BYTES) + 4], const reply *said) {
  hex_format(out, said->bytes, said->length < SHOWN_BYTES ? said->length : SHOWN_BYTES);
  if (said->length > SHOWN_BYTES) {
    memcpy(out + strlen(out), " ...", sizeof " ...");
  }
  return said->length == 0 ? "nothing" : out;
}

// A reply that was broken off is compared only as far as it came.
static bool settle_reply(replay *r, bool whole) {
  const size_t length = r->captured.length;
  const bool same = whole ? r->simulated.length == length : r->simulated.length >= length;
  const bool agree = (same && replies_agree(r, length)) || r->kernel.halted;
  if (!agree) {
    while (r->simulated.length < MAX_REPLY_BYTES &&
           hear(r, (uint64_t)(6 * r->simulated.etu_cycles), false) != 0) {
    }
    char shown[2][HEX_TEXT_SIZE(SHOWN_BYTES) + 4];
    char text[MONITOR_TEXT_SIZE];
    (void)snprintf(text, sizeof text, "the captured card sends %s; simulated: %s",
                   show(shown[0], &r->captured), show(shown[1], &r->simulated));
    differ(r,
           (replay_difference){"reply", length > 0 ? r->reply_start : r->anchor, text,
                               r->captured.bytes, r->simulated.bytes, length, r->simulated.length});
    r->anchor_cycle = now(r);
  }
  r->captured.length = r->simulated.length = 0;
  return agree;
}

// The line takes the captured level at each of the three points where a card samples a bit.
static void send(replay *r, const monitor_character *c, uint64_t start) {
  static const double standard_etu[MONITOR_SAMPLES_PER_BIT] = {0, 0.43, 0.6};
  static const double rapid_etu[MONITOR_SAMPLES_PER_BIT] = {0, 0.5, 0.625};
  drive(r, &r->contacts.io, false);
  for (unsigned bit = 0; bit <= MONITOR_BITS; bit++) {
    for (unsigned i = 0; i < (bit < MONITOR_BITS ? MONITOR_SAMPLES_PER_BIT : 1); i++) {
      const double offset = (bit + (c->rapid ? rapid_etu : standard_etu)[i]) * c->etu_cycles;
      rest_until(r, start + (uint64_t)fmax(1, round(offset) + (c->rapid && bit > 0)));
      drive(r, &r->contacts.io, bit == MONITOR_BITS || c->bits[bit].level[i]);
    }
  }
}

static void take_reader_character(replay *r, const monitor_event *event) {
  const monitor_character *c = event->character;
  char text[MONITOR_TEXT_SIZE];
  if (!settle_reply(r, true)) {
    r->standing = r->command_over ? SITTING_OUT : PARTED;
  } else if (c->etu_cycles != r->simulated.etu_cycles) {
    (void)snprintf(text, sizeof text, "the capture goes on at %g cycles an etu; simulated: %g",
                   c->etu_cycles, r->simulated.etu_cycles);
    differ(r, (replay_difference){.what = "rate", .at = event->start, .text = text});
    r->standing = PARTED;
  }
  if (r->standing != IN_STEP) {
    r->totals.left_out++;
    return;
  }
  rest_as_captured(r, event->start);
  set_anchor(r, event->start, now(r));
  r->reply_over = r->command_over = false;
  send(r, c, r->anchor_cycle);
  end_character(r, r->anchor_cycle, c->etu_cycles, c->rapid);
  if (r->refused != c->refused && (c->refused || c->has_window) && !r->kernel.halted) {
    (void)snprintf(text, sizeof text, "the captured card %s %02X; the simulated one %s it",
                   c->refused ? "refuses" : "accepts", c->value,
                   c->refused ? "accepts" : "refuses");
    differ(r, (replay_difference){.what = "refusal", .at = event->start, .text = text});
    r->standing = PARTED;
  }
}

static void take_character(replay *r, const monitor_event *event) {
  const monitor_character *c = event->character;
  const bool unheard =
      event->side == MONITOR_READER && c->phase == MONITOR_PHASE_NONE && !c->refused;
  if (c->cut || unheard) {
    return;
  }
  r->cycle_ps = fmax(1, c->etu_ps / c->etu_cycles);
  if (event->side == MONITOR_UNKNOWN_SIDE && r->standing == IN_STEP) {
    settle_reply(r, false);
    r->standing = PARTED;
  }
  if (r->standing != IN_STEP) {
    r->totals.left_out++;
  } else {
    (event->side == MONITOR_CARD ? take_card_character : take_reader_character)(r, event);
  }
}

static void enter_reset(replay *r, monitor_instant at, bool cold) {
  if (r->standing == IN_STEP) {
    settle_reply(r, false);
  }
  if (r->contacts.rst) {
    rest_as_captured(r, at);  // which decides what an EEPROM operation is cut at
  }
  drive(r, &r->contacts.rst, false);
  if (cold) {
    r->contacts = ms_contacts_off();
    drive(r, &r->contacts.io, false);
  }
  r->standing = PARTED;
}

static void leave_reset(replay *r, const monitor_event *event) {
  r->contacts.vcc_mv = VCC_MV;
  r->contacts.clock_running = true;
  drive(r, &r->contacts.io, true);
  rest_until(r, now(r) + RESET_LOW_CYCLES);
  drive(r, &r->contacts.rst, true);
  set_anchor(r, event->end, now(r));
  r->anchor_timed = event->start.time_ps != event->end.time_ps;  // else inferred from TS
  r->captured = r->simulated = (reply){.etu_cycles = MS_DEFAULT_ETU_CYCLES};
  r->reply_over = r->command_over = false;
  r->standing = IN_STEP;
}

static void end_exchange(replay *r, const monitor_event *event) {
  if (r->standing == SITTING_OUT) {
    r->standing = IN_STEP;
    set_anchor(r, event->end, now(r));
  } else if (r->standing == IN_STEP && !settle_reply(r, true) && !r->command_over) {
    r->standing = PARTED;
  }
}

void replay_take(replay *r, const monitor_event *event) {
  if (r->kernel.halted) {
    return;
  }
  if (event->kind == MONITOR_CHARACTER) {
    take_character(r, event);
  } else if (event->kind == MONITOR_DEACTIVATION) {
    enter_reset(r, event->start, true);
  } else if (event->kind == MONITOR_RESET) {
    enter_reset(r, event->start, false);
    leave_reset(r, event);
  } else if ((event->kind == MONITOR_ATR || event->kind == MONITOR_TPDU) && !event->incomplete) {
    end_exchange(r, event);
  }
  finding halt;
  if (card_halted(&r->card, &halt)) {
    r->kernel.halted = true;
    const error_text why = finding_words(&halt);
    differ(r, (replay_difference){.what = "lockstep", .at = event->start, .text = why.text});
  }
}

void replay_finish(replay *r) {
  if (r->standing == IN_STEP) {
    settle_reply(r, false);
  }
}

replay *replay_open(const replay_options *options, const monitor_config *view,
                    replay_listener listener, error_text *error) {
  open_card card;
  if (!card_open(&card, options->card_name, &options->card, error)) {
    return NULL;
  }
  replay *r = allocated(malloc(sizeof *r));
  *r = (replay){.card = card,
                .contacts = ms_contacts_off(),
                .view = *view,
                .exact_timing = options->exact_timing,
                .listener = listener,
                .standing = PARTED,
                .cycle_ps = (double)MS_PS_PER_SECOND / MS_DEFAULT_CLOCK_HZ};
  r->monitor =
      allocated(monitor_create(&(monitor_config){0}, (monitor_listener){on_simulated_event, r}));
  kernel_init(&r->kernel, card.kind->card(card.self));
  r->port = kernel_port(&r->kernel);
  kernel_observe(&r->kernel, (kernel_observer){monitor_on_sample, r->monitor});
  return r;
}

void replay_close(replay *r) {
  if (r != NULL) {
    card_close(&r->card);
    monitor_destroy(r->monitor);
    free(r);
  }
}

const replay_totals *replay_get_totals(const replay *r) {
  return &r->totals;
}

const char *replay_description(const replay *r) {
  return dut_sim_description(r->card.sim);
}
