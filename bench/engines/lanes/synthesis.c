#include "memosim/bench/engines/lanes/synthesis.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/yosys.h"
#include "memosim/bench/design/yosys_source.h"
#include "memosim/bench/engines/lanes/cycle.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/tool.h"

#define GRAPH "chip.aig"
#define NETLIST "chip.blif"

// Yosys's own maps give these cells some value where Verilog gives x.
static const char KEEP_UNKNOWN[] =
    "(* techmap_celltype = \"$div $mod $shiftx\" *)\n"
    "module keep_unknown (A, B, Y);\n"
    "  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;\n"
    "  parameter _TECHMAP_CELLTYPE_ = \"\";\n"
    "  input [A_WIDTH-1:0] A;\n  input [B_WIDTH-1:0] B;\n  output [Y_WIDTH-1:0] Y;\n"
    "  wire [Y_WIDTH-1:0] value, known;\n"
    "`define LIKE #(.A_SIGNED(A_SIGNED), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), "
    ".B_WIDTH(B_WIDTH), .Y_WIDTH(Y_WIDTH))\n"
    "  if (_TECHMAP_CELLTYPE_ == \"$shiftx\") begin\n"
    "    \\$shift `LIKE part (.A(A), .B(B), .Y(value));\n"
    "    \\$shift `LIKE range (.A({A_WIDTH{1'b1}}), .B(B), .Y(known));\n"
    "  end else begin\n"
    "    if (_TECHMAP_CELLTYPE_ == \"$div\") \\$div `LIKE quotient (.A(A), .B(B), .Y(value));\n"
    "    else \\$mod `LIKE remainder (.A(A), .B(B), .Y(value));\n"
    "    assign known = {Y_WIDTH{|B}};\n"
    "  end\n"
    "  assign Y = value & known | ~known & {Y_WIDTH{1'bx}};\n"
    "endmodule\n";

// No pass may choose a value for an x.
#define TO_GATES                                                                               \
  "memory_map\nopt_expr -keepdc\nopt_merge -keepdc\nopt_clean\nwreduce -keepdc\n"              \
  "tribuf -logic\ntechmap -max_iter 1 -map map.v\ntechmap\nopt_expr -keepdc\n"                 \
  "dfflegalize -cell $_DFF_P_ 01 -cell $_DFF_PP0_ 01 -cell $_DFF_PP1_ 01 -cell $_DLATCH_P_ 01" \
  " -cell $_ALDFF_PP_ 01\n"                                                                    \
  "opt_clean\nsetattr -unset src\nwrite_json gates.json\n"

#define ABC_SCRIPT(search) "read " GRAPH "; strash; " search "if -K 3 -a; write_blif " NETLIST
// The thorough search takes minutes over an array, which it cannot improve.
enum { ARRAY_BITS = 2048 };

static yosys_job job_of(const synthesis *of) {
  return (yosys_job){"gates",
                     of->keeps_signals ? "expose w:* w:*$* %d i:* %d\n" TO_GATES : TO_GATES,
                     "gates.json", KEEP_UNKNOWN, of->rtlil};
}

typedef struct request {
  char *source;  // in the cache, where a path stands for its contents
  const char *tool_or_array;
} request;

static bool make_graph(void *context, const char *folder, error_text *error) {
  const request *r = context;
  char *bytes = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&bytes, &size));
  bool made = cycle_write(r->source, r->tool_or_array, out, error);
  fclose(out);
  made = made && build_cache_write(folder, GRAPH, bytes, size, error);
  free(bytes);
  return made;
}

// From the header "aig M I L O A".
static unsigned long latch_count_of(const char *graph_path) {
  char header[80] = "aig";
  FILE *in = fopen(graph_path, "re");
  if (in != NULL) {
    header[fread(header, 1, sizeof header - 1, in)] = '\0';
    fclose(in);
  }
  char *rest = header + strlen("aig");
  unsigned long count = 0;
  for (unsigned field = 0; field < 3; field++) {
    count = strtoul(rest, &rest, 10);
  }
  return count;
}

static bool make_netlist(void *context, const char *folder, error_text *error) {
  const request *r = context;
  string_list command = {0};
  string_list_add(&command, r->tool_or_array);
  string_list_add(&command, "-c");
  const bool is_small = latch_count_of(r->source) < ARRAY_BITS;
  string_list_add(&command, is_small ? ABC_SCRIPT("dc2; dch; ") : ABC_SCRIPT("dc2; "));
  char *path = formatted("%s/" NETLIST, folder);
  size_t size = 0;
  char *text = yosys_source_copy(r->source, folder, GRAPH, error) &&
                       tool_run(&command, folder, "abc.log", error) == TOOL_SUCCEEDED
                   ? yosys_source_load(path, &size, error)
                   : NULL;
  const bool made = text != NULL && (strstr(text, "\n.end\n") != NULL ||
                                     error_set(error, "ABC's netlist is cut short"));
  free(text);
  free(path);
  string_list_free(&command);
  return made;
}

// Frees the source.
static char *derive(request r, file_hash key, const char *product, build_cache_maker *make,
                    error_text *error) {
  char *path = NULL;
  if (r.source != NULL) {
    file_hash_add_text(&key, r.source);
    file_hash_add_text(&key, r.tool_or_array != NULL ? r.tool_or_array : "");
    char *entry = build_cache_entry(strchr(product, '.') + 1, &key, make, &r, error);
    path = entry != NULL ? formatted("%s/%s", entry, product) : NULL;
    free(entry);
  }
  free(r.source);
  return path;
}

char *synthesis_graph(const synthesis *of, error_text *error) {
  const yosys_job job = job_of(of);
  file_hash key = {0};
  file_hash_add_text(&key, CYCLE_FORM);
  return derive((request){yosys_derive(of->design, &job, error), of->array}, key, GRAPH, make_graph,
                error);
}

char *synthesis_netlist(const synthesis *of, error_text *error) {
  char *beside = formatted("%s-abc", yosys_program());
  const char *abc = strchr(beside, '/') != NULL && path_is_file(beside) ? beside : "yosys-abc";
  file_hash key = {0};
  file_hash_add_text(&key, ABC_SCRIPT("dc2; dch; "));
  tool_add_to_hash(&key, abc);
  char *path =
      derive((request){synthesis_graph(of, error), abc}, key, NETLIST, make_netlist, error);
  free(beside);
  return path;
}

bool synthesis_is_cached(const synthesis *of) {
  const yosys_job job = job_of(of);
  return yosys_has_derived(of->design, &job);
}
