#include "memosim/waves/read/electrical.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MARK_10, MARK_30, MARK_70, MARK_90 };
enum { SMOOTHED_SAMPLES = 8, FEWEST_CLOCK_SAMPLES = 10, FINEST_PHASES = 16, DUTY_PERIODS = 512 };

static const double slowest_edge_ps = 1e6;      // on I/O and RST
static const double slowest_clock_edge = 0.09;  // of the period
static const double longest_pulse_ps = 5e9;     // 13 etu at 1 MHz; longer is a card that is off
static const double volt_error = 0.03;          // of Vcc: an oscilloscope's usual accuracy
static const double middle_share = 0.385;       // of an RC edge, from 30 to 70 %; more in a ramp
static const double duty_error = 0.02;          // since a threshold is never quite in the middle

static const struct {
  const char *name;
  double least_high, most_low;  // shares of Vcc
} contacts[ELECTRICAL_CONTACTS] = {[CAPTURE_IO] = {"I/O", 0.7, 0.15},
                                   [CAPTURE_CLK] = {"CLK", 0.7, 0.2},
                                   [CAPTURE_RST] = {"RST", 0.8, 0.12},
                                   [CAPTURE_VCC] = {"Vcc", 1, 0}};

// Classes D, C, B and A. D is ETSI TS 102 221's, for SIMs.
static const struct {
  double least_v, most_v;
} classes[] = {{1.1, 1.3}, {1.62, 1.98}, {2.7, 3.3}, {4.5, 5.5}};

// Keeps the worst of the findings whose texts start with `subject`.
__attribute__((format(printf, 4, 5))) static void find(capture_facts *facts, capture_finding found,
                                                       const char *subject, const char *format,
                                                       ...) {
  capture_finding *kept = facts->findings;
  capture_finding *end = kept + facts->finding_count;
  while (kept < end && strncmp(kept->text, subject, strlen(subject)) != 0) {
    kept++;
  }
  if (kept == end ? facts->finding_count == CAPTURE_MAX_FINDINGS
                  : fabs(found.measured - found.limit) <= fabs(kept->measured - kept->limit)) {
    return;
  }
  facts->finding_count += kept == end;
  *kept = found;
  const int used = snprintf(kept->text, sizeof kept->text, "%s ", subject);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(kept->text + used, sizeof kept->text - (size_t)used, format, arguments);
  va_end(arguments);
}

// A period of p/q samples is sampled at q phases, so the mean is out by up to 1/q of a sample.
void electrical_judge_duty(capture_facts *facts, uint64_t time_ps, double period_ps, double duty) {
  const double sample_ps = (double)facts->config.sample_period_ps;
  unsigned phases = 1;
  while (sample_ps > 0 && !facts->sample_period_guessed && phases < FINEST_PHASES &&
         fabs(remainder(period_ps / sample_ps * phases, 1)) * DUTY_PERIODS > 4 * phases) {
    phases++;
  }
  if (fabs(duty - 0.5) > 0.1 + duty_error + sample_ps / phases / period_ps) {
    find(facts,
         (capture_finding){"clock.duty", "%", MONITOR_READER, time_ps, 100 * duty,
                           duty < 0.5 ? 40 : 60, ""},
         "CLK is high for", "%.0f %% of its period; it must be 40 to 60", 100 * duty);
  }
}

