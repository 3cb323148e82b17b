#include <math.h>

#include "memosim/waves/monitor/state.h"

// The Memo's figures at 372 cycles an etu. They lie inside ISO's, and are scaled for other rates.
static const double sample_cycles[MONITOR_SAMPLES_PER_BIT] = {136, 184, 264};
enum { WINDOW_START_CYCLES = 4033, WINDOW_END_CYCLES = 4162, LISTEN_CYCLES = 4279 };

// Rapid mode, in cycles. The card's characters are Table 7's "sending", the reader's "receiving".
enum {
  RAPID_FIRST_SAMPLE = 3,
  RAPID_REFUSAL_START = 89,
  RAPID_WINDOW_START = 90,
  RAPID_WINDOW_END = 92,
  RAPID_LISTEN = 98,
  RAPID_SENT_LENGTH = 111,
  RAPID_RECEIVED_LENGTH = 113,
  RAPID_TURNAROUND = 128,
};

static uint64_t ticks(const timing *t, double cycles) {
  return (uint64_t)(cycles * t->cycle_ticks + 0.5);
}

static void shape_standard(const timing *t, shape *s) {
  const double etu = t->etu_cycles;
  const double scale = etu / MS_DEFAULT_ETU_CYCLES;
  for (unsigned bit = 0; bit <= MONITOR_BITS; bit++) {
    s->bit_start_cycles[bit] = bit * etu;
    s->mark_ticks[bit * MARKS_PER_BIT] = ticks(t, bit * etu);
    for (unsigned i = 0; i < MONITOR_SAMPLES_PER_BIT && bit < MONITOR_BITS; i++) {
      s->mark_ticks[bit * MARKS_PER_BIT + 1 + i] = ticks(t, bit * etu + sample_cycles[i] * scale);
    }
  }
  s->mark_ticks[MARK_WINDOW_START] = ticks(t, WINDOW_START_CYCLES * scale);
  s->mark_ticks[MARK_WINDOW_END] = ticks(t, WINDOW_END_CYCLES * scale);
  s->listen_ticks = ticks(t, t->refusals ? LISTEN_CYCLES * scale : 10.5 * etu);
  s->last_refusal_ticks = ticks(t, 10.85 * etu);
  s->tolerance_cycles = 0.2 * etu;
  s->refusal_start_cycles = (range){10.3 * etu, 10.7 * etu};
  s->refusal_width_cycles = (range){etu, 2 * etu};
}

static void shape_rapid(const timing *t, shape *s, bool of_card) {
  const double etu = t->etu_cycles;
  for (unsigned bit = 0; bit <= MONITOR_BITS; bit++) {
    // The reader's start bit is a cycle longer, and the card's parity bit a cycle shorter.
    const double start = bit * etu + (!of_card && bit > 0) - (of_card && bit == MONITOR_BITS);
    s->bit_start_cycles[bit] = start;
    s->mark_ticks[bit * MARKS_PER_BIT] = ticks(t, start);
    for (unsigned i = 0; i < MONITOR_SAMPLES_PER_BIT && bit < MONITOR_BITS; i++) {
      s->mark_ticks[bit * MARKS_PER_BIT + 1 + i] = ticks(t, start + RAPID_FIRST_SAMPLE + i);
    }
  }
  s->mark_ticks[MARK_WINDOW_START] = ticks(t, RAPID_WINDOW_START);
  s->mark_ticks[MARK_WINDOW_END] = ticks(t, RAPID_WINDOW_END);
  s->listen_ticks = ticks(t, RAPID_LISTEN);
  s->last_refusal_ticks = s->mark_ticks[MARK_WINDOW_END];
  s->tolerance_cycles = 0;
  // The datasheet gives the card's pulse. The reader's only has to cover the window.
  s->refusal_start_cycles = of_card ? (range){10 * etu, RAPID_WINDOW_START}
                                    : (range){RAPID_REFUSAL_START, RAPID_REFUSAL_START};
  s->refusal_width_cycles = (range){etu, of_card ? 2 * etu : etu};
}

void monitor_timing_set(monitor *m, double etu_cycles, bool rapid, bool refusals) {
  timing *t = &m->timing;
  t->etu_cycles = etu_cycles;
  t->rapid = rapid;
  t->refusals = refusals;
  if (rapid) {
    shape_rapid(t, &t->of_reader, false);
    shape_rapid(t, &t->of_card, true);
    return;
  }
  shape_standard(t, &t->of_reader);
  t->of_card = t->of_reader;
  if (monitor_exact_memo(m)) {
    t->of_card.tolerance_cycles = 0;
    t->of_reader.refusal_start_cycles = (range){10.5 * etu_cycles, 10.5 * etu_cycles};
    t->of_reader.refusal_width_cycles = (range){etu_cycles, etu_cycles};
  }
}

double monitor_cycles(const monitor *m, uint64_t from_tick, uint64_t to_tick) {
  return m->timing.cycle_ticks > 0 ? (double)(to_tick - from_tick) / m->timing.cycle_ticks : 0;
}

