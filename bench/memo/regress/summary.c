#include "memosim/bench/memo/regress/summary.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/coverage/source_page.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/verdict.h"
#include "memosim/model/iso7816/random.h"

enum { MOST_HOLES_SHOWN = 20, MOST_SILENCES = 10 };
enum { REQUIRE_FUNCTIONAL = 1, REQUIRE_CODE = 2 };  // and "all" is both

#define FIELD(name) offsetof(summary_options, name)

const option_spec SUMMARY_OPTIONS[] = {
    {"--require", "functional|code|all", "fail unless this coverage is complete", OPTION_CHOICE,
     FIELD(require), 0, 0},
    {"--waivers", "FILE", "coverage points that need not be hit, with reasons", OPTION_INPUT,
     FIELD(waivers), 0, 0},
    {"--holes", NULL, "list every coverage point that no life hit", OPTION_FLAG, FIELD(holes), 0,
     0},
    {"--lcov", "FILE", "write the code coverage in lcov's format", OPTION_OUTPUT, FIELD(lcov), 0,
     0},
    {"--coverage-html", "FILE", "write the source as a page, with its coverage marked",
     OPTION_OUTPUT, FIELD(coverage_html), 0, 0},
    {"--results", "FILE", "store each life's result and the coverage, for merge", OPTION_OUTPUT,
     FIELD(results), 0, 0},
    {"--junit", "FILE", "write a JUnit report, one case a life", OPTION_OUTPUT, FIELD(junit), 0, 0},
    {"--json", NULL, "print JSON Lines", OPTION_FLAG, FIELD(json), 0, 0},
    {0}};

bool summary_open(summary *r, error_text *error) {
  const summary_options *options = &r->options;
  text_file file;
  if ((options->waivers != NULL &&
       !(text_load(&file, options->waivers, error) && waivers_parse(&r->waivers, &file, error))) ||
      !junit_open(&r->junit, options->junit, "regress", error) ||
      (options->results != NULL && !atomic_file_open(&r->results, options->results, error)) ||
      (options->lcov != NULL && !atomic_file_open(&r->lcov, options->lcov, error)) ||
      (options->coverage_html != NULL &&
       !atomic_file_open(&r->coverage_page, options->coverage_html, error))) {
    return false;
  }
  if (r->results.stream != NULL) {
    results_write_head(r->results.stream, &r->run);
  }
  return true;
}

static bool is_required(const summary *r, metric kind) {
  return (r->options.require & (kind == METRIC_FUNCTIONAL ? REQUIRE_FUNCTIONAL : REQUIRE_CODE)) !=
         0;
}

bool summary_wants_code(const summary *r) {
  return is_required(r, METRIC_LINE) || r->options.lcov != NULL || r->options.coverage_html != NULL;
}

bool summary_can_judge(const summary *r, error_text *error) {
  for (metric kind = 0; kind < METRIC_COUNT; kind++) {
    const bool wanted = is_required(r, kind) || (kind == METRIC_LINE && summary_wants_code(r));
    if (wanted && coverage_score(&r->points, kind).points == 0) {
      return error_set(error,
                       "%s: %s coverage is not measured; code coverage needs the RTL to "
                       "run, from its source or as a module built with COVERAGE",
                       is_required(r, kind)      ? "--require"
                       : r->options.lcov != NULL ? "--lcov"
                                                 : "--coverage-html",
                       METRIC_NAMES[kind]);
    }
  }
  return true;
}

static void print_failure_as_json(const life_result *life, const shrunk *saved) {
  cJSON *line = json_line("failure");
  json_add_count(line, run_item_kind(life->item), life->item.number);
  json_add_text(line, "text", finding_words(life->failure).text);
  finding_add_json(life->failure, line);
  json_add_text(line, "command", life->replay);
  if (saved != NULL) {
    json_add_text(line, "script", saved->script_path);
    json_add_count(line, "script_lines", saved->lines);
    json_add_text(line, "waveform", saved->wave_path);
  }
  explanation_add_json(life->explanation, line);
  json_write_line(stdout, line);
}

