#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "memosim/waves/read/choice/channels.h"
#include "memosim/waves/read/choice/chooser.h"

enum { LATEST_ATR_ETU = 120 };               // 40,000 cycles, and some
static const double slowest_clock_ps = 2e6;  // anything slower must fit TS to be taken for CLK
static const double together_ps = 1e6;
static const double fitting = 0.1;

size_t chooser_slot_of(const chooser *c, size_t index) {
  for (size_t slot = 0; slot < c->survey.pass.count; slot++) {
    if (channels_are_same(c->source, c->survey.pass.channels[slot], index)) {
      return slot;
    }
  }
  return NO_CHANNEL;
}

const activity *chooser_activity(const chooser *c, capture_role role) {
  const size_t slot = chooser_slot_of(c, c->set.wires.channels[role]);
  return slot == NO_CHANNEL ? NULL : &c->survey.slots[slot];
}

void chooser_assign(chooser *c, capture_role role, size_t index, capture_reason reason) {
  capture_choice *choice = &c->set.facts.choices[role];
  const channel *chosen = &c->source->channels[index];
  c->set.wires.channels[role] = index;
  choice->reason = reason;
  choice->low_v = chosen->low_v;
  choice->high_v = chosen->high_v;
  choice->clipped = chosen->clipped;
  (void)snprintf(choice->name, sizeof choice->name, "%s", chosen->path);
}

void chooser_drop(chooser *c, capture_role role, capture_reason reason) {
  capture_choice *choice = &c->set.facts.choices[role];
  c->set.wires.channels[role] = NO_CHANNEL;
  choice->reason = reason;
  choice->low_v = choice->high_v = 0;
}

bool chooser_is_open(const chooser *c, capture_role role) {
  return c->set.wires.channels[role] == NO_CHANNEL && c->options->names[role] == NULL;
}

bool chooser_is_free(const chooser *c, size_t index) {
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    if (channels_are_same(c->source, c->set.wires.channels[role], index)) {
      return false;
    }
  }
  return index != NO_CHANNEL;
}

static double clock_misfit(const chooser *c, const activity *a) {
  if (c->options->etu_cycles > 0 && c->joined_etu_ps > 0) {
    return survey_clock_misfit(a,
                               c->joined_etu_ps * MS_DEFAULT_ETU_CYCLES / c->options->etu_cycles);
  }
  if (c->survey.found && c->joined_etu_ps == 0) {
    return survey_clock_misfit(a, c->survey.etu_ps);
  }
  return a->clock_period_ps > 0 && a->clock_period_ps <= slowest_clock_ps ? 0 : INFINITY;
}

// Whether the card could have spoken with this channel for that contact.
static bool is_possible(const chooser *c, capture_role role, size_t slot) {
  const activity *a = &c->survey.slots[slot];
  if (role == CAPTURE_CLK) {
    return clock_misfit(c, a) < fitting;
  }
  return c->survey.found ? a->high_at_ts : a->rises > 0 || (c->survey.levels >> slot & 1) != 0;
}

// When I/O was high and CLK running.
static uint64_t ready_ps(const chooser *c) {
  const activity *clock = chooser_activity(c, CAPTURE_CLK);
  const uint64_t clock_ps =
      clock != NULL && clock->clock_period_ps > 0 ? clock->steady_since_ps : 0;
  return clock_ps > c->survey.io_rose_ps ? clock_ps : c->survey.io_rose_ps;
}

// Whether it also comes on where an activation has it. A testbench's own signals come first.
static bool is_timely(const chooser *c, capture_role role, const activity *a) {
  if (role == CAPTURE_CLK) {
    return (double)a->steady_since_ps + together_ps >= (double)c->survey.io_rose_ps;
  }
  return a->steady_before_ts &&
         (role == CAPTURE_RST) == ((double)a->rose_ps > (double)ready_ps(c) + together_ps);
}

