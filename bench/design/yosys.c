#include "memosim/bench/design/yosys.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/yosys_source.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/text.h"
#include "memosim/bench/support/tool.h"

#define SOURCE "source.sv"
#define DESIGN "design.il"
#define LOG "yosys.log"

// Yosys 0.38 and later have $check for $assert. What is checked only at the start is left out.
// A check with several triggers is made at all times, which errs on the safe side.
static const char CHECK_MAP[] =
    "module \\$check (A, EN, TRG, ARGS);\n"
    "  parameter FLAVOR = \"\", FORMAT = \"\", PRIORITY = 0, ARGS_WIDTH = 0;\n"
    "  parameter TRG_ENABLE = 0, TRG_WIDTH = 0, TRG_POLARITY = 0;\n"
    "  input A, EN;\n  input [TRG_WIDTH-1:0] TRG;\n  input [ARGS_WIDTH-1:0] ARGS;\n"
    "  wire fails;\n"
    "  if (TRG_WIDTH == 1) \\$dff #(.WIDTH(1), .CLK_POLARITY(TRG_POLARITY))\n"
    "    clocked (.CLK(TRG), .D(EN & !A), .Q(fails));\n"
    "  else assign fails = EN & !A & (TRG_WIDTH != 0 || !TRG_ENABLE);\n"
    "  \\$assert _TECHMAP_REPLACE_ (.A(1'b0), .EN(fails));\n"
    "endmodule\n"
    "module \\$initstate (output Y);\n  assign Y = 0;\nendmodule\n";

// Without the setattr, a variable that an always_comb sets on some paths only is an error, even if
// nothing reads it on the others. RTLIL would have x for z, so the tribuf comes first.
static const char AFTER_READING[] =
    "setattr -unset always_comb p:*\nproc -norom -noopt\ndelete t:$print\ntribuf\n"
    "techmap -map map.v t:$check t:$initstate\nwrite_rtlil " DESIGN "\n";

// The harness's commands expect a pad's drivers as they were written.
static const char UNDO_TRIBUF[] =
    "module \\$tribuf (A, EN, Y);\n  parameter WIDTH = 1;\n  input [WIDTH-1:0] A;\n  input EN;\n"
    "  output [WIDTH-1:0] Y;\n  assign Y = EN ? A : {WIDTH{1'bz}};\nendmodule\n";
#define PART_PAD "techmap -map pad.v\n" RTL_HARNESS_YOSYS_COMMANDS

static const char BEFORE_JOB[] =
    "read_rtlil " DESIGN
    "\nsetattr -mod -unset keep_hierarchy\nsetattr -unset keep_hierarchy\n"
    "setattr -unset src t:* t:$* %d t:$paramod* %u\nflatten\ndelete t:$scopeinfo\n";

const char *yosys_program(void) {
  const char *setting = getenv("YOSYS");
  return setting != NULL && setting[0] != '\0' ? setting : "yosys";
}

static void explain_failure(const char *folder, error_text *error) {
  char *path = formatted("%s/" LOG, folder);
  text_file log;
  error_text unread;
  const bool loaded = text_load(&log, path, &unread);
  for (const char *line; loaded && (line = text_next_line(&log, NULL)) != NULL;) {
    if (strstr(line, "ERROR:") != NULL || strstr(line, ": error:") != NULL) {
      error_set(error, "Yosys refuses the RTL: %s", line);
      break;
    }
  }
  text_free(&log);
  free(path);
}

static tool_outcome run(const char *script, const char *folder, error_text *error) {
  if (!build_cache_write(folder, "script.ys", script, strlen(script), error)) {
    return TOOL_MISSING;
  }
  string_list command = {0};
  string_list_add(&command, yosys_program());
  string_list_add_words(&command, "-q -s script.ys");
  const tool_outcome outcome = tool_run(&command, folder, LOG, error);
  string_list_free(&command);
  if (outcome == TOOL_FAILED) {
    explain_failure(folder, error);
  }
  return outcome;
}

// Yosys does not notice a full disk, so one more file is written after its own.
static bool is_whole(const char *folder, const char *product, error_text *error) {
  char *path = formatted("%s/%s", folder, product);
  const bool exists = path_is_file(path) || error_set(error, "Yosys wrote no %s", product);
  free(path);
  return exists && build_cache_write(folder, "whole", product, strlen(product), error);
}

// The commands that make read_slang known: none, or a plugin's. NULL if this Yosys lacks it.
static const char *find_slang(const char *folder) {
  static const char EMPTY[] = "module empty; endmodule\n";
  static const char *const WAYS[] = {"", "plugin -i slang\n"};
  error_text ignored;
  const char *found = NULL;
  build_cache_write(folder, "empty.sv", EMPTY, strlen(EMPTY), &ignored);
  for (size_t i = 0; found == NULL && i < sizeof WAYS / sizeof *WAYS; i++) {
    char *script = formatted("%sread_slang -j 1 empty.sv\n", WAYS[i]);
    found = run(script, folder, &ignored) == TOOL_SUCCEEDED ? WAYS[i] : NULL;
    free(script);
  }
  return found;
}

static bool is_verilog_2005(const rtl_design *design) {
  bool is_2005 = design->verilog_2005;
  for (size_t i = 0; i < design->sources.count; i++) {
    is_2005 = is_2005 && !path_has_ending(design->sources.items[i], ".sv");
  }
  return is_2005;
}