static void print_failure(const life_result *life, const shrunk *saved) {
  char *name = formatted("%s %" PRIu64 ": ", run_item_kind(life->item), life->item.number);
  explanation_print(life->explanation, name, stdout);
  printf("%s%s\n", explanation_exists(life->explanation) ? "  " : name,
         finding_words(life->failure).text);
  free(name);
  if (saved != NULL) {
    printf("  shrunk from %zu lines to %zu: %s\n  waveform: %s and %s\n", saved->lines_before,
           saved->lines, finding_words(&saved->outcome.why).text, saved->wave_path,
           saved->page_path);
  }
  printf("  replay: %s\n", life->replay);
}

uint64_t summary_played(const summary *r) {
  return r->lives.played + r->sweeps.played;
}

uint64_t summary_failures(const summary *r) {
  return r->lives.failures + r->sweeps.failures;
}

void summary_life(summary *r, const life_result *life, const shrunk *saved) {
  summary_totals *totals = life->item.is_sweep ? &r->sweeps : &r->lives;
  uint64_t mixed = totals->digest ^ life->digest;
  totals->digest = ms_random_next(&mixed);
  totals->played++;
  totals->cycles += life->cycles;
  totals->commands += life->commands;
  const error_text why = life->failure != NULL ? finding_words(life->failure) : (error_text){""};
  char name[64];
  snprintf(name, sizeof name, "seed %" PRIu64 " %s %" PRIu64, r->run.seed,
           run_item_kind(life->item), life->item.number);
  explanation_add_junit(life->explanation, &r->junit, name, life->failure != NULL ? why.text : NULL,
                        life->replay);
  if (r->results.stream != NULL) {
    results_write_life(r->results.stream, life);
  }
  if (life->failure == NULL) {
    return;
  }
  totals->failures++;
  const explanation *told = life->explanation;
  r->breaches +=
      finding_binds(life->failure) || (told != NULL && told->standing == STANDING_BROKEN);
  r->fits_profile |= told != NULL && told->fits_profile;
  r->silences += life->failure->is_silence;
  r->differences += life->failure->source == FINDING_RULING;
  if (r->options.json) {
    print_failure_as_json(life, saved);
  } else if (saved != NULL || summary_failures(r) <= SUMMARY_FAILURES_SHOWN) {
    print_failure(life, saved);
  }
  fflush(stdout);
}

// Each such life costs the reader's whole waiting time, which is that of ten others.
bool summary_gives_up(const summary *r) {
  return r->silences >= MOST_SILENCES && 2 * r->silences > summary_played(r);
}

static void print_unhit(const summary *r, const point *p) {
  if (r->options.json) {
    cJSON *line = json_line(p->waiver != NULL ? "waived" : "hole");
    json_add_text(line, "metric", METRIC_NAMES[p->metric]);
    json_add_text(line, "name", p->name);
    json_add_text(line, "source", p->source);
    if (p->waiver != NULL) {
      json_add_text(line, "reason", p->waiver);
    }
    json_write_line(stdout, line);
  } else if (p->waiver == NULL) {
    printf("not hit: %s%s%s %s\n", p->source, p->source[0] != '\0' ? ": " : "",
           METRIC_NAMES[p->metric], p->name);
  }
}

static void print_metric(const summary *r, metric kind, score sum) {
  uint64_t shown = 0;
  for (size_t i = 0; i < r->points.count; i++) {
    const point *p = &r->points.points[i];
    const bool wanted =
        r->options.holes || (is_required(r, kind) && (r->options.json || shown < MOST_HOLES_SHOWN));
    if (p->metric == kind && p->lives == 0 && wanted) {
      print_unhit(r, p);
      shown += p->waiver == NULL;
    }
  }
  const uint64_t holes = sum.points - sum.hit - sum.waived;
  if (r->options.json) {
    cJSON *line = json_line("coverage");
    json_add_text(line, "metric", METRIC_NAMES[kind]);
    json_add_count(line, "points", sum.points);
    json_add_count(line, "hit", sum.hit);
    json_add_count(line, "waived", sum.waived);
    json_add_count(line, "holes", holes);
    json_write_line(stdout, line);
    return;
  }
  // Rounded down, so that only complete coverage reads 100.
  const uint64_t permille = 1000 * (sum.points - holes) / sum.points;
  printf("%s coverage: %" PRIu64 ".%" PRIu64 "%%, %" PRIu64 " of %" PRIu64 " points hit, %" PRIu64
         " waived%s\n",
         METRIC_NAMES[kind], permille / 10, permille % 10, sum.hit, sum.points, sum.waived,
         holes > shown ? " (--holes lists the rest)" : "");
}

