#include "memosim/bench/memo/report/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/inside/sight.h"
#include "memosim/bench/memo/report/failure_files.h"
#include "memosim/bench/memo/report/report_page.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/page.h"

#define OPTION_VALUES report_options

static const option_spec OPTIONS[] = {
    {"--quick", NULL, "a short, partial run", OPTION(FLAG, quick)},
    {"--jobs", "N", "processes to use (default: one for each core)", OPTION(NUMBER, jobs), 1,
     JOBS_MAX},
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, json)},
    {"--junit", "FILE", "write a JUnit report, one case a rule", OPTION(OUTPUT, junit)},
    {"--html", "FILE", "write a self-contained report with plots", OPTION(OUTPUT, html)},
    {"--scripts", "FOLDER", "where failures' scripts go (default: COMMAND-failures)",
     OPTION(OUTPUT, scripts)},
    {0}};

static bool parse_options(report *r, command_line *line, int argc, char **argv) {
  FILE *out = string_stream(&r->command_line);
  fputs("memosim", out);
  for (int i = 0; i < argc; i++) {
    fputc(' ', out);
    markup_write_shell_word(out, argv[i]);
  }
  fclose(out);
  options_add_group(line, DUT_OPTIONS, &r->options.dut);
  options_add_group(line, OPTIONS, &r->options);
  return options_parse(line, argc, argv);
}

// Opens whichever is not open yet.
static bool open_files(report *r, error_text *error) {
  return (r->junit.cases != NULL || junit_open(&r->junit, r->options.junit, r->name, error)) &&
         (r->options.html == NULL || r->html.stream != NULL ||
          atomic_file_open(&r->html, r->options.html, error));
}

// Finds a bad path before the work, yet leaves no temporary file for a crash to strand.
static bool try_files(report *r, error_text *error) {
  if (!open_files(r, error)) {
    return false;
  }
  if (r->junit.file.temp_path != NULL) {
    junit_abandon(&r->junit);
    r->junit = (junit){0};
  }
  if (r->html.temp_path != NULL) {
    atomic_file_abandon(&r->html);
  }
  return true;
}

const char *report_take_part(report *r, uint64_t item, const void *result) {
  progress_show(&r->progress, item + 1, "parts");
  r->cycles += *(const uint64_t *)result;
  return (const char *)result + sizeof r->cycles;
}

// The files of a run that died must not stay green from the last one.
static bool write_failure(report *r, const run_verdict *verdict, error_text *error) {
  if (r->html.stream != NULL) {
    page_begin(r->html.stream, r->title, verdict);
    fputs("</html>\n", r->html.stream);
  }
  return verdict_commit(verdict, &r->junit, (atomic_file *[]){&r->html, NULL}, error);
}

static int give_up(report *r, verdict_kind kind, const char *why) {
  run_verdict verdict = verdict_of(kind);
  verdict_say(&verdict, "%s; %s", why,
              kind == VERDICT_FAIL ? "no rule has a result" : "no report was written");
  error_text error;
  const bool written =
      kind != VERDICT_FAIL || (open_files(r, &error) && write_failure(r, &verdict, &error));
  cJSON *line = verdict_json(&verdict);
  cJSON_AddBoolToObject(line, "partial", true);
  verdict_print(line, r->options.json);
  return written ? verdict_exit_status(&verdict) : error_report(&error);
}

static bool take_death(void *context, uint64_t item, const char *cause) {
  report *r = context;
  return error_set(&r->death, "the simulation died in part %" PRIu64 ": %s", item + 1, cause);
}

static void on_wait(void *context, uint64_t item) {
  progress_show(&((report *)context)->progress, item, "parts");
}

int report_run(report *r, jobs_plan plan) {
  error_text error;
  if (!try_files(r, &error)) {
    return error_report(&error);
  }
  r->progress = progress_start(plan.count);
  r->progress.is_uneven = true;
  plan.jobs = (unsigned)r->options.jobs;
  plan.take_death = take_death;
  plan.on_wait = on_wait;
  interrupt_catch();
  const bool ran = jobs_run(&plan, &error);
  progress_pause(&r->progress);
  if (interrupt_signal() != 0) {
    return give_up(r, VERDICT_INTERRUPTED, "the run is incomplete");
  }
  const error_text *why = ran ? &r->death : &error;
  return why->text[0] == '\0' ? EXIT_HELD : give_up(r, VERDICT_FAIL, why->text);
}

report_rule *report_add(report *r, const char *id, const tally *t) {
  if (r->rule_count == REPORT_MAX_RULES) {
    abort();
  }
  report_rule *rule = &r->rules[r->rule_count++];
  // Lockstep would stop at the mismatch, before the script has shown what is wrong.
  *rule = (report_rule){.tally = t,
                        .sim = dut_chosen_sim(&r->options.dut) == SIM_MODEL ? SIM_MODEL : SIM_RTL};
  snprintf(rule->id, sizeof rule->id, "%s", id);
  return rule;
}

