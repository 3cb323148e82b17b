#include "memosim/bench/memo/conform/experiment.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/chip.h"
#include "memosim/bench/memo/lanes/side_fixture.h"

const fixture_command EXPERIMENT_PRESENT_CODE_0 = {DATASHEET_VERIFY, DATASHEET_COUNTER_0,
                                                   DATASHEET_SAMPLE_CODE_0, DATASHEET_OK};
const fixture_command EXPERIMENT_PRESENT_CODE_1 = {DATASHEET_VERIFY, DATASHEET_COUNTER_1,
                                                   DATASHEET_SAMPLE_CODE_1, DATASHEET_OK};
const fixture_command EXPERIMENT_PRESENT_CODE_2 = {DATASHEET_VERIFY, DATASHEET_COUNTER_2,
                                                   DATASHEET_SAMPLE_CODE_2, DATASHEET_OK};
const fixture_command EXPERIMENT_EMULATE = {DATASHEET_VERIFY, DATASHEET_EMULATE_P2, 0,
                                            DATASHEET_OK};
const fixture_command EXPERIMENT_READ_USER_WORD = {DATASHEET_READ, DATASHEET_USER_WORD, 0,
                                                   DATASHEET_OK};
const fixture_command EXPERIMENT_GO_RAPID = {DATASHEET_RAPID, DATASHEET_RAPID_P2, 0, DATASHEET_OK};

shmoo_axes experiment_axes(shmoo which, speed at) {
  static const shmoo_axes axes[SHMOOS][SPEEDS] = {
      [SHMOO_GLITCH] = {{0, 371, 1, 10, 1}, {0, 8, 1, 10, 1}},
      [SHMOO_SKEW] = {{-160, 160, 1, 11, 1}, {-6, 6, 1, 11, 1}},
      [SHMOO_RISE] = {{-184, 184, 8, 16, 10}, {-8, 8, 1, 6, 1}},
      [SHMOO_WINDOW] = {{3816, 4700, 1, 1, 1}, {82, 106, 1, 1, 1}},
  };
  return axes[which][at];
}

static void on_fault(void *context, const finding *found) {
  experiment *e = context;
  fixture_write_script(tally_fail_with(&e->simulation, found), e->fixture);
}

// A part that fails in the lanes is run again on Verilator, whose scripts are the ones reported.
static void give_up_if_failed(const experiment *e) {
  uint64_t failures = e->obstacle.failures + e->simulation.failures;
  for (rule_id id = 0; id < RULES; id++) {
    failures += e->found->rules[id].failures;
  }
  if (failures != 0 && lanes_are_here()) {
    lane_chip_confirm(side_fixture_chip(e->fixture).core);
    lanes.current->verdict->given_up = true;
  }
}

typedef struct side_trial {
  const experiment *parent;
  struct marked_state *mark;
  experiment_trial *run;
  max_align_t arguments[];
} side_trial;

static void try_in_lane(void *argument) {
  side_trial *trial = argument;
  const experiment *parent = trial->parent;
  if (!lanes.current->verdict->given_up) {
    experiment e = {side_fixture_open(parent->fixture),
                    parent->speed,
                    parent->quick,
                    parent->part,
                    parent->etu,
                    parent->found,
                    .fresh = parent->fresh,
                    trial->mark};
    e.fixture->context = &e;
    // Each would wait out a silence alone. If that is too soon, Verilator will wait.
    e.fixture->has_timed_out = true;
    trial->run(&e, trial->arguments);
    give_up_if_failed(&e);
    side_fixture_close(e.fixture, parent->fixture);
    tally_free(&e.obstacle);
    tally_free(&e.simulation);
  }
  free(trial);
}

void experiment_try(experiment *e, experiment_trial *trial, const void *arguments, size_t size) {
  if (!lanes_are_here()) {
    trial(e, arguments);
    return;
  }
  side_trial *side = allocated(malloc(sizeof *side + size));
  *side = (side_trial){e, e->mark, trial};
  memcpy(side->arguments, arguments, size);
  lanes_spawn(&e->trials, try_in_lane, side);
}

void experiment_await(experiment *e) {
  if (lanes_are_here()) {
    lanes_join(&e->trials);
  }
}

void experiment_run(experiment *e, const experiment_spec *spec) {
  e->etu = tester_etu_cycles(e->speed == SPEED_RAPID);
  e->fixture->on_fault = on_fault;
  e->fixture->context = e;
  fixture_start_over(e->fixture, e->fresh);
  spec->run(e);
  experiment_await(e);
  give_up_if_failed(e);
  for (rule_id id = 0; id < RULES; id++) {
    tally *t = &e->found->rules[id];
    e->simulation.trials += t->trials;
    if (RULE_TABLE[id].spec == spec && t->failures == 0 && e->obstacle.failures != 0) {
      tally_fail_like(t, &e->obstacle);
    }
  }
}