// Returns how many required points are neither hit nor waived.
static uint64_t print_coverage(summary *r) {
  uint64_t holes = 0;
  waivers_apply(&r->waivers, &r->points);
  for (size_t i = 0; i < r->waivers.count; i++) {
    const waiver *w = &r->waivers.items[i];
    if (w->needless) {
      fprintf(stderr, "memosim: warning: %s:%zu: this waiver excuses nothing\n",
              r->waivers.file.name, w->line);
    }
  }
  for (metric kind = 0; kind < METRIC_COUNT; kind++) {
    const score sum = coverage_score(&r->points, kind);
    if (sum.points != 0) {
      print_metric(r, kind, sum);
    }
    holes += is_required(r, kind) ? sum.points - sum.hit - sum.waived : 0;
  }
  return holes;
}

static void say_sweeps(const summary *r, run_verdict *v) {
  const summary_totals *own = &r->sweeps;
  verdict_say(v, "%" PRIu64 " of %" PRIu64 " directed sweeps %s",
              own->failures != 0 ? own->failures : own->played,
              own->failures != 0 ? own->played : r->run.last_sweep + 1 - r->run.first_sweep,
              own->failures != 0 ? "failed" : "passed");
}

static void say_lives(const summary *r, run_verdict *v) {
  const summary_totals *own = &r->lives;
  verdict_say(v, "%" PRIu64 " of %" PRIu64 " lives",
              own->failures != 0 ? own->failures : own->played,
              own->failures != 0 ? own->played : run_life_count(&r->run));
  if (own->played != 0 && (r->run.first != 1 || r->run.last != r->run.count)) {
    verdict_say(v, " (only %" PRIu64 " to %" PRIu64 ")", r->run.first, r->run.last);
  }
  verdict_say(v, " of seed %" PRIu64 " %s", r->run.seed, own->failures != 0 ? "failed" : "passed");
}

// It starts with what failed.
static void say_counts(const summary *r, run_verdict *v) {
  const bool has_lives = r->run.count != 0;
  const summary_totals *shown = has_lives ? &r->lives : &r->sweeps;
  const bool sweeps_lead = !has_lives || (r->sweeps.failures != 0 && r->lives.failures == 0);
  if (sweeps_lead) {
    say_sweeps(r, v);
  }
  if (has_lives) {
    verdict_say(v, "%s", sweeps_lead ? "; " : "");
    say_lives(r, v);
  }
  verdict_say(v, " on %s; %" PRIu64 " commands, digest %016" PRIx64 ", %" PRIu64 " cycles",
              dut_sim_description((dut_sim)r->run.sim), shown->commands, shown->digest,
              shown->cycles);
  if (!sweeps_lead && r->sweeps.played != 0) {
    verdict_say(v, "; ");
    say_sweeps(r, v);
  }
}

static run_verdict judge(const summary *r, bool whole, uint64_t holes) {
  const bool held = whole && summary_failures(r) == 0 && holes == 0;
  run_verdict v = verdict_of(!whole && interrupt_signal() != 0             ? VERDICT_INTERRUPTED
                             : !held                                       ? VERDICT_FAIL
                             : r->lives.commands + r->sweeps.commands != 0 ? VERDICT_PASS
                                                                           : VERDICT_EMPTY);
  if (holes != 0) {
    verdict_say(&v, "%" PRIu64 " coverage points not hit; ", holes);
  }
  if (!whole && summary_failures(r) == 0 && v.kind == VERDICT_FAIL) {
    verdict_say(&v, "the run broke off; ");
  }
  say_counts(r, &v);
  if (!whole && summary_gives_up(r)) {
    verdict_say(&v, "; the rest were not run, as the chip keeps falling silent");
  }
  if (r->run.profile[0] != '\0') {
    enum { MOST_SHOWN = 200 };
    verdict_say(&v, "; under a profile (%.*s%s)", MOST_SHOWN, r->run.profile,
                strlen(r->run.profile) > MOST_SHOWN ? "..." : "");
  }
  if (r->run.by_datasheet) {
    verdict_say(&v, "; judged by the datasheet and ISO 7816-3 alone");
  } else if (r->breaches != 0) {
    verdict_say(&v, "; the chip breaks the datasheet, in at least %" PRIu64 " of them",
                r->breaches);
  } else if (r->differences != 0) {
    verdict_say(&v,
                "; the chip differs from ours, which need not break the datasheet: judge a design "
                "of your own with --limits datasheet%s",
                r->fits_profile ? ", or give it a profile (memosim profile)" : "");
  }
  verdict_name_caveats(&v);
  return v;
}