void report_add_simulation(report *r, const tally *t) {
  const dut_sim sim = dut_chosen_sim(&r->options.dut);
  if (sim == SIM_MODEL) {
    return;
  }
  report_rule *rule = report_add(r, sim == SIM_BOTH ? "lockstep" : "eeprom-port", t);
  rule->title = sim == SIM_BOTH ? "Model and RTL agree on every cycle of every trial"
                                : "The RTL keeps to the rules of the EEPROM port";
  rule->source = sim == SIM_BOTH ? "ruling" : "EEPROM port";
  if ((t->failures != 0 && t->source == FINDING_DESIGN) ||
      eeprom_sight_of(&r->options.dut) != EEPROM_ON_PORT) {
    snprintf(rule->id, sizeof rule->id, "own-checks");
    rule->title = "The design's own checks hold, and its simulation runs to the end";
    rule->source = "design";
  }
  rule->unit = "faults";
  rule->sim = sim;
  snprintf(rule->limit, sizeof rule->limit, "0");
  snprintf(rule->measured, sizeof rule->measured, "%s", t->failures == 0 ? "0" : ">=1");
}

const report_rule *report_find(const report *r, const char *id) {
  for (size_t i = 0; i < r->rule_count; i++) {
    if (strcmp(r->rules[i].id, id) == 0) {
      return &r->rules[i];
    }
  }
  return NULL;
}

// A failure under our rulings need not break the datasheet. To tell, the campaign runs again by the
// datasheet alone, into `second`. False if there is no need.
static bool ask_second_opinion(const report *r, report *second) {
  bool failed = false;
  for (size_t i = 0; i < r->rule_count; i++) {
    failed |= r->rules[i].tally->failures != 0;
  }
  *second = (report){r->name, .options = {.quick = r->options.quick,
                                          .jobs = r->options.jobs,
                                          .json = r->options.json,
                                          .dut = r->options.dut}};
  second->is_second_opinion = true;
  second->options.dut.limits = LIMITS_DATASHEET;
  return failed && !dut_is_judged_by_datasheet(&r->options.dut);
}

static void take_second_opinion(report *r, const report *second) {
  enum { MOST_NAMED = 3 };
  char names[MOST_NAMED * (sizeof r->rules->id + 2) + 8] = "";
  size_t failures = 0;
  for (size_t i = 0; i < second->rule_count; i++) {
    if (second->rules[i].tally->failures != 0 && failures++ <= MOST_NAMED) {
      string_append(names, sizeof names, "%s%s", failures > 1 ? ", " : "",
                    failures > MOST_NAMED ? "..." : second->rules[i].id);
    }
  }
  for (size_t i = 0; i < r->rule_count; i++) {
    const report_rule *again = report_find(second, r->rules[i].id);
    if (r->rules[i].tally->failures != 0) {
      const bool is_profiles = strcmp(r->rules[i].source, "profile") == 0;
      r->rules[i].source = again != NULL && again->tally->failures != 0 ? again->source
                           : is_profiles                                ? "profile"
                                                                        : "ruling";
    }
  }
  if (failures != 0) {
    snprintf(r->second_opinion, sizeof r->second_opinion,
             "; the chip breaks the datasheet: with --limits datasheet it fails %s", names);
  } else if (r->options.dut.profile != NULL) {
    snprintf(r->second_opinion, sizeof r->second_opinion,
             "; here the chip only differs from that profile or our rulings: measure it again with "
             "`memosim profile`, or judge it with --limits datasheet");
  } else {
    snprintf(r->second_opinion, sizeof r->second_opinion,
             "; here the chip only differs from our rulings: judge a design of your own with "
             "--limits datasheet, or take its figures with `memosim profile`");
  }
}

static void judge(report *r) {
  for (size_t i = 0; i < r->rule_count; i++) {
    r->failures += r->rules[i].tally->failures != 0;
  }
  r->verdict = verdict_of(r->failures != 0 || r->bad_conditions != NULL ? VERDICT_FAIL
                          : r->partial != NULL                          ? VERDICT_PARTIAL
                                                                        : VERDICT_PASS);
  verdict_say(&r->verdict, "%zu of %zu rules held on %s; %s, %" PRIu64 " cycles%s%s",
              r->rule_count - r->failures, r->rule_count,
              dut_sim_description(dut_chosen_sim(&r->options.dut)), r->extent, r->cycles,
              r->partial != NULL ? "; not a full run: " : "", r->partial != NULL ? r->partial : "");
  if (r->options.dut.profile != NULL) {
    verdict_say(&r->verdict, "; under the profile %s", r->options.dut.profile);
  }
  if (r->bad_conditions != NULL) {
    verdict_say(&r->verdict, "; the run is outside the datasheet: %s", r->bad_conditions);
  }
  verdict_say(&r->verdict, "%s",
              dut_is_judged_by_datasheet(&r->options.dut)
                  ? "; judged by the datasheet and ISO 7816-3 alone"
                  : r->second_opinion);
  verdict_name_caveats(&r->verdict);
}

