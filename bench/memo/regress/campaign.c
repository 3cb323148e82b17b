#include "memosim/bench/memo/regress/campaign.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/design/builtin_design.h"
#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/memo/explain/explain.h"
#include "memosim/bench/memo/regress/worker.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/progress.h"

// For the choice of an engine: a script's length, and what counting toggles costs Verilator.
enum { TYPICAL_CYCLES = 400000, TOGGLE_SLOWDOWN = 30 };

typedef struct campaign {
  const campaign_options *options;
  session_options session;
  summary *summary;
  lanes_engine engine;
  char *counting_module;  // or NULL
  worker_plan work;
  bin_set goals;
  uint64_t doubted;  // of the scripts in the lanes
  bool broken;       // `error` says how
  error_text error;
  progress progress;
} campaign;

static void play_items(void *context, jobs_queue *queue) {
  worker_play(&((const campaign *)context)->work, queue);
}

static void play_item(void *context, uint64_t index, FILE *result) {
  worker_play_one(&((const campaign *)context)->work, index, result);
}

static void count_hits(campaign *c, const bin_set *bins, const uint8_t *code_hits) {
  const coverage *points = &c->summary->points;
  size_t index = 0;
  for (unsigned bin = 0; bin < BINS_MAX; bin++) {
    if (bins_has(&c->goals, bin)) {
      points->points[index++].lives += bins_has(bins, bin);
    }
  }
  for (size_t i = 0; index < points->count; i++) {
    points->points[index++].lives += code_hits[i];
  }
}

static void show_progress(campaign *c) {
  char what[64];
  snprintf(what, sizeof what, "lives and sweeps, %" PRIu64 " failed", summary_failures(c->summary));
  progress_show(&c->progress, summary_played(c->summary), what);
}

static char *rerun_command(const campaign *c, run_item item, bool in_lanes) {
  char *text = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&text, &size));
  markup_write_shell_word(out, program_invocation_name);
  fprintf(out, " regress --seed %" PRIu64 " --%s %" PRIu64, c->summary->run.seed,
          run_item_kind(item), item.number);
  dut_options dut = c->options->dut;
  dut.engine = in_lanes ? ENGINE_LANES : dut.engine;
  options_write(out, DUT_OPTIONS, &dut);
  options_write(out, DUT_LIFE_OPTIONS, &dut);
  return allocated(fclose(out) == 0 ? text : NULL);
}

static bool save_failure(campaign *c, run_item item, shrunk *saved) {
  const char *folder = c->options->failures_folder;
  const uint64_t seed = c->summary->run.seed;
  if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
    return error_set(&c->error, "%s: cannot make the folder: %s", folder, strerror(errno));
  }
  char *stem =
      formatted("%s/seed-%" PRIu64 "-%s-%" PRIu64, folder, seed, run_item_kind(item), item.number);
  char *text = worker_script(&c->work, item);
  const bool written = shrink_and_save(text, &c->session, stem, saved, &c->error);
  free(text);
  free(stem);
  return written;
}

// A failure that cannot be saved is still reported. One between the engines has no script to
// shrink.
static void report_failure(campaign *c, life_result life, bool engines_disagree) {
  progress_pause(&c->progress);
  shrunk saved = {0};
  const bool wanted = !engines_disagree && summary_failures(c->summary) < c->options->shrink_count;
  const bool is_saved = wanted && save_failure(c, life.item, &saved);
  if (!wanted && !engines_disagree && c->options->shrink_count != 0 &&
      summary_failures(c->summary) < SUMMARY_FAILURES_SHOWN) {
    char *text = worker_script(&c->work, life.item);
    explain_script(text, "life", (explain_request){.options = &c->session, .expectations = true},
                   &saved.explanation);
    free(text);
  }
  life.explanation = &saved.explanation;
  char *rerun = rerun_command(c, life.item, engines_disagree);
  life.replay = is_saved ? saved.command : rerun;
  summary_life(c->summary, &life, is_saved ? &saved : NULL);
  c->broken = wanted && !is_saved;
  free(rerun);
  shrunk_free(&saved);
  progress_resume(&c->progress);
}

static bool take_item(void *context, uint64_t index, const void *bytes, size_t size) {
  campaign *c = context;
  worker_result result;
  (void)size;
  worker_read_result(&c->work, bytes, &result);
  const playback *outcome = &result.outcome;
  if (!result.ran) {
    c->error = finding_words(&outcome->why);
    c->broken = true;
    return false;
  }
  c->summary->cross_checked += result.cross_checked;
  c->doubted += result.doubted;
  unjudged_add_caveats(&outcome->unjudged);
  life_result life = {run_item_at(&c->summary->run, index), outcome->cycles, outcome->answers,
                      .digest = outcome->digest};
  if (outcome->failed) {
    life.failure = &outcome->why;
    report_failure(c, life, result.engines_disagree);
  } else {  // only a life that passed shows that what it reached is right
    count_hits(c, &outcome->bins, result.code_hits);
    summary_life(c->summary, &life, NULL);
  }
  show_progress(c);
  return !c->broken && !ferror(stdout) && !summary_gives_up(c->summary);
}