double monitor_etu_ps(const monitor *m) {
  const uint32_t clock_hz = m->sample.reader.clock_hz;
  if (m->config.no_clk) {
    return m->timing.etu_cycles * m->timing.cycle_ticks;
  }
  return clock_hz == 0 ? 0 : m->timing.etu_cycles * (double)MS_PS_PER_SECOND / clock_hz;
}

static bool cycles_are_exact(const monitor_config *config) {
  return !config->line_only && !config->no_clk && config->sample_period_ps == 0;
}

// Each of two edges is recorded up to a sample late, so their distance is out by less than one.
// Counting clock edges rounds that up to whole cycles.
double monitor_slack_cycles(const monitor *m, double measured_cycles) {
  const double rounding = 1e-6;
  const double sample_ps = (double)m->config.sample_period_ps;
  if (cycles_are_exact(&m->config)) {
    return rounding;
  }
  if (!m->config.no_clk) {
    return rounding + 1 + floor(sample_ps * m->sample.reader.clock_hz / (double)MS_PS_PER_SECOND);
  }
  if (m->timing.cycle_ticks <= 0) {
    return INFINITY;
  }
  return 1 + sample_ps / m->timing.cycle_ticks + measured_cycles * m->timing.relative_error;
}

static bool held_to_memo(const monitor *m) {
  return m->link.memo && m->config.limits != MONITOR_LIMITS_ISO;
}

bool monitor_exact_memo(const monitor *m) {
  return held_to_memo(m) && cycles_are_exact(&m->config);
}

static double least_rapid_gap_cycles(monitor_side before, monitor_side side) {
  if (before == MONITOR_CARD) {
    return RAPID_SENT_LENGTH;
  }
  return side == MONITOR_CARD ? RAPID_TURNAROUND : RAPID_RECEIVED_LENGTH;
}

// TC1's extra guard time counts in the etu of TA1 if the ATR names T=15, else in the present one.
static double extra_guard_cycles(const monitor *m, double etu) {
  const ms_atr *atr = &m->link.atr;
  const uint32_t di = ms_atr_di(atr->fi_di);
  if ((atr->protocols >> 15) != 0 && di != 0) {
    etu = fmin(etu, (double)ms_atr_fi(atr->fi_di) / di);
  }
  return atr->extra_guard_etu == 255 ? 0 : atr->extra_guard_etu * etu;
}

double monitor_least_gap_cycles(const monitor *m, monitor_side side) {
  const previous *before = &m->link.previous;
  const double etu =
      before->etu_cycles < m->timing.etu_cycles ? before->etu_cycles : m->timing.etu_cycles;
  const bool t1 = m->link.stage == STAGE_T1;
  const bool memo_speaks = held_to_memo(m) && side == MONITOR_CARD;
  if (m->timing.rapid) {
    return least_rapid_gap_cycles(before->side, side);
  }
  if (side == MONITOR_UNKNOWN_SIDE || before->side == MONITOR_UNKNOWN_SIDE) {
    return 12 * etu;
  }
  if (side != before->side) {
    if (t1 && m->link.t1_wtx != 0) {  // the first block may follow the ATR or PPS as in T=0
      return 22 * etu;
    }
    if (memo_speaks || m->config.limits == MONITOR_LIMITS_EMV) {
      return 16 * etu;
    }
    return 12 * etu + (side == MONITOR_READER ? extra_guard_cycles(m, etu) : 0);
  }
  double least = (t1 && m->link.atr.extra_guard_etu == 255 ? 11 : 12) * etu;
  if (side == MONITOR_READER) {
    least += extra_guard_cycles(m, etu);
  }
  if (before->refused) {  // two etu after the sender's look at 11 - 0.2
    least = fmax(least, 12.8 * etu);
  }
  return memo_speaks ? 13 * etu : least;
}

double monitor_waiting_cycles(const monitor *m) {
  const link *l = &m->link;
  const double etu = m->timing.etu_cycles;
  if (l->joined) {  // only the ATR gives it
    return INFINITY;
  }
  if (l->stage == STAGE_T0) {
    const uint32_t fi = ms_atr_fi(l->atr.fi_di);
    const unsigned wi = l->atr.wi == 0 ? MS_ATR_DEFAULT_WI : l->atr.wi;
    return 960.0 * wi * (fi == 0 ? MS_DEFAULT_ETU_CYCLES : fi);
  }
  if (l->stage != STAGE_T1) {
    return 9600.0 * MS_DEFAULT_ETU_CYCLES;
  }
  if (l->message.length > 0) {
    return (11 + (1U << (l->atr.bwi_cwi & 0x0F))) * etu;
  }
  const double block = 11 * etu + (1U << (l->atr.bwi_cwi >> 4)) * 960.0 * MS_DEFAULT_ETU_CYCLES;
  return block * fmax(1, l->t1_wtx);
}
