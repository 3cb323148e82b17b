// The transactions that tear cuts, the rules that it holds them to, and the hazards it looks for.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_SCENARIOS_H
#define MEMOSIM_BENCH_MEMO_TEAR_SCENARIOS_H

#include "memosim/bench/memo/fixture.h"

enum { SCENARIO_MAX_COMMANDS = 3, SCENARIO_MAX_WORDS = 13 };

typedef enum scenario_id {
  SCENARIO_BALANCE_1,
  SCENARIO_BALANCE_2,
  SCENARIO_BALANCE_AGAIN,
  SCENARIO_BOTH_1,
  SCENARIO_BOTH_2,
  SCENARIO_WRONG_CODE,
  SCENARIO_RIGHT_CODE,
  SCENARIO_WRONG_FIRST,
  SCENARIO_RIGHT_FIRST,
  SCENARIO_WRONG_LAST,
  SCENARIO_RIGHT_LAST,
  SCENARIO_USER_WORD,
  SCENARIO_MODE_WORD,
  SCENARIO_CODE_WORD,
  SCENARIO_ACCESS_WORD,
  SCENARIO_EMULATION,
  SCENARIOS
} scenario_id;

typedef enum scenario_kind {
  KIND_BALANCE,
  KIND_WRONG_CODE,
  KIND_RIGHT_CODE,  // follows its wrong twin in the table, and is compared with it
  KIND_PLAIN,
  KIND_EMULATION,  // the card is personalised after the cut
} scenario_kind;

typedef struct scenario_word {
  uint8_t address;  // 0 ends a list
  uint32_t word;
} scenario_word;

typedef struct scenario {
  const char *name, *title;
  scenario_kind kind;
  bool quick;
  uint8_t address;                                     // of the purse, counter or word
  scenario_word words[SCENARIO_MAX_WORDS + 1];         // unlike the sample card's
  fixture_command prelude[SCENARIO_MAX_COMMANDS + 1];  // not cut
  fixture_command commands[SCENARIO_MAX_COMMANDS + 1];
} scenario;

extern const scenario SCENARIO_TABLE[SCENARIOS];
// The purse that the prelude leaves open, or 0.
unsigned scenario_other_purse(const scenario *s);
// Whether the datasheet lets a chip answer one of its first words with 6982.
bool scenario_may_be_denied(const scenario *s);
// What KIND_EMULATION writes afterwards: a balance, then user mode. The first presents CSC 0.
extern const fixture_command PERSONALISATION[];

typedef enum tear_rule {
  TEAR_COMPLETES,
  TEAR_BALANCE_WHOLE,
  TEAR_ACKNOWLEDGED,
  TEAR_CTC_KEPT,
  TEAR_CTC_COUNTS,
  TEAR_FLAGS_CLOSED,
  TEAR_NO_FREE_GUESS,
  TEAR_ATTEMPTS_KEPT,
  TEAR_OTHERS_KEPT,
  TEAR_READS_BACK,
  TEAR_RULES
} tear_rule;

typedef struct tear_rule_text {
  const char *name, *source, *title;
} tear_rule_text;
extern const tear_rule_text TEAR_RULE_TABLE[TEAR_RULES];

typedef enum hazard_id {
  HAZARD_TORN_WORD,
  HAZARD_BLOCKED_CARD,
  HAZARD_DEAD_CODE,
  HAZARD_OPEN_ACCESS,
  HAZARD_LOST_ATTEMPT,
  HAZARD_LOST_LAST_ATTEMPT,
  HAZARD_ODD_COUNTER,
  HAZARD_STALE_FLAG,
  HAZARDS
} hazard_id;

typedef struct hazard {
  const char *name, *title;
  scenario_id scenario;
  // Of the scenario's word, or first balance word: as it was, was to be, and is after the cut.
  bool (*shows)(uint32_t before, uint32_t intended, uint32_t after);
} hazard;
extern const hazard HAZARD_TABLE[HAZARDS];

#endif
