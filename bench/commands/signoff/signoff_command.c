// Starts the sign-off flow, which is Python, and tells it what a --rtl path holds.
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/support/json_lines.h"
#include "memosim/bench/support/options.h"

// Only `rtl` and `show_design` are used here; the flow reads the rest.
typedef struct signoff_options {
  const char *rtl, *profile, *waivers, *only, *out;
  unsigned limits;
  uint64_t jobs, timeout_s, mutation_seed;
  bool quick, show_design;
} signoff_options;

#define FIELD(name) offsetof(signoff_options, name)

static const option_spec OPTIONS[] = {
    {"--rtl", "PATH", "your own RTL: a folder, a .v or .sv file, a .f list or a built module",
     OPTION_INPUT, FIELD(rtl), 0, 0},
    {"--limits", "datasheet|rulings", "datasheet: judge it by that and ISO 7816-3 alone",
     OPTION_CHOICE, FIELD(limits), 0, 0},
    {"--profile", "FILE", "judge it by these figures in place of our rulings", OPTION_INPUT,
     FIELD(profile), 0, 0},
    {"--waivers", "FILE", "require its code coverage to be complete but for these points",
     OPTION_INPUT, FIELD(waivers), 0, 0},
    {"--quick", NULL, "a short form of every step", OPTION_FLAG, FIELD(quick), 0, 0},
    {"--only", "STEP[,STEP]", "just these, and those that they need", OPTION_TEXT, FIELD(only), 0,
     0},
    {"--out", "FOLDER", "for the report and logs (default with --rtl: memosim-signoff)",
     OPTION_OUTPUT, FIELD(out), 0, 0},
    {"--jobs", "N", "steps to run at once (default: one for each core)", OPTION_NUMBER, FIELD(jobs),
     1, UINT32_MAX},
    {"--timeout", "SECONDS", "for each step (default: 2700)", OPTION_NUMBER, FIELD(timeout_s), 1,
     UINT32_MAX},
    {"--mutation-seed", "N", "draws the mutants (default: 1)", OPTION_NUMBER, FIELD(mutation_seed),
     1, UINT32_MAX},
    {"--show-design", NULL, "only build --rtl, and print its files and settings as JSON",
     OPTION_FLAG, FIELD(show_design), 0, 0},
    {0}};

static void add_list(cJSON *object, const char *name, const string_list *list) {
  cJSON *array = allocated(cJSON_AddArrayToObject(object, name));
  for (size_t i = 0; i < list->count; i++) {
    cJSON_AddItemToArray(array, allocated(cJSON_CreateString(list->items[i])));
  }
}

static bool show_design(const char *path, error_text *error) {
  if (path == NULL) {
    return error_set(error, "--show-design needs --rtl PATH");
  }
  if (rtl_source_find(path, false, error) == NULL) {
    return false;
  }
  if (!rtl_source_has_design(path)) {
    json_write_line(stdout, json_line("module"));
    return true;
  }
  const rtl_elaboration *elaboration = rtl_source_design(path, error);
  if (elaboration == NULL) {
    return false;
  }
  const rtl_design *design = &elaboration->design;
  cJSON *row = json_line("design");
  json_add_text(row, "top", design->top);
  add_list(row, "sources", &design->sources);
  add_list(row, "libraries", &design->libraries);
  add_list(row, "include_folders", &design->include_folders);
  add_list(row, "defines", &design->defines);
  add_list(row, "parameters", &design->parameters);
  add_list(row, "files", &elaboration->files);
  cJSON_AddBoolToObject(row, "verilog_2005", design->verilog_2005);
  json_write_line(stdout, row);
  return true;
}

// A new string, or NULL.
static char *find_flow(const char *program) {
  char *folder = path_folder(program);
  char *flow = path_resolve(folder, INSTALLED_FLOW);
  char *beside = path_resolve(folder, "signoff.py");
  free(folder);
  free(beside != NULL ? flow : NULL);
  return beside != NULL ? beside : flow;
}

// Returns only if it fails.
static bool become_flow(const string_list *arguments, error_text *error) {
  char *program = realpath("/proc/self/exe", NULL);
  char *flow = program != NULL ? find_flow(program) : NULL;
  if (flow == NULL) {
    free(program);
    return error_set(error,
                     "the sign-off flow is not at " INSTALLED_FLOW ", seen from the program");
  }
  string_list words = {0};
  string_list_add_words(&words, "python3 -B");
  string_list_add(&words, flow);
  string_list_addf(&words, "--memosim=%s", program);
  string_list_add_all(&words, "", arguments);
  signal(SIGPIPE, SIG_DFL);
  signal(SIGXFSZ, SIG_DFL);
  execvp(words.items[0], words.items);
  error_set(error, "python3: %s (Debian package python3)", strerror(errno));
  string_list_free(&words);
  free(flow);
  free(program);
  return false;
}

static int signoff_main(int argc, char **argv) {
  string_list arguments = {0};
  for (int i = 1; i < argc; i++) {
    string_list_add(&arguments, argv[i]);
  }
  signoff_options options = {0};
  command_line line = {
      .usage = "signoff [--rtl PATH] [options]",
      .description =
          "Runs the checks before tape-out, from lint to gates, and writes a report. With --rtl "
          "it\n"
          "runs those that apply to your chip. Exit status 3 means that some did not run.",
      .groups = {{OPTIONS, &options}}};
  int status = EXIT_HELD;
  error_text error;
  if (!options_parse(&line, argc, argv)) {
    status = line.exit_status;
  } else if (!(options.show_design ? show_design(options.rtl, &error)
                                   : become_flow(&arguments, &error))) {
    status = error_report(&error);
  }
  string_list_free(&arguments);
  return status;
}

const command signoff_command = {"signoff", "run the checks before tape-out", signoff_main};
