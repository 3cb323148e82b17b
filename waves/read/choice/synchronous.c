// A synchronous card has no TS to find, so its pins go by their names and by how busy they are.
#include <math.h>
#include <string.h>

#include "memosim/waves/read/choice/channels.h"
#include "memosim/waves/read/choice/chooser.h"
#include "memosim/waves/read/choice/precision.h"

static bool is_wanted(const chooser *c, capture_role role) {
  return chooser_is_open(c, role) && c->options->pin_uses[role] != CAPTURE_UNUSED;
}

// The least deep channel of that name.
static size_t find_named(const source *s, const char *name) {
  size_t found = NO_CHANNEL;
  for (size_t i = 0; i < s->channel_count; i++) {
    const channel *each = &s->channels[i];
    if (strcasecmp(each->path + each->name_at, name) == 0 &&
        (found == NO_CHANNEL || each->depth < s->channels[found].depth)) {
      found = i;
    }
  }
  return found;
}

// An I2C bus in a testbench has SCL, and the testbench has its own clk.
static void choose_by_name(chooser *c, capture_role role) {
  size_t index =
      role <= CAPTURE_CLK ? find_named(c->source, role == CAPTURE_IO ? "sda" : "scl") : NO_CHANNEL;
  if (index == NO_CHANNEL) {
    index = channels_find_by_name(c->source, role, c->set.wires.channels[CAPTURE_IO]);
  }
  if (chooser_is_free(c, index)) {
    chooser_assign(c, role, index, CAPTURE_BY_NAME);
  }
}

static uint64_t high_ps(const survey *v, size_t slot) {
  const activity *a = &v->slots[slot];
  return a->high_ps + (v->levels >> slot & 1) * (v->pass.end_ps - survey_last_edge_ps(a));
}

// CLK is the busiest channel, and I/O the next. RST is high for the least time.
static void choose_by_activity(chooser *c, capture_role role) {
  const survey *v = &c->survey;
  size_t best = NO_CHANNEL;
  unsigned candidates = 0;
  for (size_t slot = 0; slot < v->pass.count && is_wanted(c, role); slot++) {
    if (v->slots[slot].edges >= 2 && chooser_is_free(c, v->pass.channels[slot]) &&
        (candidates++ == 0 ||
         (role == CAPTURE_RST ? high_ps(v, slot) < high_ps(v, best)
                              : v->slots[slot].edges > v->slots[best].edges))) {
      best = slot;
    }
  }
  if (candidates > (role == CAPTURE_RST && is_wanted(c, CAPTURE_IO))) {  // one is left for I/O
    chooser_assign(c, role, v->pass.channels[best], CAPTURE_BY_ACTIVITY);
  }
}

// A grid as wide as a phase of CLK is that of an ideal waveform, not of an analyser.
static uint64_t guess_sample_period_ps(chooser *c, const activity *clock) {
  if (find_named(c->source, "io_card") != NO_CHANNEL) {
    return 0;  // our own simulation's
  }
  const uint64_t grid_ps = (uint64_t)ceil(grid_period_ps(&c->survey.grid, c->source->time_unit_ps));
  c->set.facts.sample_period_guessed = true;
  return grid_ps <= clock->shortest_ps / 3 ? grid_ps : 0;
}

// Every rule for these cards is a time, so a unit that was only presumed must give a usual clock.
static bool settle_timebase(chooser *c, const activity *clock) {
  source *s = c->source;
  const size_t *channels = c->set.wires.channels;
  const uint64_t stated_ps = (uint64_t)ceil(c->survey.sample_period_ps);
  const uint64_t sample_ps = stated_ps != 0 ? stated_ps : guess_sample_period_ps(c, clock);
  c->set.facts.config = (monitor_config){.line_only = true,
                                         .synchronous = true,
                                         .no_vcc = channels[CAPTURE_VCC] == NO_CHANNEL,
                                         .no_rst = channels[CAPTURE_RST] == NO_CHANNEL,
                                         .sample_period_ps = sample_ps};
  const bool presumed = s->time_unit != CAPTURE_UNIT_STATED;
  const double mean_ps = (double)survey_last_edge_ps(clock) / fmax(1, (double)clock->edges);
  const bool too_fast = mean_ps < (presumed ? 2e5 : 1e4);
  if (clock->edges >= 2 && (too_fast || (presumed && (double)clock->shortest_ps > 2e9))) {
    return source_doubt_time(s, "a phase of CLK", too_fast ? mean_ps : (double)clock->shortest_ps);
  }
  return precision_suffices(s, (double)sample_ps);
}

bool chooser_add_pins(chooser *c) {
  survey *v = &c->survey;
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    if (is_wanted(c, role)) {
      choose_by_name(c, role);
    }
    v->pass.channels[role] = c->set.wires.channels[role];
  }
  v->pass.count = CAPTURE_ROLES;
  if (is_wanted(c, CAPTURE_IO) || is_wanted(c, CAPTURE_CLK)) {
    channels_fill(c->source, &v->pass);
  }
  v->follows_clocks = true;
  if (!survey_run(c->source, v)) {
    return false;
  }
  choose_by_activity(c, CAPTURE_CLK);
  choose_by_activity(c, CAPTURE_RST);
  choose_by_activity(c, CAPTURE_IO);
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    if (c->options->pin_uses[role] == CAPTURE_NEEDED && c->set.wires.channels[role] == NO_CHANNEL) {
      return source_fail(c->source, 0, "this card needs a channel for %s: name it with --%s",
                         capture_role_name(role), capture_role_name(role));
    }
  }
  return settle_timebase(c, chooser_activity(c, CAPTURE_CLK));
}
