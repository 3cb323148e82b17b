// One part of an experiment under way: the fixture, and the record of what it finds.
#ifndef MEMOSIM_BENCH_MEMO_CONFORM_EXPERIMENT_H
#define MEMOSIM_BENCH_MEMO_CONFORM_EXPERIMENT_H

#include "memosim/bench/engines/lanes/loop.h"
#include "memosim/bench/memo/conform/rules.h"
#include "memosim/bench/memo/fixture.h"
#include "memosim/bench/memo/report/tally.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"

// The sample card, by the datasheet.
extern const fixture_command EXPERIMENT_PRESENT_CODE_0, EXPERIMENT_PRESENT_CODE_1,
    EXPERIMENT_PRESENT_CODE_2, EXPERIMENT_EMULATE, EXPERIMENT_READ_USER_WORD, EXPERIMENT_GO_RAPID;

typedef enum shmoo { SHMOO_GLITCH, SHMOO_SKEW, SHMOO_RISE, SHMOO_WINDOW, SHMOOS } shmoo;

// Where several trials share a cell, the later of these shows.
typedef enum cell {
  CELL_UNTRIED,
  CELL_ACCEPTED,
  CELL_REFUSED,
  CELL_MISREAD,
  CELL_WRONG,  // against a rule
} cell;

enum { SHMOO_ROWS = 16, SHMOO_COLUMNS = 900 };

// Column 0 is at `first` on the axis.
typedef struct shmoo_axes {
  int32_t first, last, step;
  unsigned rows, row_step;
} shmoo_axes;
shmoo_axes experiment_axes(shmoo which, speed at);

typedef struct findings {
  tally rules[RULES];
  uint8_t cells[SHMOOS][SHMOO_ROWS][SHMOO_COLUMNS];
} findings;

typedef struct experiment {
  fixture *fixture;
  speed speed;
  bool quick;
  unsigned part;
  uint32_t etu;  // in cycles, at this speed
  findings *found;
  tally obstacle;    // a failure on the way to a measurement
  tally simulation;  // a mismatch, or a violation of the EEPROM port
  const fixture_snapshot *fresh;
  struct marked_state {
    fixture_snapshot snapshot;
    struct marked_state *earlier;  // in the lanes, where trials may still need it
  } * mark;
  lanes_group trials;
} experiment;

// Runs one part on a fresh card. Any of its rules that it leaves without a trial then fails.
void experiment_run(experiment *e, const experiment_spec *spec);
void experiment_free(experiment *e);

rule_limit experiment_limit(const experiment *e, rule_id id);

// Goes back to a fresh card, off.
void experiment_renew(experiment *e);
// Powers the card and sends INS 40, up to its status.
void experiment_ask_for_rapid(experiment *e);
// Powers the card and brings it to the experiment's speed, with CSC 0 presented if that is rapid.
void experiment_start(experiment *e);
// The same, and CSC 0 is presented at either speed.
void experiment_start_as_issuer(experiment *e);

// In user mode, leaves both balances half written, so that the next reset has most to restore.
void experiment_open_balances(experiment *e);

// Whether the steps so far held. If not, the experiment's rules cannot be measured, and fail.
bool experiment_ready(experiment *e);
// As experiment_ready. It also saves the state to which experiment_rewind returns.
bool experiment_mark(experiment *e);
void experiment_rewind(experiment *e);

// Runs a trial that begins with experiment_rewind, and on which no later step depends. In the lanes
// it runs beside others, on a copy of the arguments, and is over only after experiment_await.
typedef void experiment_trial(experiment *e, const void *arguments);
void experiment_try(experiment *e, experiment_trial *trial, const void *arguments, size_t size);
#define EXPERIMENT_TRY(e, trial, ...) experiment_try(e, trial, &(__VA_ARGS__), sizeof(__VA_ARGS__))
void experiment_await(experiment *e);

// Ends a trial of a rule, which fails if a step did. `trial` says what was tried.
bool experiment_judge(experiment *e, rule_id id, const char *trial, ...)
    __attribute__((format(printf, 3, 4)));
void experiment_note(experiment *e, rule_id id, int64_t value);
// One step that is held to the rule's limit, and whose reading is the rule's measurement.
bool experiment_time(experiment *e, rule_id id, tester_step step, const char *trial);
// Likewise, where a profile gives the rule several figures and this step has one of them.
bool experiment_time_within(experiment *e, rule_id id, rule_limit limit, tester_step step,
                            const char *trial);
void experiment_paint(experiment *e, shmoo which, unsigned row, int32_t position, cell outcome);

// Steps after a character to the card: it must refuse it; or must not.
bool experiment_expect_refusal(experiment *e);
bool experiment_expect_no_refusal(experiment *e);

#endif