bool electrical_start(electrical *e, capture_facts *facts, double clock_period_ps) {
  *e = (electrical){.facts = facts,
                    .sample_ps = (double)facts->config.sample_period_ps,
                    .clock_period_ps = clock_period_ps,
                    .most_vcc_v = 5.5};
  bool any = false;
  for (size_t role = 0; role < ELECTRICAL_CONTACTS; role++) {
    static const double shares[ELECTRICAL_MARKS] = {0.1, 0.3, 0.7, 0.9};
    const capture_choice *choice = &facts->choices[role];
    trace_state *t = &e->traces[role];
    t->analog = choice->high_v > 0 && !choice->clipped &&
                (role != CAPTURE_CLK || clock_period_ps > FEWEST_CLOCK_SAMPLES * e->sample_ps);
    t->smoothing = role == CAPTURE_CLK ? 1 : 1.0 / SMOOTHED_SAMPLES;
    for (size_t i = 0; i < ELECTRICAL_MARKS; i++) {
      t->marks_v[i] = choice->low_v + shares[i] * (choice->high_v - choice->low_v);
    }
    if (t->analog) {
      any = true;
      e->least_vcc_v = fmax(e->least_vcc_v, choice->high_v - 0.3);
      e->most_vcc_v = fmin(e->most_vcc_v, choice->high_v / contacts[role].least_high);
    }
  }
  e->most_vcc_v = fmax(e->most_vcc_v, e->least_vcc_v);
  return any;
}

static capture_finding about(size_t role, const char *rule, const char *unit, double time_ps,
                             double measured, double limit) {
  const monitor_side side = role == CAPTURE_IO ? MONITOR_UNKNOWN_SIDE : MONITOR_READER;
  return (capture_finding){rule, unit, side, (uint64_t)time_ps, measured, limit, ""};
}

static void judge_level(electrical *e, size_t role, bool high, double volts) {
  const trace_state *vcc = &e->traces[CAPTURE_VCC];
  const double vcc_v = vcc->analog ? vcc->smooth_v : high ? e->least_vcc_v : e->most_vcc_v;
  double limit_v = vcc_v * (high ? contacts[role].least_high : contacts[role].most_low);
  const double class_v = vcc->analog ? vcc_v : e->least_vcc_v;
  if (!high && class_v <= 1.03 * classes[0].most_v) {
    limit_v = 0.2 * vcc_v;  // as a SIM has it at 1.8 V, on every contact
  } else if (!high && role == CAPTURE_CLK && class_v > 2.2) {
    limit_v = 0.5;  // in classes A and B
  }
  if ((high ? limit_v - volts : volts - limit_v) > volt_error * vcc_v) {
    char subject[32];
    (void)snprintf(subject, sizeof subject, "%s is %s at", contacts[role].name,
                   high ? "high" : "low");
    find(e->facts, about(role, "voltage.level", "V", e->last_ps, volts, limit_v), subject,
         "%.2f V; the %s is %.2f", volts, high ? "least" : "most", limit_v);
  }
}

static void judge_supply(electrical *e) {
  const double volts = e->traces[CAPTURE_VCC].smooth_v;
  double nearest_v = INFINITY;
  for (size_t i = 0; i < sizeof classes / sizeof classes[0]; i++) {
    const double within_v = fmin(fmax(volts, classes[i].least_v), classes[i].most_v);
    nearest_v = fabs(within_v - volts) < fabs(nearest_v - volts) ? within_v : nearest_v;
  }
  if (fabs(nearest_v - volts) > volt_error * nearest_v) {
    find(e->facts, about(CAPTURE_VCC, "voltage.supply", "V", e->last_ps, volts, nearest_v),
         "Vcc is", "%.2f V; it must be 4.5 to 5.5, 2.7 to 3.3, 1.62 to 1.98, or 1.1 to 1.3", volts);
  }
}

// A level that rests near 10 or 90 % makes an edge look long, so its middle must be slow too.
static double edge_ps(const electrical *e, const trace_state *t) {
  return fmin(fabs(t->crossed_ps[MARK_90] - t->crossed_ps[MARK_10]),
              fabs(t->crossed_ps[MARK_70] - t->crossed_ps[MARK_30]) / middle_share) -
         fmax(e->sample_ps, fmax(t->gap_ps[MARK_10], t->gap_ps[MARK_90]));
}

static void judge_edge(electrical *e, size_t role, const char *verb, double took_ps) {
  const double most_ps =
      role == CAPTURE_CLK ? slowest_clock_edge * e->clock_period_ps : slowest_edge_ps;
  if (took_ps > most_ps) {
    char subject[32];
    (void)snprintf(subject, sizeof subject, "%s %s in", contacts[role].name, verb);
    find(e->facts, about(role, "voltage.edge", "ns", e->last_ps, took_ps / 1000, most_ps / 1000),
         subject, "%.0f ns or more; the most is %.0f", took_ps / 1000, most_ps / 1000);
  }
}

