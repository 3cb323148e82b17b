#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/commands/run/pcsc_commands.h"
#include "memosim/bench/engines/engine_design.h"
#include "memosim/bench/memo/profile/profile.h"
#include "memosim/bench/memo/regress/campaign.h"
#include "memosim/bench/memo/regress/worker.h"
#include "memosim/bench/memo/stimulus/sweeps.h"
#include "memosim/bench/support/file_hash.h"
#include "memosim/bench/support/jobs.h"

enum { DEFAULT_LIVES = 1000, DEFAULT_SHRINK_COUNT = 1 };

typedef struct regress_options {
  uint64_t seed, count, life, sweep;
  const char *shard;
  bool print, no_sweeps;
  campaign_options campaign;
} regress_options;

#define FIELD(name) offsetof(regress_options, name)

static const option_spec OPTIONS[] = {
    {"--seed", "S", "picks the lives (default: 1)", OPTION_NUMBER, FIELD(seed), 0, UINT64_MAX},
    {"--count", "N", "how many lives (default: 1000)", OPTION_NUMBER, FIELD(count), 1,
     RESULTS_MAX_LIVES},
    {"--jobs", "J", "how many run at once (default: one for each core)", OPTION_NUMBER,
     FIELD(campaign.jobs), 1, JOBS_MAX},
    {"--shard", "I/N", "run only the Ith of N parts; 0/N is N/N", OPTION_TEXT, FIELD(shard), 0, 0},
    {"--life", "K", "run only the Kth life", OPTION_NUMBER, FIELD(life), 1, RESULTS_MAX_LIVES},
    {"--sweep", "K", "run only the Kth directed sweep", OPTION_NUMBER, FIELD(sweep), 1,
     RESULTS_MAX_LIVES},
    {"--no-sweeps", NULL, "run the random lives alone", OPTION_FLAG, FIELD(no_sweeps), 0, 0},
    {"--print", NULL, "print the lives' scripts instead of running them", OPTION_FLAG, FIELD(print),
     0, 0},
    {"--shrink", "N", "shrink and save the first N failures (default: 1)", OPTION_NUMBER,
     FIELD(campaign.shrink_count), 0, RESULTS_MAX_LIVES},
    {"--failures", "FOLDER", "where they are saved (default: regress-failures)", OPTION_OUTPUT,
     FIELD(campaign.failures_folder), 0, 0},
    {0}};

// Shards are runs of lives in order, so that merging them is appending.
static bool take_shard(run_identity *run, const char *typed, error_text *error) {
  const char *slash = strchr(typed, '/');
  char *before = allocated(strndup(typed, strcspn(typed, "/")));
  uint64_t shard = 0;
  uint64_t shards = 0;
  const bool valid =
      (slash != NULL || error_set(error, "--shard: expected I/N, as in 2/8, not '%.40s'", typed)) &&
      text_number(slash + 1, "N of --shard I/N", 1, RESULTS_MAX_LIVES, &shards, error) &&
      text_number(before, "I of --shard I/N", 0, shards, &shard, error);
  free(before);
  if (valid) {
    shard = shard != 0 ? shard : shards;
    run->first = ((shard - 1) * run->count + shards - 1) / shards + 1;
    run->last = (shard * run->count + shards - 1) / shards;
    run->first_sweep = (run->first - 1) * run->sweeps / run->count + 1;
    run->last_sweep = run->last * run->sweeps / run->count;
  }
  return valid;
}

static bool choose_items(const regress_options *options, run_identity *run, error_text *error) {
  const dut_options *dut = &options->campaign.dut;
  const uint64_t count = options->count != 0 ? options->count : DEFAULT_LIVES;
  *run = (run_identity){options->seed,
                        count,
                        1,
                        count,
                        .sim = dut_chosen_sim(dut),
                        .by_datasheet = dut_is_judged_by_datasheet(dut),
                        .first_sweep = 1};
  const memo_figures *figures = profile_load(dut, error);
  if (figures == NULL) {
    return false;
  }
  if (dut->profile != NULL && profile_summarise(figures, run->profile) == 0) {
    snprintf(run->profile, sizeof run->profile, "our own figures");
  }
  if (options->life == 0 && !options->no_sweeps) {
    run->sweeps = run->last_sweep = sweeps_count(run->by_datasheet);
  }
  if (options->life == 0 && options->sweep == 0) {
    return options->shard == NULL || take_shard(run, options->shard, error);
  }
  run->count = run->last = options->life;
  run->first = options->life != 0 ? options->life : 1;
  if (options->sweep > run->sweeps) {
    return error_set(error, "--sweep %" PRIu64 ": this regression has %" PRIu64 " sweeps",
                     options->sweep, run->sweeps);
  }
  if (options->sweep != 0) {
    run->first_sweep = run->last_sweep = options->sweep;
  }
  const char *one = options->life != 0 ? "life" : "sweep";
  return (options->count == 0 && options->shard == NULL) ||
         error_set(error, "--%s runs one %s, so --count and --shard cannot apply", one, one);
}

// So that shards from before and after a change to the RTL cannot merge into one verdict.
static bool identify_build(const dut_options *dut, uint64_t *build, error_text *error) {
  file_hash program;
  file_hash rtl = {0};
  if (!file_hash_of(FILE_HASH_PROGRAM, &program, error) ||
      !engine_design_identify(dut, &rtl, error)) {
    return false;
  }
  *build = program.first ^ rtl.first ^ (dut->rtl_variant << 32 | dut->rtl_random_seed) ^
           dut->life_eeprom_cycles << 12;
  return true;
}

// A sweep is printed only when it is asked for.
static int print_scripts(const run_identity *run, const dut_options *dut) {
  const worker_plan plan = {run, .session.card.dut = *dut};
  const uint64_t count = run->count != 0 ? run_life_count(run) : run_item_count(run);
  for (uint64_t index = 0; index < count && !ferror(stdout); index++) {
    char *text = worker_script(&plan, run_item_at(run, index));
    fputs(text, stdout);
    free(text);
  }
  return EXIT_HELD;
}

static int regress_main(int argc, char **argv) {
  if (pcsc_is_asked_for(argc, argv)) {
    return regress_pcsc_main(argc, argv);
  }
  regress_options options = {
      .seed = 1,
      .campaign = {.shrink_count = DEFAULT_SHRINK_COUNT, .failures_folder = "regress-failures"}};
  summary r = {0};
  command_line line = {
      .usage = "regress [options]",
      .description =
          "Runs random card lives and directed sweeps in lockstep, under the monitor and the "
          "invariants."};
  options_add_group(&line, OPTIONS, &options);
  options_add_group(&line, DUT_OPTIONS, &options.campaign.dut);
  options_add_group(&line, DUT_IMAGE_OPTIONS, &options.campaign.dut);
  options_add_group(&line, DUT_LIFE_OPTIONS, &options.campaign.dut);
  options_add_group(&line, SUMMARY_OPTIONS, &r.options);
  options_add_group(&line, PCSC_POINTER, &(pcsc_options){0});
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  error_text error;
  if (!choose_items(&options, &r.run, &error) ||
      (r.options.results != NULL && !identify_build(&options.campaign.dut, &r.run.build, &error))) {
    return error_report(&error);
  }
  const int status = options.print ? print_scripts(&r.run, &options.campaign.dut)
                                   : campaign_run(&options.campaign, &r);
  summary_close(&r);
  return status;
}

const command regress_command = {"regress", "run random card lives, with coverage", regress_main};
