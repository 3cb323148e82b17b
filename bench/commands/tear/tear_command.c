#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/engines/lanes/engine.h"
#include "memosim/bench/memo/lanes/side_fixture.h"
#include "memosim/bench/memo/tear/tear_output.h"
#include "memosim/bench/support/caveat.h"

typedef struct tear_options {
  uint64_t seed, eeprom_cycles;
} tear_options;

#define OPTION_VALUES tear_options
static const option_spec OPTIONS[] = {
    {"--seed", "N", "picks the points inside operations, and one torn pattern",
     OPTION(NUMBER, seed), 0, UINT64_MAX},
    {"--eeprom-cycles", "N", "the length of an EEPROM operation (default: 4096)",
     OPTION(NUMBER, eeprom_cycles), MEMO_EEPROM_MIN_CYCLES, MEMO_EEPROM_MAX_CYCLES},
    {0}};

enum { TWINS = 2 };

// About what the cuts at every cycle would cost Verilator, for the choice of an engine.
enum { EVERY_CYCLE_CYCLES = 750000000 };

typedef struct part {
  tear_pass pass;
  scenario_id scenario;
} part;

typedef struct campaign {
  report report;  // comes first
  fixture testbenches[PASSES];
  fixture_snapshot fresh[PASSES];
  part parts[PASSES * SCENARIOS];
  size_t part_count;
  tear_results results;
  lanes_engine engine;
  bool only_model_failed[TEAR_RULES];
} campaign;

static unsigned scenarios_in(const part *p) {
  return SCENARIO_TABLE[p->scenario].kind == KIND_WRONG_CODE ? TWINS : 1;
}

// The chip under test comes first, so that a rule's script is its own if it has one.
static void plan_parts(campaign *c) {
  const bool quick = c->report.options.quick;
  const dut_sim sim = dut_chosen_sim(&c->report.options.dut);
  for (tear_pass pass = 0; pass < PASSES; pass++) {
    const bool every_cycle = !quick && (sim != SIM_RTL || c->results.in_lanes);
    const bool wanted = pass == PASS_POINTS ? sim == SIM_BOTH || !every_cycle : every_cycle;
    for (scenario_id id = 0; wanted && id < SCENARIOS; id++) {
      if (SCENARIO_TABLE[id].kind != KIND_RIGHT_CODE && (SCENARIO_TABLE[id].quick || !quick)) {
        c->parts[c->part_count++] = (part){pass, id};
      }
    }
  }
}

static void scan_part(void *context, uint64_t item, FILE *result, const lanes_verdict *given_up) {
  campaign *c = context;
  const part *p = &c->parts[item];
  const bool is_rtl = p->pass == PASS_POINTS || c->results.in_lanes;
  fixture *b = &c->testbenches[is_rtl ? PASS_POINTS : PASS_EVERY_CYCLE];
  const fixture_snapshot *fresh = &c->fresh[b - c->testbenches];
  fixture_snapshot own_fresh = {0};
  if (lanes_are_here()) {
    b = side_fixture_open_fresh(b, fresh, &own_fresh);
    fresh = &own_fresh;
  }
  // Only the lanes can tell what a cut leaves in registers that it does not clear.
  const bool samples_instead =
      p->pass == PASS_EVERY_CYCLE && is_rtl && !lanes_are_here() && !c->engine.code.cuts_clear_all;
  const scan_plan plan = {p->pass == PASS_EVERY_CYCLE && !samples_instead, c->report.options.quick,
                          c->results.seed};
  tear_findings found = {0};
  timeline *lines = allocated(calloc(TWINS, sizeof *lines));
  if (!lanes_are_here() && given_up->disagrees) {
    const finding why = engine_disagreement(&given_up->how);
    fclose(tally_fail_with(&found.simulation, &why));
  }
  b->cycles = 0;
  scan_scenario(b, fresh, &SCENARIO_TABLE[p->scenario], plan, &found, lines);
  lines->left_states_out |= samples_instead;
  fwrite(&b->cycles, sizeof b->cycles, 1, result);
  for (unsigned i = 0; i < scenarios_in(p); i++) {
    fwrite(&lines[i], offsetof(timeline, spans) + lines[i].span_count * sizeof(span), 1, result);
  }
  for (unsigned i = 0; i < TEAR_TALLIES; i++) {
    tally_write(tear_tally(&found, i), result);
    tally_free(tear_tally(&found, i));
  }
  if (lanes_are_here()) {
    fixture_snapshot_free(&own_fresh);
    side_fixture_close(b, c->testbenches);
  }
  free(lines);
}

static void run_part(void *context, uint64_t item, FILE *result) {
  scan_part(context, item, result, &(lanes_verdict){0});
}

static void run_parts(void *context, jobs_queue *queue) {
  campaign *c = context;
  engine_work((lanes_plan){&c->engine.code, .context = c, &c->report.options.dut}, queue,
              scan_part);
}

static bool take_part(void *context, uint64_t item, const void *result, size_t size) {
  campaign *c = context;
  const part *p = &c->parts[item];
  tear_findings *found = &c->results.found;
  const char *bytes = report_take_part(&c->report, item, result);
  for (unsigned i = 0; i < scenarios_in(p); i++) {
    timeline *line = &c->results.timelines[p->pass][p->scenario + i];
    memcpy(line, bytes, offsetof(timeline, spans));
    bytes += offsetof(timeline, spans);
    memcpy(line->spans, bytes, line->span_count * sizeof(span));
    bytes += line->span_count * sizeof(span);
    c->results.left_states_out |= line->left_states_out;
  }
  const uint64_t compared = found->simulation.trials;
  for (unsigned i = 0; i < TEAR_TALLIES; i++) {
    if (i < TEAR_RULES && found->rules[i].failures == 0) {
      c->only_model_failed[i] = p->pass == PASS_EVERY_CYCLE && !c->results.in_lanes;
    }
    tally_merge(tear_tally(found, i), &bytes);
  }
  if (p->pass == PASS_EVERY_CYCLE && !c->results.in_lanes) {
    found->simulation.trials = compared;
  }
  (void)size;
  return true;
}