// A name that is kin to that of I/O outranks good timing, or a fault would choose its own excuse.
static size_t best_named(const chooser *c, capture_role role) {
  const source *s = c->source;
  const size_t io = c->set.wires.channels[CAPTURE_IO];
  size_t best = NO_CHANNEL;
  unsigned best_rank = 0;
  for (size_t i = 0; i < s->channel_count; i++) {
    const likeness like = channels_likeness(s, i, role);
    const size_t slot =
        like != UNLIKE && chooser_is_free(c, i) ? chooser_slot_of(c, i) : NO_CHANNEL;
    if (slot == NO_CHANNEL) {
      continue;
    }
    const bool merits[] = {is_possible(c, role, slot), channels_share_scope(s, i, io),
                           channels_are_kin(s, io, i, role),
                           is_timely(c, role, &c->survey.slots[slot]), like == AS_WHOLE};
    unsigned rank = 1;
    for (size_t merit = 0; merit < sizeof merits / sizeof merits[0]; merit++) {
      rank = 2 * rank + merits[merit];
    }
    rank = rank * 1000 - s->channels[i].depth;
    if (rank > best_rank) {
      best = i;
      best_rank = rank;
    }
  }
  return best;
}

static void guess_clock(chooser *c, bool must_fit) {
  const survey *v = &c->survey;
  size_t best = NO_CHANNEL;
  double least_misfit = INFINITY;
  for (size_t slot = 0; slot < v->pass.count; slot++) {
    const activity *a = &v->slots[slot];
    const double misfit = clock_misfit(c, a);
    if (chooser_is_free(c, v->pass.channels[slot]) && misfit < least_misfit &&
        (misfit < fitting || (!must_fit && a->clock_period_ps <= slowest_clock_ps))) {
      least_misfit = misfit;
      best = v->pass.channels[slot];
    }
  }
  if (best != NO_CHANNEL) {
    chooser_assign(c, CAPTURE_CLK, best, CAPTURE_BY_ACTIVITY);
  }
}

// Where signals have real names, as in a simulation, many that are no contact rise and stay high.
static bool may_be_supply(const chooser *c, size_t slot) {
  const size_t index = c->survey.pass.channels[slot];
  if (!c->survey.slots[slot].steady_before_ts || !chooser_is_free(c, index) ||
      chooser_carries_characters(c, slot)) {
    return false;
  }
  const char *path = c->source->channels[index].path;
  const bool numbered = *path != '\0' && isdigit((unsigned char)path[strlen(path) - 1]);
  return numbered || c->set.facts.choices[CAPTURE_IO].reason != CAPTURE_BY_NAME;
}

// Both rise before TS and stay high. Vcc comes first; RST comes after Vcc, I/O and CLK.
static void guess_supply(chooser *c) {
  const survey *v = &c->survey;
  size_t first = NO_CHANNEL;
  size_t last = NO_CHANNEL;
  for (size_t slot = 0; slot < v->pass.count; slot++) {
    const activity *a = &v->slots[slot];
    if (may_be_supply(c, slot)) {
      first = first == NO_CHANNEL || a->rose_ps < v->slots[first].rose_ps ? slot : first;
      last = last == NO_CHANNEL || a->rose_ps > v->slots[last].rose_ps ? slot : last;
    }
  }
  if (first == NO_CHANNEL) {
    return;
  }
  const double ready = (double)ready_ps(c);
  const double first_ps = (double)v->slots[first].rose_ps - together_ps;
  const double last_ps = (double)v->slots[last].rose_ps - together_ps;
  if (chooser_is_open(c, CAPTURE_RST) && (last_ps > ready || last_ps > first_ps + together_ps)) {
    chooser_assign(c, CAPTURE_RST, v->pass.channels[last], CAPTURE_BY_ACTIVITY);
  }
  if (chooser_is_open(c, CAPTURE_VCC) && first_ps <= ready &&
      chooser_is_free(c, v->pass.channels[first])) {
    chooser_assign(c, CAPTURE_VCC, v->pass.channels[first], CAPTURE_BY_ACTIVITY);
  }
}