static void write_code_coverage(const summary *r, const run_verdict *v) {
  source_files sources = source_files_of(&r->points);
  if (r->lcov.stream != NULL) {
    source_files_write_lcov(&sources, r->lcov.stream);
  }
  if (r->coverage_page.stream != NULL) {
    source_page_write(&r->points, &sources, v, r->coverage_page.stream);
  }
  source_files_free(&sources);
}

static bool commit_files(summary *r, const run_verdict *v, uint64_t holes, error_text *error) {
  if (r->options.require != 0) {
    junit_case(&r->junit, "coverage", holes != 0 ? "required coverage points were not hit" : NULL,
               NULL);
  }
  if (summary_played(r) != run_item_count(&r->run)) {
    atomic_file_abandon(&r->results);
  } else if (r->results.stream != NULL) {
    results_write_end(r->results.stream, &r->points);
  }
  write_code_coverage(r, v);
  return error_check_stdout(error) &&
         verdict_commit(v, &r->junit,
                        (atomic_file *[]){&r->results, &r->lcov, &r->coverage_page, NULL}, error);
}

static void add_totals(cJSON *line, const summary_totals *totals) {
  char digest[24];
  snprintf(digest, sizeof digest, "%016" PRIx64, totals->digest);
  json_add_count(line, "commands", totals->commands);
  json_add_count(line, "cycles", totals->cycles);
  json_add_text(line, "digest", digest);
}

static void print_verdict(const summary *r, const run_verdict *verdict, uint64_t holes) {
  cJSON *line = verdict_json(verdict);
  json_add_count(line, "lives", r->lives.played);
  json_add_count(line, "failures", r->lives.failures);
  json_add_count(line, "holes", holes);
  add_totals(line, &r->lives);
  cJSON *sweeps = allocated(cJSON_AddObjectToObject(line, "sweeps"));
  json_add_count(sweeps, "count", r->sweeps.played);
  json_add_count(sweeps, "failures", r->sweeps.failures);
  add_totals(sweeps, &r->sweeps);
  if (r->engine != NULL) {
    json_add_text(line, "engine", r->engine);
    json_add_count(line, "cross_checked", r->cross_checked);
  }
  verdict_print(line, r->options.json);
}

int summary_finish(summary *r) {
  const bool whole = summary_played(r) == run_item_count(&r->run);
  const uint64_t holes = whole ? print_coverage(r) : 0;
  const run_verdict verdict = judge(r, whole, holes);
  // A shard that drew no command is no fault: `merge` judges the whole.
  const run_verdict outcome =
      verdict.kind == VERDICT_EMPTY && run_life_count(&r->run) != r->run.count
          ? verdict_of(VERDICT_PARTIAL)
          : verdict;
  error_text error;
  if (verdict.kind != VERDICT_INTERRUPTED && !commit_files(r, &outcome, holes, &error)) {
    return error_report(&error);
  }
  print_verdict(r, &verdict, holes);
  return verdict_exit_status(&outcome);
}

void summary_close(summary *r) {
  junit_abandon(&r->junit);
  atomic_file_abandon(&r->results);
  atomic_file_abandon(&r->lcov);
  atomic_file_abandon(&r->coverage_page);
  waivers_free(&r->waivers);
  coverage_free(&r->points);
}
