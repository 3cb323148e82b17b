#include <math.h>

#include "memosim/model/iso7816/atr.h"
#include "memosim/waves/monitor/rate.h"
#include "memosim/waves/read/choice/chooser.h"

enum {
  TELLING_CHARACTERS = 12,  // in a row, to believe a rate that nobody has given
  OPENING_CHARACTERS = 6,   // a header and its procedure byte
  FEWEST_CHARACTERS = 4,    // that no RST or Vcc has by chance
  TRIED_EDGES = 120,
};
static const double sure_clock_sample_ps = 80000;  // catches both halves of a 5 MHz clock
static const double least_clock_samples = 2.5;     // a period; else a half of 40 % can be missed
static const double fastest_clock_ps = 49000;      // of any card; a testbench may run faster
static const double rate_error = 0.015;

// Any square wave reads as one character over and over.
static bool is_varied(const rate_fit *fit) {
  unsigned others = 0;
  for (size_t i = 2; i < fit->characters; i++) {
    others += fit->bytes[i] != fit->bytes[0] && fit->bytes[i] != fit->bytes[1];
  }
  return others > 0;
}

double chooser_find_etu_ps(const chooser *c, size_t slot) {
  const activity *a = &c->survey.slots[slot];
  const size_t wanted = c->survey.joined ? OPENING_CHARACTERS : TELLING_CHARACTERS;
  for (size_t first = 0; survey_is_busy(a) && first < a->kept && first < TRIED_EDGES; first += 2) {
    const rate_edges edges = {a->first_ps + first, a->kept - first, c->survey.sample_period_ps};
    const rate_fit fit = c->options->baud > 0
                             ? monitor_fit_rate(edges, 1e12 / c->options->baud, wanted)
                             : monitor_find_rate(edges, wanted);
    if (fit.characters == wanted && is_varied(&fit)) {
      return fit.etu_ticks;
    }
  }
  return 0;
}

bool chooser_carries_characters(const chooser *c, size_t slot) {
  const activity *a = &c->survey.slots[slot];
  const rate_fit fit = monitor_find_rate(
      (rate_edges){a->first_ps, a->kept, c->survey.sample_period_ps}, FEWEST_CHARACTERS);
  return is_varied(&fit);
}

static double choose_sample_period_ps(chooser *c) {
  const survey *v = &c->survey;
  const size_t *channels = c->set.wires.channels;
  const double unit_ps = (double)c->source->time_unit_ps;
  if (v->sample_period_ps > 0) {  // the times may have been rounded to the unit as well
    return v->sample_period_ps +
           (unit_ps > 1 && fmod(v->sample_period_ps, unit_ps) != 0 ? unit_ps : 0);
  }
  if (channels[CAPTURE_CLK] != NO_CHANNEL && channels[CAPTURE_IO_CARD] != NO_CHANNEL) {
    return 0;  // a simulation's
  }
  // A grid as wide as the bits is that of an ideal waveform, not of an analyser.
  c->set.facts.sample_period_guessed = true;
  const double etu_ps = v->found ? v->etu_ps : c->joined_etu_ps;
  const double grid_ps = etu_ps > 0 ? grid_period_ps(&v->grid, c->source->time_unit_ps) : unit_ps;
  return grid_ps <= etu_ps / 8 ? grid_ps : unit_ps;
}

// Whether the clock that TS calls for is too fast for the samples, and would look like this one.
static bool is_alias_of_fast_clock(const survey *v, const activity *clock, double sample_ps) {
  const double cycles_a_sample = MS_DEFAULT_ETU_CYCLES * sample_ps / v->etu_ps;
  const double alias = fabs(cycles_a_sample - round(cycles_a_sample));
  return cycles_a_sample > 1 / least_clock_samples &&
         (clock->clock_period_ps == 0 ||
          fabs(alias - sample_ps / clock->clock_period_ps) < 0.02 * cycles_a_sample);
}

static bool clock_is_aliased(const chooser *c, double sample_ps) {
  const survey *v = &c->survey;
  const activity *clock = chooser_activity(c, CAPTURE_CLK);
  const double samples = clock->clock_period_ps / sample_ps;
  const double misfit = survey_clock_misfit(clock, v->etu_ps);
  if (fabs(samples - 2) < 0.03 &&
      (misfit < 0.01 || (samples == 2 && c->set.facts.sample_period_guessed))) {
    return false;  // the samples are a simulation's half periods
  }
  if (sample_ps <= sure_clock_sample_ps) {
    return is_alias_of_fast_clock(v, clock, sample_ps);
  }
  const bool fast_enough_for_a_card = clock->clock_period_ps < 1e6 && sample_ps < 1e5;
  return samples < least_clock_samples ||
         (!fast_enough_for_a_card && misfit > 0.02 + sample_ps / v->etu_ps);
}

// The F/D that is nearest; 0 if none is near.
static double standard_etu_cycles(double cycles) {
  double best = 0;
  for (unsigned fi_di = 0; fi_di <= UINT8_MAX; fi_di++) {
    const uint32_t di = ms_atr_di((uint8_t)fi_di);
    const double standard = di == 0 ? 0 : (double)ms_atr_fi((uint8_t)fi_di) / di;
    best = fabs(standard - cycles) < fabs(best - cycles) ? standard : best;
  }
  return fabs(best - cycles) <= rate_error * cycles ? best : 0;
}

