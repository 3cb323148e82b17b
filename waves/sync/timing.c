// The rules, and the limits on CLK. docs/other-cards/sync-waves.md gives the source of each figure.
#include <stdarg.h>
#include <stdio.h>

#include "memosim/waves/sync/state.h"

enum { PS_PER_NS = 1000 };

static const struct {
  const char *name;
  monitor_side side;
  const char *subject;  // of a least time
} RULES[SYNC_RULES] = {
    [SYNC_RULE_CLOCK_HIGH] = {"sync.clock-high", MONITOR_READER, "CLK is high for"},
    [SYNC_RULE_CLOCK_LOW] = {"sync.clock-low", MONITOR_READER, "CLK is low for"},
    [SYNC_RULE_CLOCK_PERIOD] = {"sync.clock-period", MONITOR_READER, "a period of CLK lasts"},
    [SYNC_RULE_DATA_SETUP] = {"sync.data-setup", MONITOR_READER,
                              "before CLK rises, I/O is steady for"},
    [SYNC_RULE_START_SETUP] = {"sync.start-setup", MONITOR_READER, "before START, CLK is high for"},
    [SYNC_RULE_START_HOLD] = {"sync.start-hold", MONITOR_READER, "after START, CLK stays high for"},
    [SYNC_RULE_STOP_SETUP] = {"sync.stop-setup", MONITOR_READER, "before STOP, CLK is high for"},
    [SYNC_RULE_BUS_FREE] = {"sync.bus-free", MONITOR_READER, "from STOP to START there is"},
    [SYNC_RULE_PROGRAMMING] = {"sync.programming", MONITOR_READER, "a programming pulse lasts"},
    [SYNC_RULE_FRAME] = {"sync.frame", MONITOR_READER, NULL},
    [SYNC_RULE_OUTPUT] = {"sync.output", MONITOR_UNKNOWN_SIDE, NULL},
    [SYNC_RULE_BUSY] = {"sync.busy", MONITOR_CARD, NULL}};

static const struct {
  uint32_t high_ns, low_ns, period_ns;
} CLOCK_LIMITS[] = {[SYNC_TWO_WIRE] = {9000, 9000, 20000},
                    [SYNC_THREE_WIRE] = {9000, 9000, 20000},
                    [SYNC_I2C] = {600, 1200, 2500},
                    [SYNC_ZONED] = {0, 0, 3300},
                    [SYNC_FIVE_CONTACT] = {9000, 9000, 20000},
                    [SYNC_SIX_CONTACT] = {9000, 9000, 20000}};

static void report(sync_monitor *m, sync_rule rule, monitor_instant start,
                   monitor_violation violation, const char *text) {
  if ((m->broken_rules >> rule & 1) != 0) {
    return;
  }
  m->broken_rules |= 1U << rule;
  m->totals.violations++;
  const bool inferred = m->config.chip->protocol >= SYNC_ZONED || rule == SYNC_RULE_BUSY;
  char sourced[MONITOR_TEXT_SIZE];
  (void)snprintf(sourced, sizeof sourced, "%.200s [%s]", text,
                 inferred ? "inferred from similar chips" : "datasheet");
  violation.rule = RULES[rule].name;
  violation.source = inferred ? MONITOR_SOURCE_RULING : MONITOR_SOURCE_DATASHEET;
  violation.text = text;
  sync_emit(m, (monitor_event){.kind = MONITOR_VIOLATION,
                               .start = start,
                               .side = RULES[rule].side,
                               .name = violation.rule,
                               .text = sourced,
                               .violation = &violation});
}

void sync_violate(sync_monitor *m, sync_rule rule, const char *format, ...) {
  char text[MONITOR_TEXT_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  report(m, rule, m->now, (monitor_violation){.unit = ""}, text);
}

void sync_check_at_least(sync_monitor *m, sync_rule rule, uint64_t since_ps, uint64_t limit_ns) {
  const uint64_t measured_ps = m->now.time_ps - since_ps;
  if (measured_ps + m->config.sample_period_ps >= limit_ns * PS_PER_NS) {
    return;
  }
  const monitor_violation violation = {.unit = "us",
                                       .measured = (double)measured_ps / MS_PS_PER_US,
                                       .limit = (double)limit_ns / 1000};
  char text[MONITOR_TEXT_SIZE];
  (void)snprintf(text, sizeof text, "%s %g us; the least is %g us", RULES[rule].subject,
                 violation.measured, violation.limit);
  report(m, rule, (monitor_instant){since_ps, m->now.cycle}, violation, text);
}

void sync_check_clock(sync_monitor *m, sync_edge edge) {
  const sync_protocol protocol = m->config.chip->protocol;
  const bool rises = edge == SYNC_CLK_RISE;
  if (!(rises ? m->has_fallen : m->has_risen)) {
    return;
  }
  const uint64_t since_ps = rises ? m->last_fall.time_ps : m->pulse.rise.time_ps;
  m->totals.coarse_phases += 2 * (m->now.time_ps - since_ps) < 3 * m->config.sample_period_ps;
  if (!rises) {
    sync_check_at_least(m, SYNC_RULE_CLOCK_HIGH, since_ps, CLOCK_LIMITS[protocol].high_ns);
    return;
  }
  sync_check_at_least(m, SYNC_RULE_CLOCK_LOW, since_ps, CLOCK_LIMITS[protocol].low_ns);
  if (m->has_risen) {
    sync_check_at_least(m, SYNC_RULE_CLOCK_PERIOD, m->pulse.rise.time_ps,
                        CLOCK_LIMITS[protocol].period_ns);
  }
}
