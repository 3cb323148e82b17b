#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/engines/lanes/engine.h"
#include "memosim/bench/memo/conform/conform_output.h"
#include "memosim/bench/memo/lanes/side_fixture.h"

enum { MAX_PARTS = 3 * RULES * SPEEDS, RELAXED_GUARD_ETU = 13, TYPICAL_PART_CYCLES = 3000000 };

typedef struct conform_options {
  const char *rules;
  uint64_t clock_hz, vcc_mv, eeprom_cycles;
} conform_options;

#define OPTION_VALUES conform_options
static const option_spec OPTIONS[] = {
    {"--rules", "LIST", "only these, as in 'sample-*,rapid.listen'; a partial run",
     OPTION(TEXT, rules)},
    {"--clock", "HZ", "the clock (default: 3686400)", OPTION(NUMBER, clock_hz), 100000, 50000000},
    {"--vcc", "MILLIVOLTS", "the supply (default: 5000)", OPTION(NUMBER, vcc_mv), 1, 10000},
    {"--eeprom-cycles", "N", "with --limits datasheet: the length of an EEPROM operation (4096)",
     OPTION(NUMBER, eeprom_cycles), MEMO_EEPROM_MIN_CYCLES, MEMO_EEPROM_MAX_CYCLES},
    {0}};

typedef struct part {
  const experiment_spec *spec;
  speed speed;
  unsigned number;
} part;

typedef struct campaign {
  report report;  // comes first
  fixture fixture;
  fixture_snapshot fresh;
  bool chosen[SPEEDS][RULES];
  part parts[MAX_PARTS];
  size_t part_count;
  findings found[SPEEDS];
  tally simulation;
  lanes_engine engine;
} campaign;

static rule_limit limit_of(const campaign *c, rule_id id, speed at) {
  return rule_limit_at(id, at, dut_is_judged_by_datasheet(&c->report.options.dut),
                       c->fixture.dut.profile);
}

// The conditions of the run are always judged, and a list may name them all the same.
static bool names_condition(const char *pattern) {
  static const char *const names[] = {"clock", "standard.clock", "vcc", "standard.vcc"};
  bool any = false;
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    any |= fnmatch(pattern, names[i], FNM_CASEFOLD) == 0;
  }
  return any;
}

static bool choose_matches(campaign *c, const char *pattern) {
  bool any = names_condition(pattern);
  for (speed at = 0; at < SPEEDS; at++) {
    for (rule_id id = 0; id < RULES; id++) {
      char name[CONFORM_ID_SIZE];
      conform_rule_name(name, id, at);
      if (RULE_TABLE[id].limits[at].source != SOURCE_NONE &&
          (fnmatch(pattern, name, FNM_CASEFOLD) == 0 ||
           fnmatch(pattern, RULE_TABLE[id].name, FNM_CASEFOLD) == 0)) {
        any = true;
        c->chosen[at][id] = limit_of(c, id, at).source != SOURCE_NONE;
      }
    }
  }
  return any;
}

static bool choose_rules(campaign *c, const char *list, error_text *error) {
  char *copy = allocated(strdup(list));
  char *rest = NULL;
  const char *pattern = strtok_r(copy, ", ", &rest);
  bool known = pattern != NULL || error_set(error, "--rules: the list is empty");
  bool judges = c->report.is_second_opinion;
  for (; known && pattern != NULL; pattern = strtok_r(NULL, ", ", &rest)) {
    judges |= names_condition(pattern);
    known =
        choose_matches(c, pattern) ||
        error_set(error, "--rules: no rule matches '%s'; a run with --quick lists them", pattern);
  }
  free(copy);
  for (speed at = 0; at < SPEEDS; at++) {
    judges |= memchr(c->chosen[at], true, sizeof c->chosen[at]) != NULL;
  }
  return known &&
         (judges || error_set(error, "--rules: these limits leave all of '%s' open", list));
}

static void plan_parts(campaign *c) {
  for (speed at = 0; at < SPEEDS; at++) {
    const experiment_spec *last = NULL;  // the rules of one experiment stand together
    for (rule_id id = 0; id < RULES; id++) {
      const experiment_spec *e = RULE_TABLE[id].spec;
      if (c->chosen[at][id] && e != last) {
        for (unsigned i = 0; i < (c->report.options.quick ? e->quick_parts : e->parts); i++) {
          c->parts[c->part_count++] = (part){e, at, i};
        }
        last = e;
      }
    }
  }
}

static void measure_part(void *context, uint64_t item, FILE *result,
                         const lanes_verdict *given_up) {
  campaign *c = context;
  const part *p = &c->parts[item];
  experiment *e = &(experiment){&c->fixture,
                                p->speed,
                                c->report.options.quick,
                                p->number,
                                .found = allocated(calloc(1, sizeof(findings))),
                                .fresh = &c->fresh};
  fixture_snapshot own_fresh = {0};
  if (lanes_are_here()) {
    e->fixture = side_fixture_open_fresh(&c->fixture, &c->fresh, &own_fresh);
    e->fresh = &own_fresh;
  } else if (given_up->disagrees) {
    const finding why = engine_disagreement(&given_up->how);
    fclose(tally_fail_with(&e->simulation, &why));
  }
  e->fixture->cycles = 0;
  experiment_run(e, p->spec);
  fwrite(&e->fixture->cycles, sizeof e->fixture->cycles, 1, result);
  tally_write(&e->simulation, result);
  for (rule_id id = 0; id < RULES; id++) {
    if (RULE_TABLE[id].spec == p->spec) {
      tally_write(&e->found->rules[id], result);
    }
  }
  // Few cells are painted, and a full pipe would make this job wait for the others.
  const uint8_t *cells = (const uint8_t *)e->found->cells;
  for (uint32_t i = 0; i < sizeof e->found->cells; i++) {
    if (cells[i] != CELL_UNTRIED) {
      fwrite(&(uint32_t){i << 8 | cells[i]}, sizeof i, 1, result);
    }
  }
  experiment_free(e);
  free(e->found);
  if (lanes_are_here()) {
    fixture_snapshot_free(&own_fresh);
    side_fixture_close(e->fixture, &c->fixture);
  }
}

