// Starts the sign-off flow, which is Python, and tells it what a --rtl path holds.
#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/commands/signoff/flow.h"
#include "memosim/bench/design/yosys.h"
#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/memo/inside/survey.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/json_lines.h"

// Only `show_design` is used here; the flow reads the rest.
typedef struct signoff_options {
  const char *waivers, *lint_waivers, *sdc, *liberty, *only, *out;
  unsigned engine;
  uint64_t jobs, timeout_s, mutation_seed;
  bool quick, show_design;
} signoff_options;

#define OPTION_VALUES signoff_options
static const option_spec OPTIONS[] = {
    {"--engine", "verilator|lanes|icarus", "what simulates it in the campaigns",
     OPTION(CHOICE, engine)},
    {"--waivers", "FILE", "require its code coverage to be complete but for these points",
     OPTION(INPUT, waivers)},
    {"--lint-waivers", "FILE", "lint_off lines, as in a Verilator .vlt file",
     OPTION(INPUT, lint_waivers)},
    {"--liberty", "FILE", "your own cells (default: OSU 0.35 um)", OPTION(INPUT, liberty)},
    {"--sdc", "FILE", "your own timing constraints", OPTION(INPUT, sdc)},
    {"--quick", NULL, "a short form of every step", OPTION(FLAG, quick)},
    {"--only", "STEP[,STEP]", "just these, and those that they need", OPTION(TEXT, only)},
    {"--out", "FOLDER", "for the report and logs (default with --rtl: memosim-signoff)",
     OPTION(OUTPUT, out)},
    {"--jobs", "N", "steps to run at once (default: one for each core)", OPTION(NUMBER, jobs), 1,
     UINT32_MAX},
    {"--timeout", "SECONDS", "for each step (default: 2700)", OPTION(NUMBER, timeout_s), 1,
     UINT32_MAX},
    {"--mutation-seed", "N", "draws the mutants (default: 1)", OPTION(NUMBER, mutation_seed), 1,
     UINT32_MAX},
    {"--show-design", NULL, "only read --rtl, and print its files and settings as JSON",
     OPTION(FLAG, show_design)},
    {0}};

static void add_list(cJSON *object, const char *name, const string_list *list) {
  cJSON *array = allocated(cJSON_AddArrayToObject(object, name));
  for (size_t i = 0; i < list->count; i++) {
    cJSON_AddItemToArray(array, allocated(cJSON_CreateString(list->items[i])));
  }
}

static void add_harness(cJSON *row, const rtl_elaboration *elaboration) {
  const rtl_harness *harness = &elaboration->harness;
  cJSON_AddBoolToObject(row, "eeprom_inside", harness->eeprom_inside);
  json_add_text(row, "chip_top",
                harness->eeprom_inside ? harness->chip_top : elaboration->design.top);
  add_list(row, "contacts", &harness->contacts);
}

static void add_yosys_design(cJSON *row, const rtl_elaboration *elaboration) {
  static const yosys_job flat = {"flat", "tribuf -logic\nwrite_rtlil flat.il\n",
                                 .product = "flat.il"};
  error_text refusal;
  char *path = yosys_derive(elaboration, &flat, &refusal);
  json_add_text(row, path != NULL ? "rtlil" : "refusal", path != NULL ? path : refusal.text);
  free(path);
}

static bool run_lint(void *elaboration, const char *folder, error_text *error) {
  return rtl_elaboration_verilate(elaboration, "--lint-only -Wall", folder, error);
}

static bool add_lint(cJSON *row, const rtl_elaboration *elaboration, error_text *error) {
  char *folder = build_cache_entry("lint", &elaboration->key, run_lint, (void *)elaboration, error);
  if (folder == NULL) {
    return false;
  }
  string_list log = verilator_log(folder);
  add_list(row, "verilator_lint", &log);
  string_list_free(&log);
  free(folder);
  return true;
}

// The elements at the start of --eeprom-array that hold --image, in the chip's own layout.
static bool add_array_contents(cJSON *row, const flow_chip_options *chip, error_text *error) {
  const dut_options dut = {LIMITS_DATASHEET, .rtl_module = chip->rtl,
                           .eeprom_array = chip->eeprom_array};
  uint32_t words[MEMO_WORDS];
  const eeprom_survey *survey = memo_image_load(chip->image, words, error)
                                    ? eeprom_survey_of(&dut, true, words, error)
                                    : NULL;
  if (survey == NULL) {
    return false;
  }
  uint64_t elements[ARRAY_MOST_ELEMENTS];
  array_layout_encode(&survey->layout, words, elements);
  string_list texts = {0};
  for (size_t i = 0; i < 8 * sizeof words / survey->layout.shape.width_bits; i++) {
    string_list_addf(&texts, "%" PRIX64, elements[i]);
  }
  add_list(row, "array_contents", &texts);
  string_list_free(&texts);
  return true;
}

static bool show_design(const flow_chip_options *chip, error_text *error) {
  const char *path = chip->rtl;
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
  add_list(row, "own_files", &design->files);
  add_list(row, "data_files", &elaboration->data_files);
  add_list(row, "oscillators", &design->ignored[IGNORED_CLOCK]);
  cJSON_AddBoolToObject(row, "verilog_2005", design->verilog_2005);
  add_harness(row, elaboration);
  add_yosys_design(row, elaboration);
  const bool has_array = elaboration->harness.eeprom_inside && chip->eeprom_array != NULL;
  if (!add_lint(row, elaboration, error) || (has_array && !add_array_contents(row, chip, error))) {
    cJSON_Delete(row);
    return false;
  }
  json_write_line(stdout, row);
  return true;
}

static int signoff_main(int argc, char **argv) {
  string_list arguments = flow_arguments(argc, argv);
  signoff_options options = {0};
  flow_chip_options chip = {0};
  command_line line = {
      .usage = "signoff [--rtl PATH] [options]",
      .description =
          "Runs the checks before tape-out, from lint to gates, and writes a report. With --rtl "
          "it\n"
          "runs those that apply to your chip. Exit status 3 means that some did not run.",
      .groups = {{FLOW_CHIP_OPTIONS, &chip}, {OPTIONS, &options}}};
  int status = EXIT_HELD;
  error_text error;
  if (!options_parse(&line, argc, argv)) {
    status = line.exit_status;
  } else if (!(options.show_design ? show_design(&chip, &error)
                                   : flow_become("signoff.py", &arguments, &error))) {
    status = error_report(&error);
  }
  string_list_free(&arguments);
  return status;
}

const command signoff_command = {"signoff", "run the checks before tape-out", signoff_main};
