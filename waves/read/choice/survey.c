#include "memosim/waves/read/choice/survey.h"

#include <math.h>
#include <string.h>

#include "memosim/waves/read/sampler.h"

enum {
  RECENT = TS_DIRECT_EDGES + 3,
  CLOCK_RISES = 512,          // enough to measure it to a thousandth
  LEAST_SAMPLES_PER_ETU = 4,  // below which anything can look like TS
  GRID_CHANGES = 4096,        // enough to be sure of it
  BUSY_RISES = 32,            // more than RST or Vcc has before a first ATR
};
static const double least_etu_ps = 1e7;  // 372 cycles at 37 MHz
static const double most_etu_ps = 1e10;

double survey_clock_misfit(const activity *clock, double etu_ps) {
  if (clock->clock_period_ps <= 0) {
    return INFINITY;
  }
  return fabs(etu_ps / clock->clock_period_ps / MS_DEFAULT_ETU_CYCLES - 1);
}

bool survey_is_busy(const activity *a) {
  return a->edges >= TS_INVERSE_EDGES && a->clock_period_ps == 0;
}

static bool a_clock_fits(const survey *v, double etu_ps) {
  for (size_t slot = 0; slot < v->pass.count; slot++) {
    if (survey_clock_misfit(&v->slots[slot], etu_ps) < 0.1) {
      return true;
    }
  }
  return false;
}

// At a falling edge: whether the edges before it were a TS, and it starts T0 or refuses TS.
static bool follows_ts(survey *v, const activity *io, size_t edge_count) {
  const uint64_t *recent = io->recent_ps + RECENT - 1 - edge_count;
  double edges[TS_DIRECT_EDGES + 1];
  for (size_t i = 0; i <= edge_count; i++) {
    edges[i] = (double)(recent[i] - recent[0]);
  }
  const ts_match ts = monitor_match_ts(edges, edge_count, v->sample_period_ps);
  const double etu_ps = ts.etu_ticks;
  if (io->edges <= edge_count || ts.verdict != TS_YES || ts.edge_count != edge_count ||
      edges[edge_count] < 10.1 * etu_ps || etu_ps < LEAST_SAMPLES_PER_ETU * v->sample_period_ps) {
    return false;
  }
  // A capture that starts within a session can have a data byte with the value of TS.
  const bool follows_bits = io->edges > edge_count + 2 * TS_DIRECT_EDGES &&
                            (double)(recent[-1] - recent[-2]) > 0.7 * etu_ps;
  const bool amid_traffic = (io->edges > 2 * BUSY_RISES || follows_bits) &&
                            (double)(recent[0] - recent[-2]) < TS_QUIET_ETU * etu_ps;
  if ((amid_traffic || etu_ps < least_etu_ps || etu_ps > most_etu_ps) && !a_clock_fits(v, etu_ps)) {
    return false;
  }
  v->etu_ps = etu_ps;
  v->ts_ps = recent[0];
  v->io_rose_ps = recent[-1];
  const uint64_t spike_ps = sampler_supply_spike_ps(v->sample_period_ps);
  for (size_t slot = 0; slot < v->pass.count; slot++) {
    activity *other = &v->slots[slot];
    const bool high = (v->levels >> slot & 1) != 0 ||
                      other->recent_ps[RECENT - 1] + spike_ps >= recent[edge_count];
    other->high_at_ts = high && other->clock_period_ps == 0;
    other->steady_before_ts = high && other->rose_ps != 0 && other->rose_ps <= recent[0] &&
                              other->rises <= BUSY_RISES && other->clock_period_ps == 0;
  }
  return true;
}

