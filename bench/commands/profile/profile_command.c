#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/memo/profile/measurement.h"
#include "memosim/bench/memo/profile/profile.h"
#include "memosim/bench/memo/profile/profile_text.h"
#include "memosim/bench/memo/regress/playback.h"
#include "memosim/bench/memo/stimulus/life.h"
#include "memosim/bench/support/atomic_file.h"
#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/verdict.h"

enum { DEFAULT_LIVES = 100, MOST_LIVES = 1000000, LIFE_SEED = 1 };

typedef struct profile_options {
  uint64_t lives;
  bool json;
  dut_options dut;
} profile_options;

#define OPTION_VALUES profile_options
static const option_spec OPTIONS[] = {
    {"--lives", "N", "then try the profile on so many random lives in lockstep (default: 100)",
     OPTION(NUMBER, lives), 0, MOST_LIVES},
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, json)},
    {0}};

typedef struct profiler {
  profile_options options;
  const char *path;
  measurement measured;
  memo_figures figures;
  figure_flaw worst;
  error_text why;  // of the first flaw of that kind
} profiler;

static void print_figure_json(figure_id id, const figure_readings *all) {
  cJSON *line = json_line("figure");
  json_add_text(line, "name", FIGURES[id].name);
  json_add_count(line, "ours", figure_get(&MEMO_RULINGS, id));
  if (all->taken) {
    json_add_count(line, "least", all->least.value);
    json_add_count(line, "most", all->most.value);
  }
  json_write_line(stdout, line);
}

static void print_figure(figure_id id, const figure_readings *all, figure_flaw flaw) {
  char texts[3][FIGURE_TEXT_SIZE];
  char measured[2 * FIGURE_TEXT_SIZE + 2] = "-";
  const uint32_t ours = figure_get(&MEMO_RULINGS, id);
  const bool varies = all->least.value != all->most.value;
  if (all->taken) {
    snprintf(measured, sizeof measured, "%s%s%s", figure_spell(id, all->least.value, texts[0]),
             varies ? ".." : "", varies ? figure_spell(id, all->most.value, texts[1]) : "");
  }
  const char *remark = !all->taken                ? "  not measured"
                       : flaw == FIGURE_UNLAWFUL  ? "  OUTSIDE THE DATASHEET"
                       : varies                   ? "  VARIES"
                       : flaw != FIGURE_SOUND     ? "  BEYOND A PROFILE"
                       : all->least.value != ours ? "  differs"
                                                  : "";
  printf("%-25s %6s %13s%s\n", FIGURES[id].name, figure_spell(id, ours, texts[2]), measured,
         remark);
}

static void add_flaw(profiler *p, figure_flaw flaw, const error_text *why) {
  if (flaw == FIGURE_SOUND) {
    return;
  }
  if (p->options.json) {
    cJSON *line = json_line("flaw");
    cJSON_AddBoolToObject(line, "breaks_datasheet", flaw == FIGURE_UNLAWFUL);
    json_add_text(line, "text", why->text);
    json_write_line(stdout, line);
  } else {
    printf("%s%s\n", p->worst == FIGURE_SOUND ? "\n" : "", why->text);
  }
  if (flaw > p->worst) {
    p->worst = flaw;
    p->why = *why;
  }
}

static void show_figures(const profiler *p) {
  if (!p->options.json) {
    printf("%-25s %6s %13s\n", "Figure", "Ours", "Measured");
  }
  for (figure_id id = 0; id < FIGURE_COUNT; id++) {
    error_text why;
    const figure_flaw flaw = measurement_judge(&p->measured, id, &why);
    if (p->options.json) {
      print_figure_json(id, &p->measured.readings[id]);
    } else if (!figure_is_fixed(id) || flaw != FIGURE_SOUND) {
      print_figure(id, &p->measured.readings[id], flaw);
    }
  }
}

static void judge_figures(profiler *p) {
  const measurement *m = &p->measured;
  error_text why;
  for (figure_id id = 0; id < FIGURE_COUNT; id++) {
    add_flaw(p, measurement_judge(m, id, &why), &why);
  }
  add_flaw(p, m->obstacle_kind, &m->obstacle);
  p->figures = MEMO_RULINGS;
  for (figure_id id = 0; id < FIGURE_COUNT && p->worst == FIGURE_SOUND; id++) {
    figure_set(&p->figures, id, m->readings[id].least.value);
    error_set(&why, "%s does not show at the pins", FIGURES[id].name);
    add_flaw(p, m->readings[id].taken ? FIGURE_SOUND : FIGURE_UNMODELLABLE, &why);
  }
  if (p->worst == FIGURE_SOUND) {
    figure_id blamed[2];
    add_flaw(p, figures_judge_together(&p->figures, blamed, &why), &why);
  }
}

// To free.
static char *command_with(const char *words, const dut_options *dut) {
  char *text = NULL;
  FILE *out = string_stream(&text);
  markup_write_shell_word(out, program_invocation_name);
  fprintf(out, " %s", words);
  options_write(out, DUT_OPTIONS, dut);
  return allocated(fclose(out) == 0 ? text : NULL);
}

static void say_command(run_verdict *v, const char *words, const dut_options *dut) {
  char *text = command_with(words, dut);
  verdict_say(v, "`%s`", text);
  free(text);
}

