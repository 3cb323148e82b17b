// Plays a regression's lives and sweeps to the mutants of one netlist, in the lanes, and tells
// which script catches each. The sign-off's mutation step runs it.
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/engines/lanes/scheduler.h"
#include "memosim/bench/engines/lanes/synthesis.h"
#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/memo/regress/worker.h"
#include "memosim/bench/memo/stimulus/sweeps.h"
#include "memosim/bench/support/text.h"

// Mutant n, from 1, is in force while two bits of select_i are high: its column, and its row, which
// follows the columns. With none high the netlist is the chip, which must never differ.
enum { COLUMNS = 64, MOST_MUTANTS = COLUMNS * (LANES_SELECT_BITS - COLUMNS) };

typedef struct options {
  uint64_t mutants, catches;
  dut_options dut;
} options;

static const option_spec OPTIONS[] = {
    {"--mutants", "N", "how many the netlist holds", OPTION_NUMBER, offsetof(options, mutants), 1,
     MOST_MUTANTS},
    {"--catches", "N", "play a mutant until so many scripts have caught it (default: 1)",
     OPTION_NUMBER, offsetof(options, catches), 1, UINT32_MAX},
    {0}};

typedef struct simulation {
  options options;
  char **names;  // of the scripts
  tape *tapes;
  char **texts;  // for the closed loop, in their place
  size_t script_count;
  tape storage;
  uint64_t *catches;  // by mutant
  size_t script;      // the next job's,
  uint64_t mutant;    // and its mutant
  bool failed;
  error_text error;
} simulation;

// `name` is as "life-3" or "sweep-12", of seed 1.
static bool prepare(simulation *s, size_t index) {
  const char *name = s->names[index];
  const dut_options *dut = &s->options.dut;
  const run_identity run = {.seed = 1, .by_datasheet = dut_is_judged_by_datasheet(dut)};
  const worker_plan plan = {&run, .session.card.dut = run.by_datasheet ? *dut : dut_model_of(dut)};
  run_item item = {.is_sweep = strncmp(name, "sweep-", strlen("sweep-")) == 0};
  const char *dash = strchr(name, '-');
  if (!text_number(dash != NULL ? dash + 1 : NULL, "a script's number", 1,
                   item.is_sweep ? sweeps_count(run.by_datasheet) : RESULTS_MAX_LIVES, &item.number,
                   &s->error)) {
    return false;
  }
  const char *text = s->texts[index] = worker_script(&plan, item);
  playback outcome = {0};
  const bool ran = run.by_datasheet || playback_record(text, &plan.session, &s->storage,
                                                       &s->tapes[index], &outcome, &s->error);
  return ran && (!outcome.failed ||
                 error_set(&s->error, "%s: %.900s", name, finding_words(&outcome.why).text));
}

// Each script in turn goes to every mutant that is still uncaught.
static bool next_job(void *self, lanes_job *job) {
  simulation *s = self;
  while (s->mutant > s->options.mutants || s->catches[s->mutant] >= s->options.catches) {
    s->script += s->mutant >= s->options.mutants;
    s->mutant = s->mutant >= s->options.mutants ? 0 : s->mutant + 1;
  }
  if (s->script >= s->script_count || s->failed) {
    return false;
  }
  if (s->mutant == 0 && !prepare(s, s->script)) {
    s->failed = true;
    return false;
  }
  const uint64_t place = s->mutant - 1;
  *job = (lanes_job){&s->tapes[s->script],
                     &s->catches[s->mutant],
                     s->mutant != 0 ? 2 : 0,
                     {place % COLUMNS, (uint8_t)(COLUMNS + place / COLUMNS)}};
  s->mutant++;
  return true;
}

static bool take_outcome(void *self, const lanes_job *job, const lanes_outcome *outcome) {
  simulation *s = self;
  uint64_t *catches = job->owner;
  const char *name = s->names[job->tape - s->tapes];
  if (outcome->differs && catches == s->catches) {
    s->failed = !error_set(&s->error, "with no fault, the netlist fails %s at cycle %" PRIu64, name,
                           outcome->cycle);
  } else if (outcome->differs) {
    ++*catches;
    printf("%td %s %" PRIu64 "\n", catches - s->catches, name, outcome->cycle);
  }
  return !s->failed;
}

