#include "memosim/waves/read/sampler.h"

#include <math.h>
#include <string.h>

#include "memosim/waves/read/electrical.h"

enum {
  HELD_MOMENTS = 16,
  STOP_PERIODS = 8,       // without an edge, after which the clock has stopped
  MEASURED_EDGES = 1024,  // over which its frequency is taken
  SPIKE_PS = 200000,      // a period of the fastest clock that a card must take
  NOMINAL_VCC_MV = 5000,  // a logic analyser sees only on and off
  IO = 1 << CAPTURE_IO,
  RST = 1 << CAPTURE_RST,
  VCC = 1 << CAPTURE_VCC,
  DRIVES = 1 << CAPTURE_IO_CARD | 1 << CAPTURE_IO_READER,
  RUNNING = 1 << CAPTURE_CLK,  // in a moment's levels
};

typedef struct moment {
  uint64_t time_ps, cycle;
  unsigned levels;
  uint32_t clock_hz;
} moment;

typedef struct sampler {
  scan pass;  // comes first: the callbacks get its address
  capture_facts *facts;
  sample_taker taker;
  electrical electrical;
  unsigned absent;  // roles without a channel, which read as high

  // A change waits here until it has lasted longer than a spike.
  moment held[HELD_MOMENTS];
  size_t held_count;
  uint64_t spike_ps[CAPTURE_ROLES];
  bool begun, told_any;
  moment latest, told;

  double period_ps;
  uint64_t last_edge_ps, measured_from_ps, measured_from_cycle;
  bool paused;  // CLK has stopped, and the card has been on ever since

  bool settled;         // the card has been off, or every contact known
  unsigned unknown;     // the contacts that are x while the card is on,
  uint64_t unknown_ps;  // and since when
} sampler;

uint64_t sampler_supply_spike_ps(double sample_period_ps) {
  return (uint64_t)fmax(SPIKE_PS, 1.5 * sample_period_ps);
}

static void tell(sampler *s, const moment *m) {
  const ms_sample sample = {.time_ps = m->time_ps,
                            .cycle = m->cycle,
                            .reader = {.vcc_mv = (m->levels & VCC) != 0 ? NOMINAL_VCC_MV : 0,
                                       .clock_hz = m->clock_hz,
                                       .clock_running = (m->levels & RUNNING) != 0,
                                       .rst = (m->levels & RST) != 0,
                                       .io = (m->levels >> CAPTURE_IO_READER & 1) != 0},
                            .io_card = (m->levels >> CAPTURE_IO_CARD & 1) != 0,
                            .io = (m->levels & IO) != 0};
  s->told = *m;
  s->told_any = true;
  s->taker.on_sample(s->taker.self, &sample);
  s->pass.done |= s->taker.enough != NULL && *s->taker.enough;
}

static void release_oldest(sampler *s) {
  const moment *oldest = &s->held[0];
  if (!s->told_any || oldest->levels != s->told.levels || oldest->clock_hz != s->told.clock_hz) {
    tell(s, oldest);
  }
  s->held_count--;
  memmove(s->held, s->held + 1, s->held_count * sizeof *oldest);
}

// If the role's last change is recent enough, this one undoes it.
static void drop_spike(sampler *s, capture_role role, const moment *next) {
  const unsigned bit = 1U << role;
  size_t start = s->held_count;
  while (start > 0 && ((s->held[start - 1].levels ^ next->levels) & bit) != 0) {
    start--;
  }
  const bool began_here =
      start > 0 || (s->told_any && ((s->told.levels ^ next->levels) & bit) == 0);
  if (start < s->held_count && began_here && s->spike_ps[role] != 0 &&
      next->time_ps - s->held[start].time_ps <= s->spike_ps[role]) {
    s->facts->spikes++;
    for (size_t i = start; i < s->held_count; i++) {
      s->held[i].levels ^= bit;
    }
  }
}

static void add(sampler *s, uint64_t time_ps, unsigned levels) {
  const double hz =
      s->period_ps > 0 ? (double)MS_PS_PER_SECOND / s->period_ps : MS_DEFAULT_CLOCK_HZ;
  const moment next = {time_ps > s->latest.time_ps ? time_ps : s->latest.time_ps,
                       s->facts->config.no_clk ? 0 : s->facts->cycles + 1, levels,
                       (uint32_t)fmin(fmax(round(hz), 1), UINT32_MAX)};
  while (s->held_count == HELD_MOMENTS ||
         (s->held_count > 0 && next.time_ps - s->held[0].time_ps > s->spike_ps[CAPTURE_RST])) {
    release_oldest(s);
  }
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    drop_spike(s, role, &next);
  }
  s->latest = s->held[s->held_count++] = next;
}

static void notice_stop(sampler *s, uint64_t time_ps) {
  if ((s->latest.levels & RUNNING) != 0 && s->period_ps > 0 &&
      (double)(time_ps - s->last_edge_ps) > STOP_PERIODS * s->period_ps) {
    s->paused = (s->latest.levels & (RST | VCC)) == (RST | VCC);
    add(s, s->last_edge_ps + (uint64_t)(s->period_ps / 2), s->latest.levels & ~(unsigned)RUNNING);
  }
}

