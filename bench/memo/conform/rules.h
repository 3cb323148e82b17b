// The limits that conform holds a chip to. They come from the datasheet, ISO 7816-3 and
// docs/reference/chip.md, or from a profile, and share nothing else with the model or the RTL.
#ifndef MEMOSIM_BENCH_MEMO_CONFORM_RULES_H
#define MEMOSIM_BENCH_MEMO_CONFORM_RULES_H

#include <stdbool.h>
#include <stdint.h>

#include "memosim/model/memo/figures.h"

typedef enum speed { SPEED_STANDARD, SPEED_RAPID, SPEEDS } speed;

typedef enum rule_id {
  RULE_SAMPLE_1,
  RULE_SAMPLE_2,
  RULE_SAMPLE_3,
  RULE_SAMPLE_COUNT,
  RULE_EDGE_EARLY,
  RULE_EDGE_LATE,
  RULE_SUM_SHORT,
  RULE_SUM_LONG,
  RULE_RISE_TIME,
  RULE_PARITY,
  RULE_FALSE_START,
  RULE_REFUSAL_START,
  RULE_REFUSAL_END,
  RULE_REFUSAL_COUNT,
  RULE_REFUSAL_CLEARS,
  RULE_GAP_RECEIVED,
  RULE_GAP_SENT,
  RULE_GAP_LONG,
  RULE_LISTEN,
  RULE_BIT_LENGTH,
  RULE_PARITY_LENGTH,
  RULE_WINDOW_FIRST,
  RULE_WINDOW_LAST,
  RULE_REPEAT_SIGNAL,
  RULE_REPEAT_DELAY,
  RULE_REPEAT_LIMIT,
  RULE_SPACING_MIN,
  RULE_SPACING,
  RULE_TURNAROUND_MIN,
  RULE_TURNAROUND,
  RULE_WRITE_REPLY,
  RULE_WAITING_TIME,
  RULE_VERIFY_STORED,
  RULE_VERIFY_SPREAD,
  RULE_VERIFY_BITS,
  RULE_CORRUPT_FLAG,
  RULE_RESET_RELEASE,
  RULE_RESET_CLEARS,
  RULE_RESET_NO_CLOCK,
  RULE_CLOCK_STOP,
  RULE_ATR_COLD,
  RULE_ATR_WARM,
  RULE_ATR_DELAY,
  RULE_ATR_BYTES,
  RULE_ATR_REPEAT,
  RULE_SWITCH_REPLY,
  RULE_SWITCH,
  RULES
} rule_id;

typedef enum rule_source {
  SOURCE_NONE,
  SOURCE_DATASHEET,
  SOURCE_ISO,
  SOURCE_RULING,
  SOURCE_PROFILE
} rule_source;

#define RULE_NO_MAX UINT32_MAX

// As many as are tried on a chip that has no limit.
enum { RULE_MANY_TRANSMISSIONS = 20 };

typedef struct rule_limit {
  rule_source source;  // SOURCE_NONE: the rule does not apply at this speed
  uint32_t min, max;
} rule_limit;

struct experiment;

// Some rules share one. It is done in parts, which can run side by side.
typedef struct experiment_spec {
  void (*run)(struct experiment *e);
  unsigned parts, quick_parts;
} experiment_spec;

typedef struct rule {
  const char *name;
  const char *title;
  const char *unit;  // NULL: it counts trials that went wrong
  const experiment_spec *spec;
  rule_limit limits[SPEEDS];
} rule;

extern const rule RULE_TABLE[RULES];
extern const char *const SPEED_NAMES[SPEEDS];

// Under the datasheet's limits a ruling gives way to a wider limit, or to none. Otherwise it gives
// way to the figure of `profile`, unless that is NULL.
rule_limit rule_limit_at(rule_id id, speed at, bool by_datasheet, const memo_figures *profile);

// Why a run under these conditions is outside the datasheet, or NULL.
const char *rule_conditions_flaw(uint32_t clock_hz, uint32_t vcc_mv);

#endif
