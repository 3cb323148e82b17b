// The scoreboard's rules by the datasheet, as formulas over one step. They know nothing of the
// chip.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_RULES_H
#define MEMOSIM_BENCH_MEMO_PROVE_RULES_H

#include "memosim/bench/memo/prove/proof.h"
#include "memosim/bench/memo/prove/variables.h"

enum { MOST_CHECKS = 32, MEMORIES = 1 + DATASHEET_PURSES };

typedef struct check {
  property property;
  const char *text;
  formula broken;
} check;

// For one kind of step: a reset or a command, whole or cut.
typedef struct step_rules {
  check checks[MOST_CHECKS];
  unsigned check_count;
  formula memories[MEMORIES];  // what is remembered next of the session, and of each purse
} step_rules;

typedef struct rules {
  step_rules steps[2][2];  // by whether it is a command, and whether it is cut
  formula start;           // of a card with any words
  formula is_tried;        // the headers that a reader may send
  formula may_read[DATASHEET_WORDS];
} rules;

// `purses` has a bit for each that is followed. Any other may do anything.
void rules_make(rules *r, const variables *v, unsigned purses);

// For purse_rules.c: what a step is and does. For a reset, it is none of the commands.
typedef struct step_facts {
  const variables *v;
  step_rules *rules;
  bool is_cut;
  unsigned purses;
  formula is_user, reads, updates, emulates;
  formula goes;  // the command may be carried out
  formula ok;
} step_facts;

typedef struct answer_sets {
  formula must[ANSWER_COUNT], may[ANSWER_COUNT];  // as datasheet_answers
} answer_sets;

void answers_add(formula *set, formula when, unsigned answers);
void rules_require(const step_facts *s, formula when, formula held, property own, const char *text);
formula becomes(formula variable, formula value);

formula purse_starts(const variables *v, unsigned purse, unsigned purses);
formula purse_is_updated(const step_facts *s, unsigned purse);
void purse_add_answers(const step_facts *s, unsigned purse, answer_sets *a);
// Whether a Read may give the backup in place of the word that it names.
formula purse_may_send_backup(const step_facts *s, unsigned purse);
void purse_add_rules(const step_facts *s, unsigned purse);
// Adds the states that more first words would reach on a chip that keeps one backup of the CTC for
// them all. It would take 2^31 steps to get there.
formula purse_leap(const variables *v, unsigned purse, formula states);

#endif
