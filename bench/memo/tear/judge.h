// What the EEPROM must hold once the card has recovered from a cut.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_JUDGE_H
#define MEMOSIM_BENCH_MEMO_TEAR_JUDGE_H

#include "memosim/bench/memo/expectation.h"
#include "memosim/bench/memo/tear/scenarios.h"

// From better to worse.
typedef enum outcome {
  OUTCOME_OLD,
  OUTCOME_COUNTED,  // the old balance with a higher CTC; or an attempt spent
  OUTCOME_NEW,
  OUTCOME_HAZARD,
  OUTCOME_VIOLATION,
  OUTCOMES
} outcome;

typedef struct aftermath {
  const scenario *scenario;
  unsigned acknowledged;  // commands whose SW1 had begun
  const uint32_t *before, *after;
  bool by_datasheet;
  bool erases_unknown;  // the EEPROM is the chip's own
} aftermath;

// False if the rule has nothing to say here, or is not one about stored words.
bool judge_rule(const aftermath *a, tear_rule id, expectation *e);
// The same, of the purse that the prelude left open.
bool judge_other_purse(const aftermath *a, tear_rule id, expectation *e);

// Whether the hazard shows; `e` is then what a card without it would hold.
bool judge_hazard(const aftermath *a, hazard_id id, expectation *e);

// Rules and hazards aside.
outcome judge_outcome(const aftermath *a);

#endif
