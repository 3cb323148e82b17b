// Names are hints. Each channel that carries a TS is tried as I/O, with the contacts that go with
// it, until one decodes. What decides is how many commands come out, never how few violations.
#include "memosim/waves/read/choice/choice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/choice/channels.h"
#include "memosim/waves/read/choice/chooser.h"
#include "memosim/waves/read/choice/precision.h"
#include "memosim/waves/read/sampler.h"

enum { MOST_ATTEMPTS = 8, TELLING_EXCHANGES = 8, TS_ETU = 14 };

typedef struct trial {
  uint64_t wanted, exchanges;
  bool enough;
} trial;

// The best set so far.
typedef struct leader {
  bool exists;
  attempt set;
  uint64_t exchanges;
} leader;

static bool find_asked(chooser *c) {
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    const char *name = c->options->names[role];
    c->asked[role] = NO_CHANNEL;
    if (name != NULL && (role == CAPTURE_IO || strcmp(name, "none") != 0) &&
        !channels_find_asked(c->source, role, name, &c->asked[role])) {
      return false;
    }
    for (capture_role other = 0; other < role; other++) {
      if (channels_are_same(c->source, c->asked[other], c->asked[role])) {
        return source_fail(c->source, 0, "--%s and --%s name the same channel",
                           capture_role_name(other), capture_role_name(role));
      }
    }
    c->survey.pass.channels[c->survey.pass.count++] = c->asked[role];
  }
  return true;
}

// In a capture that starts within a session, a data byte can have the value of TS.
static double find_joined_etu_ps(const chooser *c, size_t slot) {
  const survey *v = &c->survey;
  const double etu_ps = chooser_find_etu_ps(c, slot);
  if (v->joined) {
    return etu_ps > 0 || c->options->baud == 0 ? etu_ps : 1e12 / c->options->baud;
  }
  const bool precedes_ts = v->slots[slot].first_ps[0] < (double)v->ts_ps - 100 * etu_ps;
  return !v->found || (precedes_ts && fabs(v->etu_ps - etu_ps) < 0.1 * etu_ps) ? etu_ps : 0;
}

static void start_set(chooser *c) {
  c->set = (attempt){0};
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    c->set.wires.channels[role] = NO_CHANNEL;
    if (c->asked[role] != NO_CHANNEL) {
      chooser_assign(c, role, c->asked[role], CAPTURE_AS_ASKED);
    }
  }
}

static void make_set(chooser *c, size_t io) {
  start_set(c);
  if (c->asked[CAPTURE_IO] == NO_CHANNEL) {
    const bool named = channels_likeness(c->source, io, CAPTURE_IO) != UNLIKE;
    chooser_assign(c, CAPTURE_IO, io, named ? CAPTURE_BY_NAME : CAPTURE_BY_ACTIVITY);
  }
  c->joined_etu_ps = find_joined_etu_ps(c, chooser_slot_of(c, io));
  chooser_add_contacts(c);
  chooser_settle_timebase(c);
}

// A serial port's text can parse as a command, but its letters are no class that cards use.
static void on_trial_event(void *self, const monitor_event *event) {
  trial *t = self;
  const bool command =
      event->kind == MONITOR_TPDU &&
      (event->bytes[0] < 0x0A || event->bytes[0] == 0x0C || event->bytes[0] >= 0x80);
  const bool reply = event->kind == MONITOR_BLOCK && event->side == MONITOR_CARD && !event->corrupt;
  t->exchanges += (command || reply) && !event->incomplete && t->exchanges < t->wanted;
  t->enough = t->exchanges == t->wanted;
}

// How many commands the set decodes, up to `wanted`. An error will recur when the file is played.
static uint64_t count_exchanges(chooser *c, uint64_t wanted) {
  trial t = {.wanted = wanted};
  monitor *m = monitor_create(&c->set.facts.config, (monitor_listener){on_trial_event, &t});
  if (m == NULL) {
    return 0;
  }
  (void)sampler_run(c->source, &c->set.wires, &c->set.facts,
                    (sample_taker){monitor_on_sample, m, &t.enough});
  c->source->error->text[0] = '\0';
  monitor_finish(m);
  monitor_destroy(m);
  return t.exchanges;
}

// Of `slots`, those but I/O's that have been busy since from_ps.
static uint64_t busy_others(const chooser *c, uint64_t slots, double from_ps) {
  const survey *v = &c->survey;
  uint64_t busy = 0;
  for (size_t slot = 0; slot < v->pass.count; slot++) {
    const activity *a = &v->slots[slot];
    const size_t recent = sizeof a->recent_ps / sizeof a->recent_ps[0];
    if (survey_is_busy(a) && (double)a->recent_ps[recent - TS_INVERSE_EDGES] >= from_ps &&
        a != chooser_activity(c, CAPTURE_IO)) {
      busy |= 1ULL << slot;
    }
  }
  return busy & slots;
}

// One side's drive, or a delayed copy of the line, carries TS at the same time.
static uint64_t rivals(const chooser *c, uint64_t slots) {
  return busy_others(c, slots, (double)c->survey.ts_ps - c->survey.etu_ps);
}

static void enter(const chooser *c, leader *best, uint64_t exchanges) {
  if (!best->exists || exchanges > best->exchanges) {
    best->exists = true;
    best->set = c->set;
    best->exchanges = exchanges;
  }
}