// With read_slang, or if `slang` is NULL with read_verilog.
static tool_outcome read_source(const rtl_design *design, const char *slang, bool has_checks,
                                const char *folder, error_text *error) {
  char *script = NULL;
  FILE *out = string_stream(&script);
  if (slang != NULL) {
    fprintf(out, "%sread_slang -j 1 --ignore-timing " SOURCE " --top %s", slang, design->top);
  } else {  // it would take a hierarchical name for a new wire
    fprintf(out,
            "logger -werror \"Identifier.*[.].*is.implicitly.declared\"\n"
            "read_verilog -defer -nooverwrite %s %s " SOURCE "\nhierarchy -check -top %s",
            is_verilog_2005(design) ? "" : "-sv", has_checks ? "-formal" : "", design->top);
  }
  for (size_t i = 0; i < design->parameters.count; i++) {
    const char *setting = design->parameters.items[i];
    const int length = (int)strcspn(setting, "=");
    fprintf(out, slang != NULL ? " -G %.*s=%s" : " -chparam %.*s %s", length, setting,
            setting + length + (setting[length] != '\0'));
  }
  fprintf(out, "\n%s", AFTER_READING);
  fclose(out);
  const tool_outcome outcome = run(script, folder, error);
  free(script);
  return outcome;
}

typedef struct request {
  const rtl_elaboration *design;
  const yosys_job *job;
} request;

// Yosys reads what Verilator's preprocessor wrote, so both see the same text. slang is the stricter
// of its two readers, so the other still gets its turn.
static bool make_design(void *context, const char *folder, error_text *error) {
  const rtl_elaboration *e = ((const request *)context)->design;
  bool has_checks = false;
  if (!rtl_elaboration_verilate(e, "-E -Wno-REDEFMACRO -D" RTL_HARNESS_YOSYS_MACRO, folder,
                                error) ||
      !yosys_source_write(e, folder, "verilator.log", SOURCE, &has_checks, error) ||
      !build_cache_write(folder, "map.v", CHECK_MAP, strlen(CHECK_MAP), error)) {
    return false;
  }
  const char *slang = find_slang(folder);
  tool_outcome outcome = read_source(&e->design, slang, has_checks, folder, error);
  error_text second;
  if (outcome == TOOL_FAILED && slang != NULL) {
    outcome = read_source(&e->design, NULL, has_checks, folder, &second);
  } else if (outcome == TOOL_FAILED) {
    string_append(error->text, sizeof error->text,
                  " (this Yosys has no read_slang, and so knows only part of SystemVerilog: set "
                  "YOSYS to one that has, such as the OSS CAD Suite's)");
  }
  return outcome == TOOL_SUCCEEDED && is_whole(folder, DESIGN, error) &&
         rtl_elaboration_holds(e, error);
}

static file_hash key_of(const rtl_elaboration *design, const yosys_job *job) {
  file_hash key = design != NULL ? design->key : (file_hash){.first = 0};
  if (design == NULL) {
    file_hash_add_file(&key, job->rtlil);
  }
  file_hash_add_text(&key, yosys_program());
  tool_add_to_hash(&key, yosys_program());
  const char *const texts[] = {YOSYS_SOURCE_FORM, CHECK_MAP, AFTER_READING, BEFORE_JOB,
                               job->script,       job->map,  PART_PAD};
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
    file_hash_add_text(&key, texts[i] != NULL ? texts[i] : "");
  }
  return key;
}

static char *cached(request r, build_cache_maker *make, error_text *error) {
  const file_hash key = key_of(r.design, r.job);
  char *entry = build_cache_entry(r.job->kind, &key, make, &r, error);
  char *path = entry != NULL ? formatted("%s/%s", entry, r.job->product) : NULL;
  free(entry);
  return path;
}

char *yosys_design(const rtl_elaboration *design, error_text *error) {
  static const yosys_job reading = {"rtlil", .product = DESIGN};
  return cached((request){design, &reading}, make_design, error);
}

// The design is copied, as a Yosys in WebAssembly sees only its own folder.
static bool make_product(void *context, const char *folder, error_text *error) {
  const request *r = context;
  const char *map = r->job->map != NULL ? r->job->map : "";
  char *design =
      r->design != NULL ? yosys_design(r->design, error) : formatted("%s", r->job->rtlil);
  const bool has_pad = r->design != NULL && r->design->harness.has_pad;
  char *script = formatted("%s%sopt_clean\nmemory_collect\n%s", BEFORE_JOB, has_pad ? PART_PAD : "",
                           r->job->script);
  char *copy = formatted("%s/" DESIGN, folder);
  const bool made = design != NULL && yosys_source_copy(design, folder, DESIGN, error) &&
                    build_cache_write(folder, "map.v", map, strlen(map), error) &&
                    build_cache_write(folder, "pad.v", UNDO_TRIBUF, strlen(UNDO_TRIBUF), error) &&
                    run(script, folder, error) == TOOL_SUCCEEDED &&
                    is_whole(folder, r->job->product, error);
  unlink(copy);
  free(copy);
  free(script);
  free(design);
  return made;
}

char *yosys_derive(const rtl_elaboration *design, const yosys_job *job, error_text *error) {
  return cached((request){design, job}, make_product, error);
}

bool yosys_has_derived(const rtl_elaboration *design, const yosys_job *job) {
  const file_hash key = key_of(design, job);
  error_text ignored;
  char *entry = build_cache_path(job->kind, &key, &ignored);
  const bool found = entry != NULL && path_is_folder(entry);
  free(entry);
  return found;
}
