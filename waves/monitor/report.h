// The rules, and how a broken one is reported and blamed.
#ifndef MEMOSIM_WAVES_MONITOR_REPORT_H
#define MEMOSIM_WAVES_MONITOR_REPORT_H

#include "memosim/waves/monitor/monitor.h"

typedef enum rule_id {
  RULE_ACTIVATION_ORDER,
  RULE_DEACTIVATION_ORDER,
  RULE_RESET_LOW,
  RULE_RESET_RELEASE,
  RULE_CLOCK_STOPPED,
  RULE_CLOCK_FREQUENCY,
  RULE_CLOCK_PAUSE,
  RULE_LINE_LEVEL,
  RULE_ATR_DELAY,
  RULE_ATR_TS,
  RULE_ATR_FORMAT,
  RULE_ATR_DURATION,
  RULE_PPS_FORMAT,
  RULE_BIT_GLITCH,
  RULE_BIT_EDGE,
  RULE_COLLISION,
  RULE_PARITY,
  RULE_GUARD,
  RULE_TURNAROUND,
  RULE_WAITING,
  RULE_UNANSWERED,
  RULE_TURN,
  RULE_REFUSAL_START,
  RULE_REFUSAL_WIDTH,
  RULE_REFUSAL_MISSING,
  RULE_REFUSAL_NEEDLESS,
  RULE_REPEAT_DELAY,
  RULE_REPEAT_VALUE,
  RULE_T0_PROCEDURE,
  RULE_T1_FORMAT,
  RULE_T1_SEQUENCE,
  RULE_T1_SIZE,
} rule_id;

// How far the monitor may have drifted from what the card understood.
typedef enum doubt {
  DOUBT_NONE,
  DOUBT_UNLESS_MEMO,  // ISO and the datasheet leave the card's reaction open; a ruling has it
  DOUBT_ANY_CARD,
} doubt;

typedef struct finding {
  rule_id rule;
  monitor_side side;
  monitor_instant start, end;
  double measured, limit;
} finding;

// A finding that waits for what comes after it.
typedef struct deferred_finding {
  finding found;
  char text[MONITOR_TEXT_SIZE];
} deferred_finding;

void monitor_emit(monitor *m, const monitor_event *event);
// Delivers link.message and empties it.
void monitor_emit_message(monitor *m, monitor_kind kind, bool complete, const char *name,
                          const char *text);
// The first is for the limits of ISO 7816-3.
#define monitor_violate(m, ...) monitor_violate_by(m, MONITOR_SOURCE_ISO, __VA_ARGS__)
void monitor_violate_by(monitor *m, monitor_source source, finding found, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void monitor_deliver(monitor *m, monitor_source source, const finding *found, const char *text);
void monitor_doubt(monitor *m, doubt level);
void monitor_exchange_done(monitor *m);
void monitor_exchange_begin(monitor *m);
bool monitor_in_step(const monitor *m);

#endif