static double joined_etu_cycles(const chooser *c) {
  const activity *clock = chooser_activity(c, CAPTURE_CLK);
  if (c->options->etu_cycles > 0 || clock == NULL || clock->clock_period_ps == 0) {
    return c->options->etu_cycles;
  }
  return standard_etu_cycles(c->joined_etu_ps / clock->clock_period_ps);
}

static void test_clock(chooser *c, const activity *clock, double sample_ps) {
  const survey *v = &c->survey;
  if (v->joined || !v->found) {
    const bool missable = clock->clock_period_ps > 0 && !c->set.facts.sample_period_guessed &&
                          clock->clock_period_ps < least_clock_samples * sample_ps;
    if (missable || (c->joined_etu_ps > 0 && joined_etu_cycles(c) == 0)) {
      chooser_drop(c, CAPTURE_CLK, clock->edges == 0 ? CAPTURE_STILL : CAPTURE_ALIASED);
    }
  } else if (clock->edges == 0 && sample_ps > 0) {
    chooser_drop(c, CAPTURE_CLK, CAPTURE_STILL);
  } else if (sample_ps > 0 && clock_is_aliased(c, sample_ps)) {
    chooser_drop(c, CAPTURE_CLK, CAPTURE_ALIASED);
  } else if (clock->clock_period_ps > 0 && survey_clock_misfit(clock, v->etu_ps) > 0.1) {
    c->set.facts.odd_ts_etu_cycles = v->etu_ps / clock->clock_period_ps;
  }
}

// A unit that was only presumed must give the etu of a card at its usual clock.
static double doubt_etu_ps(const source *s, double etu_ps, bool joined) {
  const bool presumed = s->time_unit >= CAPTURE_UNIT_SECONDS;
  const double least_ps = joined ? 1e5 : presumed ? 1e7 : 1e6;
  return etu_ps < least_ps || etu_ps > (presumed ? 1e9 : 1e10) ? etu_ps : 0;
}

double chooser_doubtful_etu_ps(const chooser *c, size_t slot) {
  const activity *a = &c->survey.slots[slot];
  double edges[TS_DIRECT_EDGES];
  const size_t count = a->kept < TS_DIRECT_EDGES ? a->kept : TS_DIRECT_EDGES;
  for (size_t i = 0; i < count; i++) {
    edges[i] = a->first_ps[i] - a->first_ps[0];
  }
  const ts_match ts = monitor_match_ts(edges, count, 0);
  return ts.verdict == TS_YES ? doubt_etu_ps(c->source, ts.etu_ticks, false) : 0;
}

// With a clock to count, the protocol's times do not depend on the unit.
static double find_doubtful_etu_ps(const chooser *c, const activity *clock) {
  if (clock != NULL && c->source->time_unit < CAPTURE_UNIT_SECONDS) {
    return 0;
  }
  if (c->joined_etu_ps > 0 || c->survey.found) {
    return doubt_etu_ps(c->source, c->joined_etu_ps > 0 ? c->joined_etu_ps : c->survey.etu_ps,
                        c->joined_etu_ps > 0);
  }
  return clock != NULL
             ? doubt_etu_ps(c->source, MS_DEFAULT_ETU_CYCLES * clock->clock_period_ps, false)
             : chooser_doubtful_etu_ps(c, chooser_slot_of(c, c->set.wires.channels[CAPTURE_IO]));
}

void chooser_settle_timebase(chooser *c) {
  wiring *wires = &c->set.wires;
  capture_facts *facts = &c->set.facts;
  const double sample_ps = choose_sample_period_ps(c);
  if (chooser_activity(c, CAPTURE_CLK) != NULL) {
    test_clock(c, chooser_activity(c, CAPTURE_CLK), sample_ps);
  }
  const activity *clock = chooser_activity(c, CAPTURE_CLK);
  if (clock != NULL && clock->clock_period_ps > 0) {
    wires->clock_period_ps = clock->clock_period_ps;
    wires->clock_since_ps = clock->steady_since_ps;
    wires->clock_duty =
        (double)clock->steady_high_ps / (double)(clock->steady_rises - 1) / clock->clock_period_ps;
  }
  const bool unreal_clock = facts->sample_period_guessed && wires->clock_period_ps > 0 &&
                            wires->clock_period_ps < fastest_clock_ps;
  c->set.doubtful_etu_ps = find_doubtful_etu_ps(c, clock);
  facts->rate_found = c->joined_etu_ps > 0 && !c->survey.joined;
  facts->config = (monitor_config){
      .line_only = wires->channels[CAPTURE_IO_CARD] == NO_CHANNEL,
      .no_vcc = wires->channels[CAPTURE_VCC] == NO_CHANNEL,
      .no_rst = wires->channels[CAPTURE_RST] == NO_CHANNEL,
      .no_clk = clock == NULL,
      .sample_period_ps = (uint64_t)ceil(sample_ps),
      .joined_etu_cycles = joined_etu_cycles(c),
      .joined_etu_ps = c->joined_etu_ps,
      .for_capture = true,
      .arbitrary_time = c->source->time_unit == CAPTURE_UNIT_NANOSECONDS || unreal_clock};
}
