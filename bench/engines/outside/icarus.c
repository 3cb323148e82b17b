#include "memosim/bench/engines/outside/icarus.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "memosim/bench/design/builtin_design.h"
#include "memosim/bench/design/harness.h"
#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/yosys.h"
#include "memosim/bench/engines/engine_design.h"
#include "memosim/bench/engines/outside/hdl_folder.h"
#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/tool.h"

// What is tried, in order. A .v file may use SystemVerilog's keywords as names, or as keywords.
static const char *const DIALECTS[] = {"-g2005", "-g2012", "-g2012 -gsupported-assertions",
                                       "-g2012 -gno-assertions"};
enum { VERILOG_2005, SYSTEM_VERILOG, SOME_ASSERTIONS, NO_ASSERTIONS, DIALECT_COUNT };

// Compiling costs little beside simulating, so it is done for each run, and can never be stale. The
// files are in memory, and go with the process.
typedef struct compilation {
  const char *path;
  rtl_design design;
  rtl_harness harness;
  unsigned dialect;
  char modules[PATH_MAX];
  char *program, *log, *file_list;
} compilation;

static char *memory_file(void) {
  return formatted("/proc/%d/fd/%d", getpid(), memfd_create("icarus", MFD_CLOEXEC));
}

static tool_outcome run_compiler(const compilation *c, const string_list *top, error_text *error) {
  const rtl_design *design = &c->design;
  string_list command = {0};
  string_list_add_words(&command, "iverilog -gspecify -grelative-include");
  string_list_add_words(&command, DIALECTS[c->dialect]);
  string_list_addf(&command, "-o%s", c->program);
  string_list_addf(&command, "-M%s", c->file_list);
  string_list_addf(&command, "-c%s/icarus.f", c->modules);
  string_list_add_all(&command, "-I", &design->include_folders);
  string_list_add_all(&command, "-D", &design->defines);
  string_list_add_all(&command, "-l", &design->libraries);
  string_list_add_all(&command, "", &design->sources);
  string_list_add_all(&command, "", top);
  const tool_outcome outcome = tool_run(&command, ".", c->log, error);
  string_list_free(&command);
  return outcome;
}

static bool report_refusal(const compilation *c, error_text *error) {
  tool_show_log("", c->log);
  return error_set(error, "Icarus cannot compile %s; its messages are above", c->path);
}

static bool compile_chip_alone(compilation *c, error_text *error) {
  string_list top = {0};
  string_list_addf(&top, "-s%s", c->design.top);
  char *prefix = formatted("-P%s.", c->design.top);
  string_list_add_all(&top, prefix, &c->design.parameters);
  free(prefix);
  c->dialect = c->design.verilog_2005 ? VERILOG_2005 : SYSTEM_VERILOG;
  tool_outcome outcome = TOOL_FAILED;
  while ((outcome = run_compiler(c, &top, error)) == TOOL_FAILED &&
         c->dialect + 1 < DIALECT_COUNT) {
    c->dialect++;
  }
  string_list_free(&top);
  return outcome == TOOL_FAILED ? report_refusal(c, error) : outcome == TOOL_SUCCEEDED;
}

// The program's first module is the top, with lines such as: .port_info 0 /INPUT 1 "clk_i";
static size_t read_ports(const char *program, rtl_port ports[RTL_MOST_PORTS], string_list *names) {
  FILE *in = fopen(program, "re");
  char *line = NULL;
  size_t size = 0;
  for (unsigned modules = 0; in != NULL && modules < 2 && getline(&line, &size, in) > 0;) {
    modules += strstr(line, " .scope module,") != NULL;
    char *direction = strchr(line, '/');
    char *name = strchr(line, '"');
    if (strstr(line, ".port_info ") && direction && name && names->count < RTL_MOST_PORTS) {
      string_list_addf(names, "%.*s", (int)strcspn(name + 1, "\""), name + 1);
      ports[names->count - 1] = (rtl_port){names->items[names->count - 1],
                                           strncmp(direction, "/INPUT", 6) == 0    ? "input"
                                           : strncmp(direction, "/OUTPUT", 7) == 0 ? "output"
                                                                                   : "inout",
                                           strtol(direction + strcspn(direction, " "), NULL, 10)};
    }
  }
  free(line);
  if (in != NULL) {
    fclose(in);
  }
  return names->count;
}

static bool fit_ports(compilation *c, bool *has_variant, error_text *error) {
  rtl_port ports[RTL_MOST_PORTS];
  string_list names = {0};
  const size_t count = read_ports(c->program, ports, &names);
  *has_variant = string_list_has(&names, "variant_i");
  const bool fits = count == 0 ? error_set(error, "Icarus lists no port of %s", c->design.top)
                               : rtl_harness_fit(&c->harness, ports, count, &c->design, error);
  string_list_free(&names);
  return fits;
}

// The top's name, with the parameters that the design's list gives it.
static char *chip_with_parameters(const rtl_design *design) {
  char *text = NULL;
  FILE *out = string_stream(&text);
  fputs(design->top, out);
  for (size_t i = 0; i < design->parameters.count; i++) {
    const char *setting = design->parameters.items[i];
    const int length = (int)strcspn(setting, "=");
    fprintf(out, "%s.%.*s(%s)%s", i == 0 ? " #(" : ", ", length, setting,
            setting + length + (setting[length] != '\0'),
            i + 1 == design->parameters.count ? ")" : "");
  }
  return allocated(fclose(out) == 0 ? text : NULL);
}