typedef struct request {
  simulation *simulation;
  lanes_job job;
  bool granted;
} request;

static void ask_for_job(void *argument) {
  request *r = argument;
  r->granted = next_job(r->simulation, &r->job);
}

static void select_faults(const lanes_job *job, bool level) {
  for (unsigned i = 0; i < job->select_count; i++) {
    planes_put_bit(&lanes.planes, PLANE_SELECT + job->selects[i], lanes.current->number, level);
  }
}

// By the datasheet, a mutant is caught if the checkers fail it.
static bool play_in_lane(void *context, lanes_verdict *verdict) {
  simulation *s = context;
  request r = {.simulation = s};
  (void)verdict;
  lanes_step_outside(ask_for_job, &r);
  if (!r.granted) {
    return false;
  }
  playback outcome = {0};
  select_faults(&r.job, true);
  s->failed |=
      !playback_run(s->texts[r.job.tape - s->tapes], &(session_options){.card.dut = s->options.dut},
                    NULL, &outcome, &s->error);
  select_faults(&r.job, false);
  return take_outcome(s, &r.job, &(lanes_outcome){outcome.failed, .cycle = outcome.cycles});
}

static bool compile(simulation *s, const char *path, lanes_code *code) {
  const dut_options *dut = &s->options.dut;
  const rtl_elaboration *design =
      rtl_source_has_design(dut->rtl_module) ? rtl_source_design(dut->rtl_module, &s->error) : NULL;
  const bool is_inside = design != NULL && design->harness.eeprom_inside;
  char *array = engine_array_name(dut, is_inside);
  char *netlist = path_has_ending(path, ".il")
                      ? synthesis_netlist(&(synthesis){.rtlil = path, array}, &s->error)
                      : formatted("%s", path);
  const lanes_order order = {netlist, dut_is_judged_by_datasheet(dut), &(toggle_points){0}, array};
  const bool compiled = netlist != NULL && lanes_compile(&order, code, &s->error);
  code->eeprom_is_inside = is_inside;
  free(netlist);
  free(array);
  return compiled;
}

int main(int argc, char **argv) {
  simulation s = {.options = {.mutants = 1, .catches = 1}};
  command_line line = {
      .usage = "fault_simulator NETLIST.blif|.il SCRIPT... [options]",
      .description =
          "Prints MUTANT SCRIPT CYCLE for each difference from the model; or, with\n"
          "--limits datasheet, for each failure. --rtl then names the chip with no fault.",
      .min_operands = 2,
      .max_operands = INT_MAX};
  options_add_group(&line, OPTIONS, &s.options);
  options_add_group(&line, DUT_OPTIONS, &s.options.dut);
  options_add_group(&line, DUT_LIFE_OPTIONS, &s.options.dut);
  options_add_group(&line, DUT_IMAGE_OPTIONS, &s.options.dut);
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  lanes_code mutants = {0};
  if (!compile(&s, line.operands[0], &mutants)) {
    return error_report(&s.error);
  }
  s.names = line.operands + 1;
  s.script_count = (size_t)line.operand_count - 1;
  s.tapes = allocated(calloc(s.script_count, sizeof *s.tapes));
  s.catches = allocated(calloc(s.options.mutants + 1, sizeof *s.catches));
  s.texts = allocated(calloc(s.script_count, sizeof *s.texts));
  if (dut_is_judged_by_datasheet(&s.options.dut)) {
    eeprom_sight_of(&s.options.dut);  // which asks Verilator, once
    lanes_run(&(lanes_plan){&mutants, play_in_lane, &s, .ignores_doubt = true});
  } else {
    lanes_play(&mutants, (lanes_feeder){next_job, take_outcome, .self = &s});
  }
  for (size_t i = 0; i < s.script_count; i++) {
    tape_free(&s.tapes[i]);
    free(s.texts[i]);
  }
  tape_free(&s.storage);
  lanes_code_free(&mutants);
  free(s.texts);
  free(s.tapes);
  free(s.catches);
  return s.failed ? error_report(&s.error) : EXIT_HELD;
}
