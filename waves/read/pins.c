#include "memosim/waves/read/pins.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "memosim/waves/read/choice/channels.h"
#include "memosim/waves/read/choice/grid.h"
#include "memosim/waves/read/choice/precision.h"

// The names beyond those that every capture is searched for. The first is that of the option.
static const char *const NAMES[PIN_ROLES][2] = {{"io", "sda"}, {"clk", "scl"}, {"rst"},
                                                {"vcc"},       {"c4", "fus"},  {"c8", "pgm"}};

typedef struct pin_activity {
  uint64_t edges, high_ps, last_edge_ps, shortest_ps;
} pin_activity;

// The first slots are the roles, in order.
typedef struct pin_survey {
  scan pass;  // comes first: the callback gets its address
  pin_activity slots[SCAN_MAX_CHANNELS];
  bool begun;
  uint64_t levels, time_ps;
  grid grid;
} pin_survey;

static bool is_taken(const pin_capture *c, size_t index) {
  for (pin_role role = 0; role < PIN_ROLES; role++) {
    if (channels_are_same(&c->source, c->channels[role], index)) {
      return true;
    }
  }
  return false;
}

static void assign(pin_capture *c, pin_role role, size_t index, capture_reason reason) {
  if (index == NO_CHANNEL || is_taken(c, index)) {
    return;
  }
  c->channels[role] = index;
  if (role <= PIN_VCC) {
    capture_choice *choice = &c->facts.choices[role];
    choice->reason = reason;
    (void)snprintf(choice->name, sizeof choice->name, "%s", c->source.channels[index].path);
  }
}

// The least deep channel of that name or path.
static size_t find_named(const source *s, const char *name) {
  size_t found = NO_CHANNEL;
  for (size_t i = 0; i < s->channel_count && name != NULL; i++) {
    const channel *each = &s->channels[i];
    if ((strcasecmp(each->path, name) == 0 || strcasecmp(each->path + each->name_at, name) == 0) &&
        (found == NO_CHANNEL || each->depth < s->channels[found].depth)) {
      found = i;
    }
  }
  return found;
}

static bool choose_as_asked(pin_capture *c, pin_role role, const char *name) {
  size_t index = role > PIN_VCC ? find_named(&c->source, name) : NO_CHANNEL;
  if (role <= PIN_VCC && !channels_find_asked(&c->source, (capture_role)role, name, &index)) {
    return false;
  }
  if (index == NO_CHANNEL || is_taken(c, index)) {
    return source_fail(&c->source, 0, "--%s '%.100s' names %s", NAMES[role][0], name,
                       index == NO_CHANNEL ? "no channel" : "the channel of another contact");
  }
  assign(c, role, index, CAPTURE_AS_ASKED);
  return true;
}

// An I2C bus in a testbench has SCL, and the testbench has its own clk.
static void choose_by_name(pin_capture *c, pin_role role) {
  size_t index = NO_CHANNEL;
  for (size_t i = role <= PIN_VCC; i < 2 && index == NO_CHANNEL; i++) {
    index = find_named(&c->source, NAMES[role][i]);
  }
  if (role <= PIN_VCC && index == NO_CHANNEL) {
    index = channels_find_by_name(&c->source, (capture_role)role, c->channels[PIN_IO]);
  }
  assign(c, role, index, CAPTURE_BY_NAME);
}

static void count_edges(scan *pass, uint64_t time_ps, uint64_t levels, uint64_t unknown) {
  pin_survey *v = (pin_survey *)pass;
  (void)unknown;
  for (size_t slot = 0; slot < pass->count && v->begun; slot++) {
    pin_activity *a = &v->slots[slot];
    a->high_ps += (v->levels >> slot & 1) * (time_ps - v->time_ps);
    if (((levels ^ v->levels) >> slot & 1) != 0) {
      const uint64_t phase_ps = a->edges++ == 0 ? UINT64_MAX : time_ps - a->last_edge_ps;
      a->shortest_ps = a->edges == 1 || phase_ps < a->shortest_ps ? phase_ps : a->shortest_ps;
      a->last_edge_ps = time_ps;
    }
  }
  if (v->begun) {
    grid_add(&v->grid, time_ps);
  }
  v->begun = true;
  v->levels = levels;
  v->time_ps = time_ps;
}