static void run_part(void *context, uint64_t item, FILE *result) {
  measure_part(context, item, result, &(lanes_verdict){0});
}

static void run_parts(void *context, jobs_queue *queue) {
  campaign *c = context;
  engine_work((lanes_plan){&c->engine.code, .context = c, &c->report.options.dut}, queue,
              measure_part);
}

static bool take_part(void *context, uint64_t item, const void *result, size_t size) {
  campaign *c = context;
  const part *p = &c->parts[item];
  findings *found = &c->found[p->speed];
  const char *bytes = report_take_part(&c->report, item, result);
  tally_merge(&c->simulation, &bytes);
  for (rule_id id = 0; id < RULES; id++) {
    if (RULE_TABLE[id].spec == p->spec) {
      tally_merge(&found->rules[id], &bytes);
    }
  }
  for (uint32_t painted = 0; bytes < (const char *)result + size; bytes += sizeof painted) {
    memcpy(&painted, bytes, sizeof painted);
    uint8_t *outcome = (uint8_t *)found->cells + (painted >> 8);
    *outcome = *outcome > (uint8_t)painted ? *outcome : (uint8_t)painted;
  }
  return true;
}

static void conclude(campaign *c) {
  report *r = &c->report;
  bool all = true;
  for (speed at = 0; at < SPEEDS; at++) {
    for (rule_id id = 0; id < RULES; id++) {
      if (c->chosen[at][id]) {
        conform_add_rule(r, id, at, limit_of(c, id, at), &c->found[at].rules[id]);
      }
      all &= c->chosen[at][id] || limit_of(c, id, at).source == SOURCE_NONE;
    }
  }
  if (c->part_count != 0) {
    report_add_simulation(r, &c->simulation);
  }
  if (r->options.quick) {
    r->partial = all ? "--quick tries only a few points of each sweep"
                     : "only some rules, and only a few points of each sweep";
  } else if (!all) {
    r->partial = "only some rules";
  }
  snprintf(r->extent, sizeof r->extent, "%" PRIu64 " trials", c->simulation.trials);
  snprintf(r->conditions, sizeof r->conditions, "clock %" PRIu32 " Hz, Vcc %" PRIu32 " mV",
           c->fixture.clock_hz, c->fixture.vcc_mv);
  r->bad_conditions = rule_conditions_flaw(c->fixture.clock_hz, c->fixture.vcc_mv);
}

static int measure(void *self, const void *given) {
  campaign *c = self;
  const conform_options *options = given;
  if (options->eeprom_cycles != 0 && !dut_is_judged_by_datasheet(&c->report.options.dut)) {
    return error_report(
        &(error_text){"--eeprom-cycles needs --limits datasheet: our rulings "
                      "name the lengths at which they are measured"});
  }
  error_text error;
  fixture *b = &c->fixture;
  if (!choose_rules(c, options->rules != NULL ? options->rules : "*", &error) ||
      !fixture_open(b, &c->report.options.dut, &error)) {
    return error_report(&error);
  }
  b->guard_etu = RELAXED_GUARD_ETU;
  b->clock_hz = options->clock_hz != 0 ? (uint32_t)options->clock_hz : b->clock_hz;
  b->vcc_mv = options->vcc_mv != 0 ? (uint32_t)options->vcc_mv : b->vcc_mv;
  if (options->eeprom_cycles != 0) {
    fixture_set_eeprom_cycles(b, (uint32_t)options->eeprom_cycles);
  }
  fixture_save(b, &c->fresh);
  plan_parts(c);
  const uint64_t cycles = c->report.options.quick ? 0 : c->part_count * TYPICAL_PART_CYCLES;
  const bool in_lanes =
      engine_open(&c->engine, (engine_wish){&c->report.options.dut, .cycles = cycles});
  const int status = report_run(
      &c->report, (jobs_plan){c->part_count, .work = run_part, .take = take_part, .context = c,
                              .work_on_many = in_lanes ? run_parts : NULL});
  if (status == EXIT_HELD) {
    conclude(c);
  }
  return status;
}

static void free_campaign(void *self) {
  campaign *c = self;
  for (speed at = 0; at < SPEEDS; at++) {
    for (rule_id id = 0; id < RULES; id++) {
      tally_free(&c->found[at].rules[id]);
    }
  }
  tally_free(&c->simulation);
  fixture_snapshot_free(&c->fresh);
  fixture_close(&c->fixture);
  engine_close(&c->engine);
  free(c);
}

static int conform_main(int argc, char **argv) {
  conform_options options = {0};
  command_line line = {
      .usage = "conform [options]",
      .description = "Measures the Memo's timing at its contacts, against the datasheet."};
  campaign *c = allocated(calloc(1, sizeof *c));
  c->report = (report){"conform", "Timing conformance of the GemClub-Memo",
                       .print_table = conform_print_table, .write_html = conform_write_plots,
                       .context = c->found};
  options_add_group(&line, OPTIONS, &options);
  options_add_group(&line, DUT_IMAGE_OPTIONS, &c->report.options.dut);
  const report_campaign steps = {sizeof *c, &options, measure, free_campaign};
  return report_main(&c->report, steps, &line, argc, argv);
}

const command conform_command = {"conform", "measure the chip's timing against the datasheet",
                                 conform_main};