// A spike is over before its level is reached, or its smoothed level.
static bool has_settled(const electrical *e, size_t role, double lasted_ps) {
  return role == CAPTURE_CLK
             ? lasted_ps > 0.3 * e->clock_period_ps
             : lasted_ps > 2 * slowest_edge_ps + 3 * SMOOTHED_SAMPLES * e->sample_ps;
}

// I/O and CLK are judged by their short low pulses, since at other times they may follow Vcc.
static void end_pulse(electrical *e, size_t role, double now_ps, bool active) {
  trace_state *t = &e->traces[role];
  const trace_state *rst = &e->traces[CAPTURE_RST];
  t->rising =
      role == CAPTURE_RST || (active && t->has_fallen && now_ps - t->fell_ps < longest_pulse_ps);
  if (!t->rising) {
    return;
  }
  if (has_settled(e, role, now_ps - t->fell_ps)) {
    judge_level(e, role, false, t->best_v);
  }
  if (role != CAPTURE_RST) {
    judge_edge(e, role, "falls", t->fall_ps);
  }
  if (role != CAPTURE_RST && has_settled(e, role, t->fell_ps - t->rose_ps)) {
    judge_level(e, role, true, t->best_high_v);
  }
  if (role == CAPTURE_IO && rst->analog && rst->high) {
    judge_level(e, CAPTURE_RST, true, rst->smooth_v);
  }
  if (role == CAPTURE_IO && e->traces[CAPTURE_VCC].analog) {
    judge_supply(e);
  }
}

static void follow(electrical *e, size_t role, double now_ps, double volts, bool active) {
  trace_state *t = &e->traces[role];
  for (size_t i = 0; i < ELECTRICAL_MARKS; i++) {
    if ((volts > t->marks_v[i]) != (t->last_v > t->marks_v[i])) {
      t->crossed_ps[i] =
          e->last_ps + (now_ps - e->last_ps) * (t->marks_v[i] - t->last_v) / (volts - t->last_v);
      t->gap_ps[i] = now_ps - e->last_ps;
    }
  }
  if (t->high ? volts < t->marks_v[MARK_30] : volts > t->marks_v[MARK_70]) {
    t->high = !t->high;
    t->falling = !t->high;
    if (t->high) {
      end_pulse(e, role, now_ps, active);
      t->rose_ps = now_ps;
    } else {
      t->rising = false;
      t->has_fallen = active;
      t->fell_ps = now_ps;
      t->fall_ps = 0;
      t->best_high_v = t->best_v;
    }
    t->best_v = t->smooth_v = volts;
  }
  if (t->rising && volts > t->marks_v[MARK_90]) {
    t->rising = false;
    judge_edge(e, role, "rises", edge_ps(e, t));
  } else if (t->falling && volts <= t->marks_v[MARK_10]) {
    t->falling = false;
    t->fall_ps = edge_ps(e, t);
  }
  t->best_v = t->high ? fmax(t->best_v, t->smooth_v) : fmin(t->best_v, t->smooth_v);
}

void electrical_take(electrical *e, uint64_t time_ps, const double *volts, bool active) {
  for (size_t role = 0; role < ELECTRICAL_CONTACTS; role++) {
    trace_state *t = &e->traces[role];
    if (!t->analog) {
      continue;
    }
    if (!e->begun) {
      t->last_v = t->smooth_v = t->best_v = volts[role];
      t->high = volts[role] > t->marks_v[MARK_30];
    }
    t->smooth_v += (volts[role] - t->smooth_v) * t->smoothing;
    if (role != CAPTURE_VCC) {
      follow(e, role, (double)time_ps, volts[role], active);
    }
    t->last_v = volts[role];
  }
  e->begun = true;
  e->last_ps = (double)time_ps;
}