static void on_clock(scan *pass, uint64_t edges, uint64_t first_ps, uint64_t last_ps) {
  sampler *s = (sampler *)pass;
  notice_stop(s, first_ps);
  if ((s->latest.levels & RUNNING) == 0) {
    s->facts->clock_stops += s->paused;
    add(s, first_ps - (uint64_t)fmin(s->period_ps / 2, (double)first_ps),
        s->latest.levels | RUNNING);
    s->measured_from_ps = first_ps;
    s->measured_from_cycle = s->facts->cycles + 1;
  }
  s->facts->cycles += edges;
  s->last_edge_ps = last_ps;
  const uint64_t measured_edges = s->facts->cycles - s->measured_from_cycle;
  if (measured_edges >= MEASURED_EDGES) {
    const double period_ps = (double)(last_ps - s->measured_from_ps) / (double)measured_edges;
    s->measured_from_ps = last_ps;
    s->measured_from_cycle = s->facts->cycles;
    if (fabs(period_ps - s->period_ps) > 0.01 * period_ps) {
      s->period_ps = period_ps;
      add(s, last_ps, s->latest.levels);
    }
  }
}

// An x hides nothing while the card is off, or before a simulation has set its contacts.
static void watch_unknowns(sampler *s, uint64_t time_ps, unsigned unknown, bool on) {
  if (s->unknown != 0) {
    s->pass.done = true;
    return;
  }
  s->settled |= !on || unknown == 0;
  s->unknown = on && s->settled ? unknown : 0;
  s->unknown_ps = time_ps;
}

static void on_levels(scan *pass, uint64_t time_ps, uint64_t levels, uint64_t unknown) {
  sampler *s = (sampler *)pass;
  const unsigned contacts =
      ((unsigned)levels | s->absent | (unknown & DRIVES)) & ~(unsigned)RUNNING;
  notice_stop(s, time_ps);
  add(s, time_ps, contacts | (s->latest.levels & RUNNING));
  s->begun = true;
  s->paused &= (contacts & (IO | RST | VCC)) == (IO | RST | VCC);
  watch_unknowns(s, time_ps, (unsigned)unknown & (IO | RST | VCC),
                 (contacts & (RST | VCC)) == (RST | VCC));
}

static void on_volts(scan *pass, uint64_t time_ps, const double *volts) {
  sampler *s = (sampler *)pass;
  electrical_take(&s->electrical, time_ps, volts, (s->latest.levels & (RST | VCC)) == (RST | VCC));
}

bool sampler_fail_unknown(source *from, uint64_t roles, uint64_t time_ps) {
  static const char *const contacts[] = {"I/O", "CLK", "RST", "Vcc", "C4", "C8"};
  return source_fail(
      from, 0,
      "%s is unknown (x) at %.9f s, while the card is on: it is undriven, or the capture has a gap",
      contacts[__builtin_ctzll(roles)], (double)time_ps / (double)MS_PS_PER_SECOND);
}

bool sampler_run(source *from, const wiring *wires, capture_facts *facts, sample_taker taker) {
  sampler s = {.pass = {.count = CAPTURE_ROLES,
                        .watched = IO | RST | VCC | DRIVES,
                        .clock = RUNNING,
                        .pulled_up = IO | DRIVES,
                        .on_levels = on_levels,
                        .on_clock = on_clock},
               .facts = facts,
               .taker = taker,
               .period_ps = wires->clock_period_ps};
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    s.pass.channels[role] = wires->channels[role];
    s.absent |= wires->channels[role] == NO_CHANNEL ? 1U << role : 0;
  }
  const uint64_t sample_ps = facts->config.sample_period_ps;
  if (facts->config.line_only) {
    s.spike_ps[CAPTURE_RST] = s.spike_ps[CAPTURE_VCC] = sampler_supply_spike_ps((double)sample_ps);
    s.spike_ps[CAPTURE_IO] = sample_ps <= SPIKE_PS ? sample_ps * 3 / 2 : 0;
  }
  facts->cycles = facts->clock_stops = facts->spikes = facts->finding_count = 0;
  s.pass.on_volts =
      electrical_start(&s.electrical, facts, wires->clock_period_ps) ? on_volts : NULL;
  if (wires->clock_period_ps > 0) {
    electrical_judge_duty(facts, wires->clock_since_ps, wires->clock_period_ps, wires->clock_duty);
  }
  if (!from->format->scan(from, &s.pass)) {
    return false;
  }
  if (s.unknown != 0 && (s.pass.done || s.pass.end_ps > s.unknown_ps)) {
    return sampler_fail_unknown(from, s.unknown, s.unknown_ps);
  }
  facts->duration_ps = s.pass.end_ps;
  if (s.begun) {
    notice_stop(&s, s.pass.end_ps);
    add(&s, s.pass.end_ps, s.latest.levels);
    while (s.held_count > 1) {
      release_oldest(&s);
    }
    tell(&s, &s.latest);
  }
  return true;
}