// Shrinking it would end this process too.
static bool take_death(void *context, uint64_t index, const char *cause) {
  campaign *c = context;
  const run_item item = run_item_at(&c->summary->run, index);
  finding failure;
  finding_set(&failure, FINDING_OTHER, FINDING_DESIGN, "simulation", 0, "the simulation died: %s",
              cause);
  char *rerun = rerun_command(c, item, false);
  progress_pause(&c->progress);
  summary_life(c->summary, &(life_result){item, .failure = &failure, .replay = rerun}, NULL);
  progress_resume(&c->progress);
  free(rerun);
  return !ferror(stdout) && !summary_gives_up(c->summary);
}

static void on_wait(void *context, uint64_t index) {
  (void)index;
  show_progress(context);
}

// With the lanes to count the toggles, Verilator need count only lines.
static bool build_counting_module(campaign *c) {
  const char *path = c->options->dut.rtl_module;
  path = path != NULL ? path : builtin_design_path(&c->error);
  const rtl_elaboration *design = path != NULL ? rtl_source_design(path, &c->error) : NULL;
  const rtl_flavour flavour = c->work.engine != NULL ? RTL_LINES_COVERED : RTL_COVERED;
  const char *array = c->options->dut.eeprom_array;
  c->counting_module =
      design != NULL && (array == NULL || rtl_source_expose_array(path, array, &c->error))
          ? rtl_build(design, flavour, &c->error)
          : NULL;
  c->work.session.card.dut.rtl_module = c->counting_module;
  return c->counting_module != NULL;
}

static void list_toggles(const toggle_points *toggles, coverage *points) {
  for (size_t i = 0; i < toggles->count; i++) {
    const toggle_bit *bit = &toggles->bits[i];
    if (toggle_points_starts(toggles, i)) {
      char *source = formatted("%s:%zu", basename(bit->path), bit->line);
      coverage_place(coverage_add(points, METRIC_TOGGLE, bit->point, source), bit->path, "");
      free(source);
    }
  }
}

// Chooses the engine, builds what it needs, and lists the coverage points.
static bool prepare(campaign *c) {
  summary *r = c->summary;
  const dut_options *dut = &c->options->dut;
  const bool runs_rtl = dut_chosen_sim(dut) != SIM_MODEL;
  const bool counts_code = summary_wants_code(r) && runs_rtl && !engine_is_outside(dut) &&
                           (dut->rtl_module == NULL || rtl_source_has_design(dut->rtl_module));
  const uint64_t cycles =
      run_item_count(&r->run) * TYPICAL_CYCLES * (counts_code ? TOGGLE_SLOWDOWN : 1);
  c->work = (worker_plan){&r->run, .session = c->session};
  // A design that Verilator refuses is an error, and no reason to change the engine.
  if (!engine_is_outside(dut) && rtl_source_has_design(dut->rtl_module) &&
      rtl_source_design(dut->rtl_module, &c->error) == NULL) {
    return false;
  }
  if (engine_open(&c->engine, (engine_wish){dut, cycles, counts_code, true})) {
    c->work.engine = &c->engine;
  }
  r->engine = !runs_rtl ? NULL : c->work.engine != NULL ? "lanes" : engine_chip_name(dut);
  if ((counts_code && !build_counting_module(c)) ||
      !playback_list_points(&c->work.session, &c->goals, &r->points, &c->error)) {
    return false;
  }
  list_toggles(&c->engine.toggles, &r->points);
  c->work.code_points = r->points.count - coverage_score(&r->points, METRIC_FUNCTIONAL).points;
  return summary_can_judge(r, &c->error);
}

static void describe_lanes(const campaign *c) {
  const lanes_code *own = &c->engine.code;
  fprintf(stderr,
          "memosim: the RTL ran in %u lanes (%s); %" PRIu64 " of the scripts also ran on Verilator",
          own->words * LANES_PER_WORD, own->form, c->summary->cross_checked);
  if (c->counting_module != NULL) {
    fprintf(stderr, ", which counts lines: in the first %d lives and the sweeps",
            WORKER_LINE_COUNTED_LIVES);
  }
  if (c->doubted != 0) {
    fprintf(stderr, "; in %" PRIu64 " the design had met an x or failed a check of its own",
            c->doubted);
  }
  fputc('\n', stderr);
}

static int run(campaign *c) {
  summary *r = c->summary;
  if (!prepare(c) || !summary_open(r, &c->error)) {
    return error_report(&c->error);
  }
  interrupt_catch();
  const jobs_plan plan = {run_item_count(&r->run),
                          (unsigned)c->options->jobs,
                          play_item,
                          take_item,
                          .context = c,
                          .work_on_many = c->work.engine != NULL ? play_items : NULL,
                          .take_death = take_death,
                          .on_wait = on_wait};
  c->progress = progress_start(plan.count);
  const bool ran = jobs_run(&plan, &c->error);
  progress_pause(&c->progress);
  if (c->broken) {
    return error_report(&c->error);
  }
  if (!ran) {
    char *rerun = rerun_command(c, run_item_at(&r->run, summary_played(r)), false);
    fprintf(stderr, "memosim: %s\n  replay: %s\n", c->error.text, rerun);
    free(rerun);
  } else if (c->work.engine != NULL) {
    describe_lanes(c);
  }
  return summary_finish(r);
}

int campaign_run(const campaign_options *options, summary *r) {
  campaign c = {options, .session.card.dut = options->dut, .summary = r};
  bins_find_goals(&c.goals, r->run.by_datasheet, profile_in_force(&options->dut));
  const int status = run(&c);
  engine_close(&c.engine);
  free(c.counting_module);
  return status;
}