void experiment_free(experiment *e) {
  for (rule_id id = 0; id < RULES; id++) {
    tally_free(&e->found->rules[id]);
  }
  tally_free(&e->obstacle);
  tally_free(&e->simulation);
  for (struct marked_state *mark = e->mark; mark != NULL; mark = e->mark) {
    e->mark = mark->earlier;
    fixture_snapshot_free(&mark->snapshot);
    free(mark);
  }
}

rule_limit experiment_limit(const experiment *e, rule_id id) {
  return rule_limit_at(id, e->speed, e->fixture->by_datasheet, e->fixture->dut.profile);
}

void experiment_renew(experiment *e) {
  fixture_restore(e->fixture, e->fresh);
}

void experiment_ask_for_rapid(experiment *e) {
  fixture_power(e->fixture);
  fixture_receive_atr(e->fixture);
  fixture_exchange(e->fixture, EXPERIMENT_PRESENT_CODE_0);
  fixture_transfer(e->fixture, EXPERIMENT_GO_RAPID);
}

void experiment_start(experiment *e) {
  fixture *b = e->fixture;
  if (e->speed == SPEED_STANDARD) {
    fixture_power(b);
    fixture_receive_atr(b);
  } else {
    experiment_ask_for_rapid(e);
    fixture_receive_status(b, DATASHEET_OK);
    fixture_do(b, (tester_step){TESTER_WAIT, .to = b->now.gap_cycles});  // the card has switched
    fixture_do(b, (tester_step){TESTER_SPEED, .value = 1});
  }
}

void experiment_start_as_issuer(experiment *e) {
  experiment_start(e);
  if (e->speed == SPEED_STANDARD) {
    fixture_exchange(e->fixture, EXPERIMENT_PRESENT_CODE_0);
  }
}

void experiment_open_balances(experiment *e) {
  fixture *b = e->fixture;
  fixture_exchange(b, EXPERIMENT_PRESENT_CODE_1);
  fixture_exchange(b, EXPERIMENT_PRESENT_CODE_2);
  fixture_exchange(
      b, (fixture_command){DATASHEET_UPDATE, DATASHEET_PURSE_1 + PURSE_A1, 1, DATASHEET_OK});
  // Another design may allow only one open transaction.
  const uint16_t other = b->by_datasheet ? DATASHEET_DENIED : 0;
  fixture_transfer(b, (fixture_command){DATASHEET_UPDATE, DATASHEET_PURSE_2 + PURSE_A1, 2, other});
  fixture_receive(b, fixture_receive_sw1(b, DATASHEET_OK, other) & 0xFF);
}

bool experiment_ready(experiment *e) {
  if (e->fixture->now.failed) {
    fixture_write_script(tally_fail(&e->obstacle, "%s", e->fixture->reading.why), e->fixture);
  }
  return !e->fixture->now.failed;
}

bool experiment_mark(experiment *e) {
  if (e->mark == NULL || e->trials.unfinished != 0) {
    struct marked_state *mark = allocated(calloc(1, sizeof *mark));
    mark->earlier = e->mark;
    e->mark = mark;
  }
  fixture_save(e->fixture, &e->mark->snapshot);
  return experiment_ready(e);
}

void experiment_rewind(experiment *e) {
  fixture_restore(e->fixture, &e->mark->snapshot);
}

bool experiment_judge(experiment *e, rule_id id, const char *trial, ...) {
  tally *t = &e->found->rules[id];
  t->trials++;
  if (e->fixture->now.failed) {
    char text[256];
    FORMAT_ARGUMENTS(text, sizeof text, trial);
    fixture_write_script(tally_fail(t, "%s: %s", text, e->fixture->reading.why), e->fixture);
  }
  return !e->fixture->now.failed;
}

void experiment_note(experiment *e, rule_id id, int64_t value) {
  tally_measure(&e->found->rules[id], value);
}

bool experiment_time(experiment *e, rule_id id, tester_step step, const char *trial) {
  return experiment_time_within(e, id, experiment_limit(e, id), step, trial);
}

bool experiment_time_within(experiment *e, rule_id id, rule_limit limit, tester_step step,
                            const char *trial) {
  if (!experiment_ready(e)) {
    return false;
  }
  step.from = limit.min;
  step.to = limit.max != RULE_NO_MAX ? limit.max : fixture_patience_cycles(e->fixture);
  fixture_do(e->fixture, step);
  if (e->fixture->reading.seen) {
    experiment_note(e, id, e->fixture->reading.value);
  }
  return experiment_judge(e, id, "%s", trial);
}

void experiment_paint(experiment *e, shmoo which, unsigned row, int32_t position, cell outcome) {
  const shmoo_axes axes = experiment_axes(which, e->speed);
  uint8_t *painted = &e->found->cells[which][row][(position - axes.first) / axes.step];
  *painted = *painted > outcome ? *painted : (uint8_t)outcome;
}

bool experiment_expect_refusal(experiment *e) {
  return fixture_do(e->fixture,
                    (tester_step){TESTER_EDGE, 0, .from = 10 * e->etu, .to = 12 * e->etu});
}

bool experiment_expect_no_refusal(experiment *e) {
  return fixture_do(e->fixture, (tester_step){TESTER_IDLE, .to = 12 * e->etu});
}
