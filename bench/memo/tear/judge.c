#include "memosim/bench/memo/tear/judge.h"

static unsigned command_count(const scenario *s) {
  unsigned count = 0;
  while (s->commands[count].ins != 0) {
    count++;
  }
  return count;
}

static bool has_purse(const scenario *s) {
  return s->kind == KIND_BALANCE || s->kind == KIND_EMULATION;
}

static unsigned main_address(const scenario *s) {
  return s->address + (has_purse(s) ? PURSE_A1 : 0U);
}

// What the transaction, uncut, leaves at main_address.
static uint32_t intended_word(const aftermath *a) {
  const scenario *s = a->scenario;
  switch (s->kind) {
    case KIND_BALANCE:
      return s->commands[command_count(s) - 2].word;
    case KIND_WRONG_CODE:
      return a->before[s->address] >> 1 | 0x80000000U;
    case KIND_RIGHT_CODE:
      return 0;
    case KIND_EMULATION:
      return PERSONALISATION[1].word;
    default:
      return s->commands[0].word;
  }
}

static void allow_old(const aftermath *a, expectation *e) {
  const scenario *s = a->scenario;
  expectation_or(e, main_address(s), a->before[main_address(s)]);
  if (s->kind == KIND_BALANCE) {
    expectation_and(e, s->address + PURSE_A2, a->before[s->address + PURSE_A2]);
  }
}

static void allow_new(const aftermath *a, expectation *e) {
  const scenario *s = a->scenario;
  expectation_or(e, main_address(s), intended_word(a));
  if (s->kind == KIND_BALANCE) {
    expectation_and(e, s->address + PURSE_A2, s->commands[command_count(s) - 1].word);
  }
}

static bool is_new(const aftermath *a) {
  expectation e = {0};
  allow_new(a, &e);
  return expectation_holds(&e, a->after);
}

// Each first word counts once. One that was acknowledged has counted, and only the next may have.
// That a restore keeps such a count is our ruling; the datasheet may mean it to go back.
static void allow_counts(const aftermath *a, unsigned purse, unsigned acknowledged,
                         unsigned first_words, expectation *e) {
  const unsigned least = acknowledged < first_words ? acknowledged : first_words;
  for (unsigned count = a->by_datasheet ? 0 : least; count <= least + (least < first_words);
       count++) {
    expectation_or(e, purse + PURSE_CTC, a->before[purse + PURSE_CTC] + count);
  }
}

static void keep_others(const aftermath *a, expectation *e) {
  const scenario *s = a->scenario;
  const unsigned end = s->address + (has_purse(s) ? PURSE_WORDS : 1U);
  const unsigned other = scenario_other_purse(s);
  for (unsigned address = 0; address < MEMO_WORDS && e->count == 0; address++) {
    const bool in_other_purse = other != 0 && address - other < PURSE_WORDS;
    if ((address < s->address || address >= end) && !in_other_purse &&
        a->after[address] != a->before[address]) {
      expectation_and(e, address, a->before[address]);
    }
  }
}

static void judge_balance(const aftermath *a, tear_rule id, expectation *e) {
  const unsigned purse = a->scenario->address;
  if (id == TEAR_BALANCE_WHOLE) {
    allow_old(a, e);
    allow_new(a, e);
  } else if (id == TEAR_CTC_KEPT) {
    allow_counts(a, purse, a->acknowledged, command_count(a->scenario) - 1, e);
  } else if (id == TEAR_CTC_COUNTS && is_new(a)) {
    allow_old(a, e);
    expectation_or(e, purse + PURSE_CTC,
                   a->before[purse + PURSE_CTC] + command_count(a->scenario) - 1);
  } else if (id == TEAR_FLAGS_CLOSED) {
    expectation_and(e, purse + PURSE_CTC_FLAG, 0);
    expectation_and(e, purse + PURSE_FLAG, 0);
  }
}

bool judge_rule(const aftermath *a, tear_rule id, expectation *e) {
  const scenario *s = a->scenario;
  *e = (expectation){0};
  if (s->kind == KIND_EMULATION) {
    return false;
  }
  if (id == TEAR_OTHERS_KEPT) {
    keep_others(a, e);
    return true;
  }
  if (id == TEAR_ACKNOWLEDGED && a->acknowledged == command_count(s)) {
    allow_new(a, e);
  } else if (id == TEAR_ATTEMPTS_KEPT && s->kind == KIND_WRONG_CODE) {
    allow_old(a, e);
    allow_new(a, e);
    // Cells that erase to ones pass through more spent attempts on the way.
    const uint32_t counter = a->after[s->address];
    if (a->erases_unknown && a->acknowledged == 0 && (a->before[s->address] & ~counter) == 0) {
      expectation_or(e, s->address, counter);
    }
  } else if (s->kind == KIND_BALANCE) {
    judge_balance(a, id, e);
  }
  return e->count != 0;
}

bool judge_other_purse(const aftermath *a, tear_rule id, expectation *e) {
  const unsigned purse = scenario_other_purse(a->scenario);
  *e = (expectation){0};
  if (purse != 0 && id == TEAR_BALANCE_WHOLE) {
    expectation_and(e, purse + PURSE_A1, a->before[purse + PURSE_A1]);
    expectation_and(e, purse + PURSE_A2, a->before[purse + PURSE_A2]);
  } else if (purse != 0 && id == TEAR_CTC_KEPT) {
    allow_counts(a, purse, 1, 1, e);
  } else if (purse != 0 && id == TEAR_FLAGS_CLOSED) {
    expectation_and(e, purse + PURSE_CTC_FLAG, 0);
    expectation_and(e, purse + PURSE_FLAG, 0);
  }
  return e->count != 0;
}

bool judge_hazard(const aftermath *a, hazard_id id, expectation *e) {
  const hazard *h = &HAZARD_TABLE[id];
  const unsigned address = main_address(a->scenario);
  if (&SCENARIO_TABLE[h->scenario] != a->scenario ||
      !h->shows(a->before[address], intended_word(a), a->after[address])) {
    return false;
  }
  *e = (expectation){0};
  if (a->scenario->kind != KIND_EMULATION) {
    allow_old(a, e);
  }
  allow_new(a, e);
  return true;
}

outcome judge_outcome(const aftermath *a) {
  const scenario *s = a->scenario;
  if (is_new(a)) {
    return s->kind == KIND_WRONG_CODE ? OUTCOME_COUNTED : OUTCOME_NEW;
  }
  if (a->after[s->address] == a->before[s->address]) {
    return OUTCOME_OLD;
  }
  return s->kind == KIND_BALANCE ? OUTCOME_COUNTED : OUTCOME_HAZARD;
}