static bool might_be(const chooser *c, capture_role role, size_t slot) {
  const activity *a = &c->survey.slots[slot];
  if (role == CAPTURE_IO) {
    return survey_is_busy(a) && chooser_is_free(c, c->survey.pass.channels[slot]);
  }
  return role == CAPTURE_CLK ? a->clock_period_ps > 0 : may_be_supply(c, slot);
}

static void list_others(chooser *c, capture_role role) {
  capture_choice *choice = &c->set.facts.choices[role];
  const size_t chosen = c->set.wires.channels[role];
  size_t used = 0;
  for (size_t slot = 0; slot < c->survey.pass.count && used < sizeof choice->others - 70; slot++) {
    const size_t index = c->survey.pass.channels[slot];
    if (index == NO_CHANNEL || channels_are_same(c->source, index, chosen)) {
      continue;
    }
    const bool named = channels_likeness(c->source, index, role) != UNLIKE;
    choice->overrules_name |= named && choice->reason == CAPTURE_BY_ACTIVITY;
    if ((named && chooser_is_free(c, index)) || might_be(c, role, slot)) {
      used += (size_t)snprintf(choice->others + used, sizeof choice->others - used, "%s'%.60s'",
                               used == 0 ? "" : ", ", c->source->channels[index].path);
    }
  }
}

static void add_drives(chooser *c) {
  const size_t io = c->set.wires.channels[CAPTURE_IO];
  const size_t card = channels_find_by_name(c->source, CAPTURE_IO_CARD, io);
  const size_t reader = channels_find_by_name(c->source, CAPTURE_IO_READER, io);
  if (chooser_is_open(c, CAPTURE_IO_CARD) && chooser_is_open(c, CAPTURE_IO_READER) &&
      chooser_is_free(c, card) && chooser_is_free(c, reader) &&
      !channels_are_same(c->source, card, reader)) {
    chooser_assign(c, CAPTURE_IO_CARD, card, CAPTURE_BY_NAME);
    chooser_assign(c, CAPTURE_IO_READER, reader, CAPTURE_BY_NAME);
  }
}

// A channel that behaves like the contact replaces a named one that cannot be it. Failing that the
// named one stays, so that a card that speaks in reset does not pass for want of RST.
void chooser_add_contacts(chooser *c) {
  size_t named[CAPTURE_ROLES];
  add_drives(c);
  for (capture_role role = CAPTURE_CLK; role <= CAPTURE_VCC; role++) {
    named[role] = chooser_is_open(c, role) ? best_named(c, role) : NO_CHANNEL;
    if (named[role] != NO_CHANNEL && is_possible(c, role, chooser_slot_of(c, named[role]))) {
      chooser_assign(c, role, named[role], CAPTURE_BY_NAME);
    } else if (role == CAPTURE_CLK && chooser_is_open(c, role) &&
               (c->survey.found || c->joined_etu_ps > 0)) {
      guess_clock(c, named[role] != NO_CHANNEL);
    }
  }
  guess_supply(c);
  for (capture_role role = CAPTURE_CLK; role <= CAPTURE_VCC; role++) {
    if (chooser_is_open(c, role) && chooser_is_free(c, named[role])) {
      chooser_assign(c, role, named[role], CAPTURE_BY_NAME);
    }
  }
  for (capture_role role = 0; role <= CAPTURE_VCC; role++) {
    if (c->options->names[role] == NULL) {
      list_others(c, role);
    }
  }
}

bool chooser_ts_has_context(const chooser *c) {
  const survey *v = &c->survey;
  const activity *clock = chooser_activity(c, CAPTURE_CLK);
  const activity *rst = chooser_activity(c, CAPTURE_RST);
  return (clock != NULL && survey_clock_misfit(clock, v->etu_ps) < fitting) ||
         (rst != NULL && rst->steady_before_ts && v->io_rose_ps > 0 &&
          rst->rose_ps > v->io_rose_ps &&
          (double)(v->ts_ps - rst->rose_ps) < LATEST_ATR_ETU * v->etu_ps);
}