// CLK is the busiest channel, and I/O the next. RST is high for the least time.
static void choose_by_activity(pin_capture *c, const pin_survey *v, pin_role role) {
  size_t best = NO_CHANNEL;
  for (size_t slot = PIN_ROLES; slot < v->pass.count; slot++) {
    const pin_activity *a = &v->slots[slot];
    const bool is_better =
        best == NO_CHANNEL ||
        (role == PIN_RST ? a->high_ps < v->slots[best].high_ps : a->edges > v->slots[best].edges);
    if (a->edges >= 2 && is_better && !is_taken(c, v->pass.channels[slot])) {
      best = slot;
    }
  }
  assign(c, role, best != NO_CHANNEL ? v->pass.channels[best] : NO_CHANNEL, CAPTURE_BY_ACTIVITY);
}

static size_t count_free_and_active(const pin_capture *c, const pin_survey *v) {
  size_t count = 0;
  for (size_t slot = PIN_ROLES; slot < v->pass.count; slot++) {
    count += v->slots[slot].edges >= 2 && !is_taken(c, v->pass.channels[slot]);
  }
  return count;
}

static const pin_activity *clock_activity(const pin_capture *c, const pin_survey *v) {
  size_t slot = 0;
  while (v->pass.channels[slot] != c->channels[PIN_CLK]) {
    slot++;
  }
  return &v->slots[slot];
}

// Every rule for these cards is a time, so a unit that was only presumed must give a usual clock.
static bool time_is_sound(source *s, const pin_activity *clock) {
  const bool presumed = s->time_unit != CAPTURE_UNIT_STATED;
  const double mean_ps = (double)clock->last_edge_ps / fmax(1, (double)clock->edges);
  const bool too_fast = mean_ps < (presumed ? 2e5 : 1e4);
  return clock->edges < 2 || !(too_fast || (presumed && (double)clock->shortest_ps > 2e9)) ||
         source_doubt_time(s, "a phase of CLK", too_fast ? mean_ps : (double)clock->shortest_ps);
}

static uint64_t sample_period_ps(pin_capture *c, const pin_survey *v, uint64_t rate_hz) {
  const source *s = &c->source;
  if (rate_hz != 0 || s->sample_period_ps > 0) {
    return (uint64_t)ceil(rate_hz != 0 ? (double)MS_PS_PER_SECOND / (double)rate_hz
                                       : s->sample_period_ps);
  }
  if (find_named(s, "io_card") != NO_CHANNEL) {
    return 0;  // our own simulation's
  }
  // A grid as wide as a phase of CLK is that of an ideal waveform, not of an analyser.
  const uint64_t grid_ps = (uint64_t)ceil(grid_period_ps(&v->grid, s->time_unit_ps));
  c->facts.sample_period_guessed = true;
  return grid_ps <= clock_activity(c, v)->shortest_ps / 3 ? grid_ps : 0;
}

static bool choose_channels(pin_capture *c, const pin_capture_options *options) {
  const char *const *common = options->common->names;
  const char *const asked[PIN_ROLES] = {common[CAPTURE_IO],  common[CAPTURE_CLK],
                                        common[CAPTURE_RST], common[CAPTURE_VCC],
                                        options->c4_name,    options->c8_name};
  bool open[PIN_ROLES];
  for (pin_role role = 0; role < PIN_ROLES; role++) {
    open[role] = asked[role] == NULL && options->uses[role] != PIN_UNUSED;
    if (asked[role] != NULL && strcmp(asked[role], "none") != 0 &&
        !choose_as_asked(c, role, asked[role])) {
      return false;
    }
  }
  pin_survey v = {
      .pass = {
          .count = PIN_ROLES, .watched = UINT64_MAX, .surveys = true, .on_levels = count_edges}};
  for (pin_role role = 0; role < PIN_ROLES; role++) {
    if (open[role]) {
      choose_by_name(c, role);
    }
    v.pass.channels[role] = c->channels[role];
    open[role] &= c->channels[role] == NO_CHANNEL;
  }
  const bool guesses = open[PIN_IO] || open[PIN_CLK];
  if (guesses) {
    channels_fill(&c->source, &v.pass);
  }
  if (!c->source.format->scan(&c->source, &v.pass)) {
    return false;
  }
  static const pin_role in_order[] = {PIN_CLK, PIN_RST, PIN_IO};
  for (size_t i = 0; i < 3; i++) {
    const bool leaves_one_for_io =
        in_order[i] != PIN_RST || count_free_and_active(c, &v) > open[PIN_IO];
    if (open[in_order[i]] && leaves_one_for_io) {
      choose_by_activity(c, &v, in_order[i]);
    }
  }
  for (pin_role role = 0; role < PIN_ROLES; role++) {
    if (options->uses[role] == PIN_NEEDED && c->channels[role] == NO_CHANNEL) {
      return source_fail(&c->source, 0, "this card needs a channel for %s: name it with --%s",
                         NAMES[role][0], NAMES[role][0]);
    }
  }
  c->facts.config.sample_period_ps = sample_period_ps(c, &v, options->common->sample_rate_hz);
  return time_is_sound(&c->source, clock_activity(c, &v)) &&
         precision_suffices(&c->source, (double)c->facts.config.sample_period_ps);
}