// Sets *settled if no other channel need be tried.
static bool try_named(chooser *c, size_t io, uint64_t *slots, leader *best, bool *settled) {
  survey *v = &c->survey;
  v->io_slots = 1ULL << chooser_slot_of(c, io);
  *slots &= ~v->io_slots;
  if (!survey_run(c->source, v)) {
    return false;
  }
  make_set(c, io);
  *settled = c->asked[CAPTURE_IO] != NO_CHANNEL || !c->set.facts.config.line_only ||
             (v->found ? rivals(c, *slots) : busy_others(c, *slots, 0)) == 0;
  enter(c, best, *settled ? 0 : count_exchanges(c, 1));
  *settled |= best->exchanges > 0;
  return true;
}

static size_t first_with_characters(const chooser *c, uint64_t slots) {
  for (size_t slot = 0; slot < c->survey.pass.count; slot++) {
    if ((slots >> slot & 1) != 0 && chooser_find_etu_ps(c, slot) > 0) {
      return slot;
    }
  }
  return NO_CHANNEL;
}

static bool try_others(chooser *c, uint64_t slots, leader *best) {
  survey *v = &c->survey;
  for (unsigned attempts = 0; attempts < MOST_ATTEMPTS && slots != 0; attempts++) {
    v->io_slots = slots;
    if (!survey_run(c->source, v)) {
      return false;
    }
    const bool seeks_rival = v->until_ps != 0;
    const size_t slot = v->found      ? v->io_slot
                        : seeks_rival ? NO_CHANNEL
                                      : first_with_characters(c, slots);
    if (slot == NO_CHANNEL) {
      break;
    }
    make_set(c, v->pass.channels[slot]);
    slots &= ~(1ULL << slot);
    const bool contested =
        seeks_rival || (v->found ? rivals(c, slots) : busy_others(c, slots, 0)) != 0;
    const bool sure = !best->exists && !contested &&
                      (!v->found || chooser_ts_has_context(c) || c->source->channel_count == 1);
    enter(c, best, sure ? 0 : count_exchanges(c, contested ? TELLING_EXCHANGES : 1));
    if (sure || (best->exchanges > 0 && !(contested && v->found))) {
      break;
    }
    if (best->exchanges > 0 && !seeks_rival) {
      v->until_ps = v->ts_ps + (uint64_t)(2 * TS_ETU * v->etu_ps);
    }
  }
  return true;
}

static bool fail_without_ts(chooser *c) {
  const survey *v = &c->survey;
  uint64_t edges = 0;
  for (size_t slot = 0; slot < v->pass.count; slot++) {
    edges += v->slots[slot].clock_period_ps == 0 ? v->slots[slot].edges : 0;
    if (chooser_doubtful_etu_ps(c, slot) > 0) {
      return source_doubt_time(c->source, "an etu", chooser_doubtful_etu_ps(c, slot));
    }
  }
  return precision_suffices(c->source, fmax(v->sample_period_ps, (double)v->grid.divisor_ps)) &&
         source_fail(
             c->source, 0, "%s. --io names the I/O channel%s%s",
             edges == 0
                 ? "there is no traffic: no channel changes, clocks aside"
                 : "no channel carries the TS that starts an ATR, or a run of characters: the "
                   "traffic is not asynchronous ISO 7816, or is sampled too slowly, or the "
                   "capture missed the reset (see --baud)",
             c->source->left_out[0] != '\0' ? "; not read: " : "", c->source->left_out);
}

static bool choose(chooser *c, leader *best) {
  source *s = c->source;
  survey *v = &c->survey;
  if (!find_asked(c)) {
    return false;
  }
  v->sample_period_ps = s->asked_period_ps > 0 ? s->asked_period_ps : s->sample_period_ps;
  if (c->options->pin_uses != NULL) {
    start_set(c);
    const bool complete = chooser_add_pins(c);
    enter(c, best, 0);
    return complete;
  }
  channels_fill(s, &v->pass);
  v->joined = c->options->etu_cycles > 0 || c->options->baud > 0;
  uint64_t slots = UINT64_MAX << CAPTURE_ROLES;
  slots &= v->pass.count < SCAN_MAX_CHANNELS ? (1ULL << v->pass.count) - 1 : UINT64_MAX;
  size_t io = c->asked[CAPTURE_IO];
  if (io == NO_CHANNEL) {
    io = channels_find_by_name(s, CAPTURE_IO, NO_CHANNEL);
    io = chooser_slot_of(c, io) < CAPTURE_ROLES ? NO_CHANNEL : io;
  }
  bool settled = false;
  if (chooser_slot_of(c, io) != NO_CHANNEL && !try_named(c, io, &slots, best, &settled)) {
    return false;
  }
  return (settled || try_others(c, slots, best)) && (best->exists || fail_without_ts(c)) &&
         (best->set.doubtful_etu_ps == 0 ||
          source_doubt_time(s, "an etu", best->set.doubtful_etu_ps));
}

bool choice_make(source *s, const capture_options *options, wiring *wires, capture_facts *facts) {
  if (s->channel_count == 0) {
    return source_fail(s, 0, "there is no one-bit signal%s%s",
                       s->left_out[0] != '\0' ? "; not read: " : "", s->left_out);
  }
  chooser *c = calloc(1, sizeof *c);
  if (c == NULL) {
    return source_out_of_memory(s);
  }
  c->source = s;
  c->options = options;
  leader best = {0};
  const bool chosen = choose(c, &best);
  free(c);
  *wires = best.set.wires;
  *facts = best.set.facts;
  return chosen;
}