static void note_rise(survey *v, size_t slot, uint64_t time_ps) {
  activity *a = &v->slots[slot];
  const uint64_t *recent = a->recent_ps;
  const double period = (double)(time_ps - recent[RECENT - 3]);
  const double before = (double)(recent[RECENT - 3] - recent[RECENT - 5]);
  // An edge that hovers about a sampling instant makes one period long and the next short.
  const double sample_ps =
      v->sample_period_ps > 0 ? v->sample_period_ps : (double)v->grid.divisor_ps;
  if (a->steady_rises++ == 0 || fmax(period, before) > 1.6 * fmin(period, before) + sample_ps) {
    a->steady_rises = 1;
    a->steady_since_ps = time_ps;
    a->steady_high_ps = 0;
  } else {
    a->steady_high_ps += recent[RECENT - 2] - recent[RECENT - 3];
  }
  if (a->steady_rises > CLOCK_RISES && !v->follows_clocks) {
    a->clock_period_ps = (double)(time_ps - a->steady_since_ps) / CLOCK_RISES;
    v->pass.watched &= ~(1ULL << slot);
  }
  if (!v->found && (a->edges == 1 ||
                    time_ps - recent[RECENT - 2] > sampler_supply_spike_ps(v->sample_period_ps))) {
    a->rose_ps = time_ps;
    a->rises++;
  }
}

static void on_levels(scan *pass, uint64_t time_ps, uint64_t levels, uint64_t unknown) {
  survey *v = (survey *)pass;
  const uint64_t changed = v->begun ? (levels ^ v->levels) & pass->watched : 0;
  (void)unknown;
  v->begun = true;
  v->levels = levels;
  if (changed != 0) {
    grid_add(&v->grid, time_ps);
    v->changes++;
  }
  for (uint64_t rest = changed; rest != 0; rest &= rest - 1) {
    const size_t slot = (size_t)__builtin_ctzll(rest);
    activity *a = &v->slots[slot];
    const uint64_t phase_ps = time_ps - a->recent_ps[RECENT - 1];
    a->high_ps += (levels >> slot & 1) == 0 ? phase_ps : 0;
    a->shortest_ps = a->edges <= 1 || phase_ps < a->shortest_ps ? phase_ps : a->shortest_ps;
    memmove(a->recent_ps, a->recent_ps + 1, sizeof a->recent_ps - sizeof time_ps);
    a->recent_ps[RECENT - 1] = time_ps;
    a->edges++;
    if (a->kept < SURVEY_KEPT_EDGES && (a->kept > 0 || (levels >> slot & 1) == 0)) {
      a->first_ps[a->kept++] = (double)time_ps;
    }
    // By now a clock would have shown itself.
    pass->done |= v->joined && (v->io_slots >> slot & 1) != 0 && a->edges > 4 * CLOCK_RISES;
    if ((levels >> slot & 1) != 0) {
      note_rise(v, slot, time_ps);
    }
  }
  for (uint64_t rest = changed & ~levels & v->io_slots; rest != 0 && !v->found; rest &= rest - 1) {
    v->io_slot = (size_t)__builtin_ctzll(rest);
    const activity *a = &v->slots[v->io_slot];
    v->found = follows_ts(v, a, TS_DIRECT_EDGES) || follows_ts(v, a, TS_INVERSE_EDGES);
  }
  // Without a clock the edges are few, and it takes them all to be sure of their grid.
  const bool finest =
      v->changes > GRID_CHANGES || (v->grid.count == GRID_KEPT_TIMES && v->grid.divisor_ps <= 1000);
  pass->done |= v->found ? v->sample_period_ps > 0 || finest || a_clock_fits(v, v->etu_ps)
                         : v->until_ps != 0 && time_ps > v->until_ps;
}

bool survey_run(source *s, survey *v) {
  memset(v->slots, 0, v->pass.count * sizeof v->slots[0]);
  v->begun = v->found = v->pass.done = false;
  v->grid = (grid){0};
  v->changes = v->ts_ps = v->io_rose_ps = 0;
  v->etu_ps = 0;
  v->pass.watched = v->pass.pulled_up = UINT64_MAX;
  v->pass.surveys = true;
  v->pass.on_levels = on_levels;
  return s->format->scan(s, &v->pass);
}