bool pin_capture_open(pin_capture *c, const char *path, const pin_capture_options *options,
                      capture_error *error) {
  *c = (pin_capture){0};
  for (pin_role role = 0; role < PIN_ROLES; role++) {
    c->channels[role] = NO_CHANNEL;
  }
  if (!source_open(&c->source, path, options->common, error) || !choose_channels(c, options)) {
    return false;
  }
  source_describe(&c->source, &c->facts);
  c->facts.config.line_only = c->facts.config.synchronous = true;
  c->facts.config.no_vcc = c->channels[PIN_VCC] == NO_CHANNEL;
  c->facts.config.no_rst = c->channels[PIN_RST] == NO_CHANNEL;
  return true;
}

void pin_capture_close(pin_capture *c) {
  source_close(&c->source);
}

typedef struct pin_player {
  scan pass;  // comes first
  pin_capture *capture;
  pin_taker *take;
  void *self;
  uint64_t high_if_absent;
  bool begun;
  ms_pins pins;
  uint64_t unknown;
} pin_player;

// An x hides nothing before a simulation has set its contacts, or while the card is off.
static void give_pins(scan *pass, uint64_t time_ps, uint64_t levels, uint64_t unknown) {
  pin_player *p = (pin_player *)pass;
  levels |= p->high_if_absent;
  const ms_pins pins = {time_ps,
                        .vcc = levels >> PIN_VCC & 1,
                        .rst = levels >> PIN_RST & 1,
                        .clk = levels >> PIN_CLK & 1,
                        .io = levels >> PIN_IO & 1,
                        .c4 = levels >> PIN_C4 & 1,
                        .c8 = levels >> PIN_C8 & 1};
  if (unknown != 0 && (!p->begun || pins.vcc)) {
    pass->done = p->begun;
    p->unknown = p->begun ? unknown : 0;
    p->pins.time_ps = time_ps;
    return;
  }
  p->capture->facts.cycles += p->begun && pins.clk && !p->pins.clk;
  p->begun = true;
  p->pins = pins;
  p->take(p->self, &pins, p->capture->facts.cycles + 1);
}

bool pin_capture_play(pin_capture *c, pin_taker *take, void *self) {
  pin_player p = {.pass = {.count = PIN_ROLES,
                           .watched = (1U << PIN_ROLES) - 1,
                           .pulled_up = 1U << PIN_IO | 1U << PIN_CLK,
                           .on_levels = give_pins},
                  .capture = c,
                  .take = take,
                  .self = self};
  c->facts.cycles = 0;
  for (pin_role role = 0; role < PIN_ROLES; role++) {
    p.pass.channels[role] = c->channels[role];
    p.high_if_absent |=
        (uint64_t)(c->channels[role] == NO_CHANNEL && (role == PIN_VCC || role == PIN_C4)) << role;
  }
  if (!c->source.format->scan(&c->source, &p.pass)) {
    return false;
  }
  if (p.unknown != 0) {
    return source_fail(&c->source, 0, "%s is unknown (x) at %.9f s, while the card is on",
                       NAMES[__builtin_ctzll(p.unknown)][0],
                       (double)p.pins.time_ps / (double)MS_PS_PER_SECOND);
  }
  source_describe(&c->source, &c->facts);
  c->facts.duration_ps = p.pins.time_ps = p.pass.end_ps;
  if (p.begun) {
    take(self, &p.pins, c->facts.cycles + 1);
  }
  return true;
}