static void print_rule_json(const report_rule *rule) {
  const tally *t = rule->tally;
  cJSON *line = json_line("rule");
  json_add_text(line, "id", rule->id);
  cJSON_AddBoolToObject(line, "held", t->failures == 0);
  json_add_text(line, "title", rule->title);
  json_add_text(line, "source", rule->source);
  json_add_text(line, "unit", rule->unit);
  json_add_text(line, "limit", rule->limit);
  json_add_text(line, "measured", rule->measured);
  if (t->measured) {
    cJSON_AddNumberToObject(line, "least", (double)t->least);
    cJSON_AddNumberToObject(line, "most", (double)t->most);
  }
  if (rule->has_margin) {
    cJSON_AddNumberToObject(line, "margin", (double)rule->margin);
  }
  json_add_count(line, "trials", t->trials);
  if (t->failures != 0) {
    json_add_text(line, "text", t->why);
    json_add_text(line, "command", rule->command);
    if (t->cycle != 0) {
      json_add_count(line, "cycle", t->cycle);
    }
    cJSON_AddStringToObject(line, "script", t->script);
    explanation_add_json(rule->explanation, line);
  }
  json_write_line(stdout, line);
}

static void print_json(const report *r) {
  for (size_t i = 0; i < r->rule_count; i++) {
    print_rule_json(&r->rules[i]);
  }
  if (r->print_json != NULL) {
    r->print_json(r);
  }
}

static void print_text(const report *r) {
  r->print_table(r);
  for (size_t i = 0; i < r->rule_count; i++) {
    const report_rule *rule = &r->rules[i];
    if (rule->tally->failures != 0) {
      char *name = formatted("%s: ", rule->id);
      putchar('\n');
      // A rule's own words tell its failure; a mismatch's give only the pins.
      explanation_print(rule->sim == SIM_BOTH ? rule->explanation : NULL, name, stdout);
      printf("%s%s\n  To see it again: %s\n  Source: %s\n", name, rule->tally->why, rule->command,
             rule->source);
      explanation_print_files(rule->explanation, "  ", stdout);
      free(name);
    }
  }
}

static void print_verdict(const report *r) {
  cJSON *line = verdict_json(&r->verdict);
  cJSON_AddBoolToObject(line, "partial", r->partial != NULL || r->verdict.kind == VERDICT_PARTIAL);
  json_add_text(line, "conditions", r->conditions);
  json_add_count(line, "rules", r->rule_count);
  json_add_count(line, "failures", r->failures);
  json_add_count(line, "cycles", r->cycles);
  if (r->extend_verdict != NULL) {
    r->extend_verdict(r, line);
  }
  fputs(r->options.json ? "" : "\n", stdout);
  verdict_print(line, r->options.json);
}

static void add_junit_case(report *r, const report_rule *rule) {
  const tally *t = rule->tally;
  char *detail = NULL;
  FILE *out = string_stream(&detail);
  fprintf(out, "%s (%s). Limit %s, measured %s %s.", rule->title, rule->source, rule->limit,
          rule->measured, rule->unit);
  if (r->partial != NULL) {
    fprintf(out, " Not a full run: %s.", r->partial);
  }
  if (t->failures != 0) {
    fprintf(out, "\n%s\n%s", rule->command, t->script);
  }
  fclose(out);
  explanation_add_junit(rule->sim == SIM_BOTH ? rule->explanation : NULL, &r->junit, rule->id,
                        t->failures != 0 ? t->why : NULL, detail);
  free(detail);
}

static bool write_files(report *r, error_text *error) {
  if (!open_files(r, error)) {
    return false;
  }
  for (size_t i = 0; i < r->rule_count; i++) {
    add_junit_case(r, &r->rules[i]);
  }
  if (r->html.stream != NULL) {
    report_write_page(r, r->html.stream);
  }
  return verdict_commit(&r->verdict, &r->junit, (atomic_file *[]){&r->html, NULL}, error);
}

static int finish(report *r) {
  error_text error;
  judge(r);
  const bool saved = failure_files_write(r, &error);
  (r->options.json ? print_json : print_text)(r);
  const bool written = write_files(r, &error);
  print_verdict(r);
  if (!saved || !written) {
    return error_report(&error);
  }
  return verdict_exit_status(&r->verdict);
}

static int run_campaign(report *r, report_campaign campaign) {
  report *second = allocated(calloc(1, campaign.size));
  int status = campaign.measure(r, campaign.options);
  if (status == EXIT_HELD && ask_second_opinion(r, second)) {
    status = campaign.measure(second, campaign.options);
    take_second_opinion(r, second);
  }
  campaign.free(second);
  return status == EXIT_HELD ? finish(r) : status;
}

int report_main(report *r, report_campaign campaign, command_line *line, int argc, char **argv) {
  const int status =
      parse_options(r, line, argc, argv) ? run_campaign(r, campaign) : line->exit_status;
  for (size_t i = 0; i < r->rule_count; i++) {
    free(r->rules[i].command);
    free(r->rules[i].explanation);
  }
  free(r->command_line);
  junit_abandon(&r->junit);
  atomic_file_abandon(&r->html);
  campaign.free(r);
  return status;
}
