#include "memosim/bench/memo/report/failure_files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/memo/explain/explain.h"

static session_options options_for(const report *r, const report_rule *rule) {
  session_options options = {.card.dut = r->options.dut};
  options.card.dut.sim = rule->sim;
  return options;
}

static bool save_script(const report_rule *rule, const char *folder, const char *path,
                        error_text *error) {
  if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
    return error_set(error, "cannot make the folder %s: %s", folder, strerror(errno));
  }
  atomic_file file;
  if (!atomic_file_open(&file, path, error)) {
    return false;
  }
  fprintf(file.stream, "# %s: %s\n# %s\n%s", rule->id, rule->title, rule->tally->why,
          rule->tally->script);
  return atomic_file_commit(&file, error);
}

static void explain(report_rule *rule, const session_options *options, const char *stem,
                    const char *path) {
  char *page = formatted("%s.html", stem);
  char *fst = formatted("%s.fst", stem);
  script steps;
  error_text error;
  rule->explanation = allocated(calloc(1, sizeof *rule->explanation));
  if (script_load(&steps, path, "memo", &error)) {
    explain_failure(&(explain_request){&steps, options, .expectations = rule->sim != SIM_BOTH,
                                       .page = page, .fst = fst},
                    rule->explanation);
    script_free(&steps);
  }
  free(page);
  free(fst);
}

bool failure_files_write(report *r, error_text *error) {
  char default_folder[64];
  snprintf(default_folder, sizeof default_folder, "%s-failures", r->name);
  const char *folder = r->options.scripts != NULL ? r->options.scripts : default_folder;
  bool saved = true;
  bool is_first = true;
  for (report_rule *rule = r->rules; rule < r->rules + r->rule_count; rule++) {
    if (rule->tally->failures == 0) {
      continue;
    }
    const session_options options = options_for(r, rule);
    char *stem = formatted("%s/%s", folder, rule->id);
    char *path = formatted("%s.script", stem);
    rule->command = session_replay_command(path, &options);
    saved = saved && save_script(rule, folder, path, error);
    if (saved && (is_first || rule->sim == SIM_BOTH)) {
      explain(rule, &options, stem, path);
    }
    is_first = false;
    free(path);
    free(stem);
  }
  return saved;
}
