#include "memosim/bench/engines/lanes/synthesis.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/embed.h"
#include "memosim/bench/support/text.h"
#include "memosim/bench/support/tool.h"

#define KIND "netlist"
#define NETLIST "chip.blif"
#define YOSYS_LOG "yosys.log"
#define CHECK_MARK "The lanes need "
#define CHECK(need) "log -stderr " CHECK_MARK need "\n"
#define FLIP_FLOPS "t:$_DFF_*"
#define DATA_INPUTS "i:io_i i:ee_busy_i i:ee_rdata_i %u %u"

EMBED_FILE(register_map, REGISTER_MAP);

// Verilator takes x for 0, and starts each register there.
static const char FLATTEN[] =
    "proc -norom -noopt\nchformal -remove\nflatten\nmemory_collect\nmemory_map\n";
static const char TO_GATES[] =
    "opt_expr -keepdc\ntribuf -logic\nsetundef -zero -undriven\nopt_expr\nopt_merge\nopt_clean\n"
    "wreduce\ntechmap\nsetundef -zero -undriven -init\n"
    "dfflegalize -cell $_DFF_P_ 0 -cell $_DFF_PP0_ 0 -cell $_DFF_PP1_ 0\n"
    "opt_clean -purge\n";

// Whatever fails one of these would differ between a step of the lanes and a cycle of Verilator.
static const char CHECKS[] = CHECK("each net to have one driver, and no loop of gates")     //
    "check -assert\n"                                                                       //
    CHECK("each register to take the rising edge of clk_i itself")                          //
    "select -assert-none " FLIP_FLOPS " %ci1:+[C] " FLIP_FLOPS " %d i:clk_i %a %d\n"        //
    CHECK("clk_i to be nothing but a clock")                                                //
    "select -assert-none i:clk_i %a %co1:-[C] c:* %i\n"                                     //
    CHECK("io_pull_o and the resets to follow only registers, rst_ni and vcc_ok_i")         //
    "select -assert-none " FLIP_FLOPS " %ci1:+[R] " FLIP_FLOPS " %d o:io_pull_o %u %cie* "  //
    DATA_INPUTS " %i\n"                                                                     //
    CHECK("cells that are gates or flip-flops");

static const char TO_GRAPH[] =
    "setattr -unset init\ntechmap -map registers.v\nsplitnets -ports\naigmap\n"
    "write_aiger -symbols chip.aig\n";

static const char ABC_SCRIPT[] =
    "read chip.aig; init -z; strash; dc2; dch; if -K 3 -a; write_blif " NETLIST;

static size_t register_map_size(void) {
  return (size_t)(register_map_end - register_map_start);
}

// Yosys reads what Verilator's preprocessor wrote, so both see the same text.
static char *yosys_script(const rtl_design *design, bool keep_signals) {
  bool is_2005 = design->verilog_2005;
  for (size_t i = 0; i < design->sources.count; i++) {
    is_2005 = is_2005 && !path_has_ending(design->sources.items[i], ".sv");
  }
  char *text = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&text, &size));
  fprintf(out, "read_verilog -defer -nooverwrite %s verilator.log\nhierarchy -check -top %s",
          is_2005 ? "" : "-sv", design->top);
  for (size_t i = 0; i < design->parameters.count; i++) {
    const char *setting = design->parameters.items[i];
    const int length = (int)strcspn(setting, "=");
    fprintf(out, " -chparam %.*s %s", length, setting, setting + length + (setting[length] != 0));
  }
  fprintf(out, "\n%s%s%s%s%s", FLATTEN, keep_signals ? "expose w:* w:*$* %d i:* %d\n" : "",
          TO_GATES, CHECKS, TO_GRAPH);
  return allocated(fclose(out) == 0 ? text : NULL);
}

// False unless Yosys's log ends in an error.
static bool find_refusal(const char *folder, error_text *refusal) {
  char *path = formatted("%s/" YOSYS_LOG, folder);
  text_file log;
  const bool loaded = text_load(&log, path, refusal);
  free(path);
  const char *need = NULL;
  const char *line = NULL;
  while (loaded && (line = text_next_line(&log, NULL)) != NULL && strstr(line, "ERROR:") == NULL) {
    need = strncmp(line, CHECK_MARK, strlen(CHECK_MARK)) == 0 ? line + strlen(CHECK_MARK) : need;
  }
  if (line != NULL) {
    error_set(refusal, "%s%s", need != NULL ? "the lanes need " : "Yosys refuses the RTL: ",
              need != NULL ? need : line);
  }
  if (loaded) {
    text_free(&log);
  }
  return line != NULL;
}

typedef struct request {
  const rtl_elaboration *design;
  char *script;
} request;

static tool_outcome run(const char *words, const char *last, const char *folder, const char *log,
                        error_text *error) {
  string_list command = {0};
  string_list_add_words(&command, words);
  string_list_add(&command, last);
  const tool_outcome outcome = tool_run(&command, folder, log, error);
  string_list_free(&command);
  return outcome;
}

// A refusal is kept too, as an entry with no netlist: it would take as long to get again.
static bool synthesise(void *context, const char *folder, error_text *error) {
  const request *r = context;
  if (!rtl_elaboration_verilate(r->design, "-E -Wno-REDEFMACRO", folder, error) ||
      !build_cache_write(folder, "registers.v", register_map_start, register_map_size(), error) ||
      !build_cache_write(folder, "chip.ys", r->script, strlen(r->script), error)) {
    return false;
  }
  const tool_outcome outcome = run("yosys -q -s", "chip.ys", folder, YOSYS_LOG, error);
  error_text refusal;
  if (outcome != TOOL_SUCCEEDED) {
    return outcome == TOOL_FAILED && find_refusal(folder, &refusal);
  }
  char *netlist = formatted("%s/" NETLIST, folder);
  const bool made = run("yosys-abc -c", ABC_SCRIPT, folder, "abc.log", error) == TOOL_SUCCEEDED &&
                    (path_is_file(netlist) || error_set(error, "ABC made no netlist of the RTL"));
  free(netlist);
  return made;
}

static file_hash key_of(const request *r) {
  file_hash key = r->design->key;
  file_hash_add_text(&key, r->script);
  file_hash_add(&key, register_map_start, register_map_size());
  file_hash_add_text(&key, ABC_SCRIPT);
  tool_add_to_hash(&key, "yosys");
  tool_add_to_hash(&key, "yosys-abc");
  return key;
}

char *synthesis_netlist(const rtl_elaboration *design, bool keep_signals, error_text *error) {
  request r = {design, yosys_script(&design->design, keep_signals)};
  const file_hash key = key_of(&r);
  char *entry = build_cache_entry(KIND, &key, synthesise, &r, error);
  char *path = entry != NULL ? formatted("%s/" NETLIST, entry) : NULL;
  if (path != NULL && !path_is_file(path)) {
    error_set(error, "%s: it has gone from the cache", path);
    find_refusal(entry, error);
    free(path);
    path = NULL;
  }
  free(entry);
  free(r.script);
  return path;
}

bool synthesis_is_cached(const rtl_elaboration *design, bool keep_signals) {
  request r = {design, yosys_script(&design->design, keep_signals)};
  const file_hash key = key_of(&r);
  error_text ignored;
  char *entry = build_cache_path(KIND, &key, &ignored);
  const bool cached = entry != NULL && path_is_folder(entry);
  free(entry);
  free(r.script);
  return cached;
}