// As on Verilator, $readmemh also looks beside the sources.
static void add_data_path(const compilation *c, string_list *top) {
  string_list folders = {0};
  for (size_t i = 0; i <= c->design.files.count; i++) {
    const char *path = i < c->design.files.count ? c->design.files.items[i] : c->path;
    char *folder = path_is_folder(path) ? formatted("%s", path) : path_folder(path);
    if (strpbrk(folder, ":\"\\`\n") == NULL) {
      string_list_add_once(&folders, folder);
    }
    free(folder);
  }
  char *joined = string_list_join(&folders, ":");
  string_list_addf(top, "-DMEMOSIM_DATA_PATH=\"%s\"", joined);
  free(joined);
  string_list_free(&folders);
}

static bool compile_with_slot(compilation *c, uint64_t variant, error_text *error) {
  bool has_variant = false;
  if (!fit_ports(c, &has_variant, error)) {
    return false;
  }
  if (variant != 0 && !has_variant) {
    return error_set(error, "--rtl-variant %" PRIu64 ": the RTL has no input variant_i", variant);
  }
  string_list top = {0};
  char *chip = chip_with_parameters(&c->design);
  string_list_addf(&top, "-DMEMOSIM_CHIP=%s", chip);
  free(chip);
  string_list_addf(&top, "-DMEMOSIM_EEPROM_PORT=%d", !c->harness.eeprom_inside);
  if (has_variant) {
    string_list_addf(&top, "-DMEMOSIM_VARIANT=32'd%" PRIu64, variant);
  }
  add_data_path(c, &top);
  string_list_add(&top, "-smemosim_data_path");
  string_list_add(&top, "-smemosim_icarus_top");
  string_list_addf(&top, "-I%s", c->modules);
  string_list_addf(&top, "-m%s/memosim_hdl", c->modules);
  string_list_addf(&top, "%s/memosim_port_slot.sv", c->modules);
  string_list_addf(&top, "%s/icarus_top.v", c->modules);
  const bool compiled = run_compiler(c, &top, error) == TOOL_SUCCEEDED || report_refusal(c, error);
  string_list_free(&top);
  return compiled;
}

static void note_timing_checks(const char *path) {
  static const char *const CHECKS[] = {"$setup", "$hold", "$width", "$period", "$rec", "$removal"};
  char *text = path_read(path);
  for (size_t i = 0; text != NULL && i < sizeof CHECKS / sizeof *CHECKS; i++) {
    if (strstr(text, CHECKS[i]) != NULL) {
      caveat_add(CAVEAT_NOTE, "Icarus ignores the timing checks in %s", basename(path));
    }
  }
  free(text);
}

// So that no output of the command replaces one.
static bool declare_files(const compilation *c, error_text *error) {
  file_bytes list = {0};
  bool clear = file_read(c->file_list, &list, error);
  char *rest = list.bytes;
  for (const char *path; clear && (path = strsep(&rest, "\n")) != NULL && *path != '\0';) {
    clear = file_use_declare(path, FILE_INPUT, "--rtl", error);
    note_timing_checks(path);
  }
  free(list.bytes);
  return clear;
}

static bool compile(compilation *c, uint64_t variant, error_text *error) {
  c->program = memory_file();
  c->log = memory_file();
  c->file_list = memory_file();
  if (!hdl_folder_find(c->modules, error) || !compile_chip_alone(c, error) ||
      !compile_with_slot(c, variant, error)) {
    return false;
  }
  tool_show_log("", c->log);
  if (c->dialect >= SOME_ASSERTIONS) {
    caveat_add(CAVEAT_GAP, "Icarus cannot check %s; Verilator checks most",
               c->dialect == NO_ASSERTIONS ? "the design's assertions"
                                           : "the design's concurrent assertions");
  }
  ignored_name_all(&c->design);
  return declare_files(c, error);
}

// Our own chip has SystemVerilog that Icarus lacks.
static const char *builtin_as_verilog(error_text *error) {
  static const yosys_job JOB = {
      "icarus", "chformal -remove\nopt_clean -purge\nwrite_verilog -noattr chip.v\n",
      .product = "chip.v"};
  static char *verilog;
  const char *path = verilog == NULL ? builtin_design_path(error) : NULL;
  const rtl_elaboration *design = path != NULL ? rtl_source_design(path, error) : NULL;
  return design != NULL ? (verilog = yosys_derive(design, &JOB, error)) : verilog;
}

bool icarus_command(const dut_options *dut, string_list *command, error_text *error) {
  static compilation done;
  const char *path = dut->rtl_module != NULL ? dut->rtl_module : builtin_as_verilog(error);
  if (path == NULL) {
    return false;
  }
  if (done.path == NULL || strcmp(done.path, path) != 0) {
    const rtl_design *design = engine_design(dut, path, error);
    if (design == NULL) {
      return false;
    }
    done = (compilation){path, .design = rtl_design_copy(design)};
    const bool compiled = compile(&done, dut->rtl_variant, error);
    done.path = compiled ? path : NULL;
    rtl_design_free(&done.design);
    rtl_harness_free(&done.harness);
    if (!compiled) {
      return false;
    }
  }
  // -N: $stop ends the simulation, and does not wait for a command.
  string_list_add_words(command, "vvp -N");
  string_list_add(command, done.program);
  return true;
}