static void conclude(campaign *c) {
  report *r = &c->report;
  tear_findings *found = &c->results.found;
  const tally *completes = &found->rules[TEAR_COMPLETES];
  for (tear_rule id = 0; id < TEAR_RULES; id++) {
    tally *t = &found->rules[id];
    if (t->trials == 0 && completes->failures != 0) {
      tally_fail_like(t, completes);
      c->only_model_failed[id] = c->only_model_failed[TEAR_COMPLETES];
    }
    report_rule *rule = report_add(r, TEAR_RULE_TABLE[id].name, t);
    rule->title = TEAR_RULE_TABLE[id].title;
    rule->source = TEAR_RULE_TABLE[id].source;
    rule->unit = "wrong trials";
    rule->sim = c->only_model_failed[id] ? SIM_MODEL : rule->sim;
    snprintf(rule->limit, sizeof rule->limit, "0");
    snprintf(rule->measured, sizeof rule->measured, t->trials != 0 ? "%" PRIu64 : "none",
             t->failures);
  }
  report_add_simulation(r, &found->simulation);
  r->partial = r->options.quick ? "--quick cuts only some transactions, at a few points" : NULL;
  snprintf(
      r->extent, sizeof r->extent, "%" PRIu64 " cuts%s", tear_count_cuts(&c->results),
      c->results.in_lanes && !c->results.left_states_out ? ", of the RTL too at every cycle" : "");
  if (c->results.left_states_out) {
    caveat_add(CAVEAT_NOTE,
               "the lanes could not follow every state of the registers that no reset clears, so "
               "part of the RTL's work was cut at chosen points and not at every cycle");
  }
  snprintf(r->conditions, sizeof r->conditions,
           "%" PRIu32 " cycles an EEPROM operation, seed %" PRIu64,
           c->fresh[PASS_POINTS].state.setup.duration_cycles, c->results.seed);
}

static void choose_lanes(campaign *c) {
  if (c->report.options.quick && c->report.options.dut.engine == ENGINE_LANES) {
    engine_give_way("--quick makes too few cuts for the lanes");
  }
  // An array among the registers makes many more states, and each step longer.
  const bool is_on_port = c->testbenches[PASS_POINTS].dut.sight == EEPROM_ON_PORT;
  const engine_wish wish = {&c->report.options.dut, .cycles = is_on_port ? EVERY_CYCLE_CYCLES : 0};
  c->results.in_lanes = !c->report.options.quick && engine_open(&c->engine, wish);
}

static int measure(void *self, const void *given) {
  campaign *c = self;
  const tear_options *options = given;
  const dut_options duts[PASSES] = {
      c->report.options.dut,
      {c->report.options.dut.limits, .sim = SIM_MODEL, .profile = c->report.options.dut.profile}};
  error_text error;
  for (tear_pass pass = 0; pass < PASSES; pass++) {
    if (!fixture_open(&c->testbenches[pass], &duts[pass], &error)) {  // only the first can fail
      return error_report(&error);
    }
    if (options->eeprom_cycles != 0) {
      fixture_set_eeprom_cycles(&c->testbenches[pass], (uint32_t)options->eeprom_cycles);
    }
    fixture_save(&c->testbenches[pass], &c->fresh[pass]);
  }
  c->results.seed = options->seed;
  choose_lanes(c);
  plan_parts(c);
  const int status = report_run(
      &c->report, (jobs_plan){c->part_count, .work = run_part, .take = take_part, .context = c,
                              .work_on_many = c->results.in_lanes ? run_parts : NULL});
  if (status == EXIT_HELD) {
    conclude(c);
  }
  return status;
}

static void free_campaign(void *self) {
  campaign *c = self;
  for (unsigned i = 0; i < TEAR_TALLIES; i++) {
    tally_free(tear_tally(&c->results.found, i));
  }
  for (tear_pass pass = 0; pass < PASSES; pass++) {
    fixture_snapshot_free(&c->fresh[pass]);
    fixture_close(&c->testbenches[pass]);
  }
  engine_close(&c->engine);
  free(c);
}

static int tear_main(int argc, char **argv) {
  tear_options options = {0};
  command_line line = {.usage = "tear [options]",
                       .description =
                           "Cuts Vcc and RST all through each kind of transaction, and through the "
                           "restore after it."};
  campaign *c = allocated(calloc(1, sizeof *c));
  c->report = (report){"tear",
                       "Power cuts on the GemClub-Memo",
                       .print_table = tear_print_table,
                       .print_json = tear_print_json,
                       .extend_verdict = tear_extend_verdict,
                       .write_html = tear_write_html,
                       .context = &c->results};
  options_add_group(&line, OPTIONS, &options);
  options_add_group(&line, DUT_IMAGE_OPTIONS, &c->report.options.dut);
  const report_campaign steps = {sizeof *c, &options, measure, free_campaign};
  return report_main(&c->report, steps, &line, argc, argv);
}

const command tear_command = {"tear", "cut power all through each kind of transaction", tear_main};