static run_verdict refuse(const profiler *p) {
  run_verdict v = verdict_of(VERDICT_FAIL);
  dut_options by_datasheet = p->options.dut;
  by_datasheet.limits = LIMITS_DATASHEET;
  verdict_say(&v, "%s, so none was written: %s. %s ",
              p->worst == FIGURE_UNLAWFUL ? "the chip breaks the datasheet and can have no profile"
                                          : "the chip cannot be put in a profile",
              p->why.text,
              p->worst == FIGURE_UNLAWFUL ? "For all that it breaks, run"
                                          : "That need not break the datasheet: judge it with");
  say_command(&v, "conform", &by_datasheet);
  verdict_say(&v, ", and likewise tear and regress");
  return v;
}

// The measurements cannot show that a chip is ours in all but its figures. Returns the first life
// in which it is not, or 0.
static uint64_t try_lives(const profiler *p, const dut_options *dut, error_text *why) {
  for (uint64_t life = 1; life <= p->options.lives; life++) {
    char *text = life_write(LIFE_SEED, life, dut, NULL);
    playback outcome;
    const bool ran = playback_run(text, &(session_options){.card.dut = *dut}, NULL, &outcome, why);
    free(text);
    if (!ran || outcome.failed) {
      *why = ran ? finding_words(&outcome.why) : *why;
      return life;
    }
  }
  return 0;
}

static run_verdict confirm(const profiler *p) {
  dut_options dut = p->options.dut;
  dut.sim = dut.sim == SIM_MODEL ? SIM_MODEL : SIM_DEFAULT;
  dut.profile = p->path;
  profile_remember(p->path, &p->figures);
  error_text why;
  const uint64_t life = try_lives(p, &dut, &why);
  run_verdict v = verdict_of(life != 0               ? VERDICT_FAIL
                             : p->options.lives == 0 ? VERDICT_PARTIAL
                                                     : VERDICT_PASS);
  if (life != 0) {
    char words[64];
    snprintf(words, sizeof words, "regress --seed %d --life %" PRIu64, LIFE_SEED, life);
    verdict_say(&v,
                "the chip differs from ours in more than figures, so no profile describes it. If "
                "that is by design, judge it with --limits datasheet. If not, %s has its figures, "
                "and ",
                p->path);
    say_command(&v, words, &dut);
    verdict_say(&v, " explains the difference: %s", why.text);
    return v;
  }
  char summary[PROFILE_SUMMARY_SIZE];
  const unsigned count = profile_summarise(&p->figures, summary);
  verdict_say(&v, "wrote %s, in which %u figure%s from ours; %" PRIu64 " lives held under it on %s",
              p->path, count, count == 1 ? " differs" : "s differ", p->options.lives,
              dut_sim_description(dut_chosen_sim(&dut)));
  verdict_say(&v, ". Next: ");
  say_command(&v, "conform", &dut);
  verdict_say(&v, ", and likewise tear and regress");
  return v;
}

static bool write_profile(const profiler *p, error_text *error) {
  atomic_file file;
  if (!atomic_file_open(&file, p->path, error)) {
    return false;
  }
  file.keep = KEEP_IF_DIFFERENT;  // it may hold a designer's own figures and notes
  profile_write(file.stream, &p->figures);
  return atomic_file_commit(&file, error);
}

static int take_profile(profiler *p) {
  error_text error;
  const dut_options *dut = &p->options.dut;
  if (dut->profile != NULL && dut->sim != SIM_MODEL) {
    return error_report(&(error_text){
        "--profile sets the model's figures, so here it needs --sim model; FILE is the output"});
  }
  if (!measurement_run(&p->measured, dut, &error)) {
    return error_report(&error);
  }
  show_figures(p);
  judge_figures(p);
  fflush(stdout);
  const bool written = p->worst == FIGURE_SOUND;
  if (written && !write_profile(p, &error)) {
    return error_report(&error);
  }
  const run_verdict verdict = written ? confirm(p) : refuse(p);
  cJSON *line = verdict_json(&verdict);
  cJSON_AddBoolToObject(line, "written", written);
  fputs(p->options.json ? "" : "\n", stdout);
  verdict_print(line, p->options.json);
  return verdict_exit_status(&verdict);
}

static int profile_main(int argc, char **argv) {
  profiler *p = allocated(calloc(1, sizeof *p));
  p->options.lives = DEFAULT_LIVES;
  command_line line = {
      .usage = "profile FILE [options]",
      .description =
          "Measures a Memo's own figures at its pins, shows which differ from ours, and writes "
          "them\n"
          "to FILE. With --profile FILE the chip then runs in lockstep with the model.",
      .operand_type = OPTION_OUTPUT,
      .operand_name = "the profile",
      .min_operands = 1,
      .max_operands = 1,
      .groups = {{OPTIONS, &p->options}, {DUT_OPTIONS_BUT_LIMITS, &p->options.dut}}};
  if (options_parse(&line, argc, argv)) {
    p->path = line.operands[0];
    line.exit_status = take_profile(p);
  }
  free(p);
  return line.exit_status;
}

const command profile_command = {"profile", "measure a chip's own figures, for --profile",
                                 profile_main};
