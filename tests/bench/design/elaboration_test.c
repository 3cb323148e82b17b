// What Verilator's tree tells of a design, what is named as ignored, and when the keys change.
// No C++ is compiled.
#include "memosim/bench/design/elaboration.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/tree.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/tests/support/check.h"

#define TOP "module card(input wire VCC, RST, CLK, inout wire IO); "

static rtl_elaboration design;
static error_text error;

static void put(const char *path, const char *text) {
  char *folder = path_folder(path);
  CHECK(build_cache_make_folders(folder) &&
        build_cache_write(".", path, text, strlen(text), &error));
  free(folder);
}

static bool elaborate(const char *path) {
  rtl_elaboration_free(&design);
  const bool done = rtl_elaborate(path, &design, &error);
  error.text[done ? 0 : sizeof error.text - 1] = '\0';
  return done;
}

// Their places in brackets, without the details.
static const char *ignored(rtl_ignored kind) {
  static char text[500];
  snprintf(text, sizeof text, "[");
  for (size_t i = 0; i < design.design.ignored[kind].count; i++) {
    const char *place = design.design.ignored[kind].items[i];
    string_append(text, sizeof text, "%s%.*s", i > 0 ? " " : "", (int)strcspn(place, " "), place);
  }
  string_append(text, sizeof text, "]");
  return text;
}

static void what_verilator_leaves_out_has_a_place(void) {
  put("my chip's [é]/card.sv", "`timescale 1ns/1ps\n" TOP
                               "logic q, c; logic [7:0] m[2]; string name; slow s(VCC);\n"
                               "always @(posedge CLK) q <= #1 RST;\n"
                               "always @(posedge CLK) c <= #200 RST;\n"
                               "always @(posedge CLK) $display(\"%t\", $time);\n"
                               "always @(posedge CLK) if ($time < 5) $error(\"early\");\n"
                               "initial $readmemh(\"absent.hex\", m);\n"
                               "initial if ($value$plusargs(\"f=%s\", name)) $readmemh(name, m);\n"
                               "final assert (q);\n"
                               "`ifndef VERILATOR\n`ifdef A\n`endif\nalways @* assert "
                               "(c);\n`else\nalways @* assert (q);\n`endif\nendmodule\n");
  put("my chip's [é]/sva.sv", "module sva(input a); endmodule\nbind card sva u(RST);\n");
  put("my chip's [é]/slow.sv",
      "`timescale 1us/1ns\nmodule slow(input on); logic late, osc;\n"
      "always @(posedge on) #1 late = on;\nalways #0.01 osc = !osc;\nendmodule\n");
  for (int cached = 0; cached < 2; cached++) {
    CHECK(elaborate("my chip's [é]"));
    CHECK_CONTAINS(ignored(IGNORED_SHORT_DELAY), "[card.sv:3]");
    CHECK_CONTAINS(ignored(IGNORED_DELAY), "[card.sv:4 slow.sv:3]");
    CHECK_CONTAINS(ignored(IGNORED_CLOCK), "[slow.sv:4]");
    CHECK_CONTAINS(ignored(IGNORED_TIME), "[card.sv:6]");
    CHECK_CONTAINS(ignored(IGNORED_MISSING_DATA), "[card.sv:7]");
    CHECK_CONTAINS(ignored(IGNORED_UNKNOWN_DATA), "[card.sv:8]");
    CHECK_CONTAINS(ignored(IGNORED_FINAL_CHECK), "[card.sv:9]");
    CHECK_CONTAINS(ignored(IGNORED_ASSERTION), "[card.sv:13]");
    CHECK_CONTAINS(ignored(IGNORED_BIND), "[sva.sv:2]");
  }
}

// No Verilator takes a property with two clocks.
#define HARD "@(posedge CLK) RST ##[1:3] @(negedge VCC) IO"

static void only_the_refused_assertions_are_dropped(void) {
  put("checks/inc/more.svh",
      "`define ASSERT(name, what) \\\n  name: assert property (what);\n\n"
      "included: assert property (" HARD ");\n");
  put("checks/card.sv", TOP
      "\n`include \"more.svh\"\n"
      "kept: assert property (@(posedge CLK) RST |=> VCC);\n"
      "labelled:\n  assert property (" HARD
      ")\n  else begin $error(\"a; b\"); end\n"
      "property p; " HARD
      "; endproperty : p\n"
      "assert property (p);\n"
      "`ASSERT(by_macro, " HARD
      ")\n"
      "cover property (" HARD ");\nendmodule\n");
  CHECK(elaborate("checks"));
  const string_list *dropped = &design.design.ignored[IGNORED_ASSERTION];
  CHECK_EQ(dropped->count, 4);
  for (const char *const *place =
           (const char *[]){"more.svh:4", "card.sv:4", "card.sv:8", "card.sv:9", NULL};
       *place != NULL; place++) {
    CHECK_CONTAINS(ignored(IGNORED_ASSERTION), *place);
  }
  CHECK_CONTAINS(ignored(IGNORED_COVER), "[card.sv:10]");
  char *text = path_read(design.design.sources.items[0]);
  CHECK_CONTAINS(text, "kept: assert property");
  free(text);
}

static void verilog_may_include_assertions(void) {
  put("mixed/card.v", TOP "\n`include \"checks.svh\"\nendmodule\n");
  put("mixed/checks.svh",
      "kept: assert property (@(posedge CLK) RST);\nassert property (" HARD ");\n");
  CHECK(elaborate("mixed"));
  CHECK_CONTAINS(ignored(IGNORED_ASSERTION), "[checks.svh:2]");
}

static void any_other_error_stands(void) {
  put("typo/card.sv", TOP "\nwire a\nassert property (@(posedge CLK) a);\nendmodule\n");
  CHECK(!elaborate("typo"));
  CHECK_CONTAINS(error.text, "typo/card.sv:3:1: syntax error");
}

static void data_belongs_to_the_key_and_the_identity(void) {
  put("rom/card.v", TOP "reg [7:0] m[0:0]; initial $readmemh(\"rom.hex\", m); endmodule\n");
  file_hash keys[3], identities[3], sources[3];
  for (int i = 0; i < 3; i++) {
    put("rom/rom.hex", i == 1 ? "02" : "01");
    CHECK(elaborate("rom"));
    keys[i] = design.key, identities[i] = design.identity, sources[i] = design.source_key;
  }
  CHECK(keys[0].first != keys[1].first && keys[0].first == keys[2].first);
  CHECK(identities[0].first != identities[1].first && identities[0].first == identities[2].first);
  CHECK_EQ(sources[0].first, sources[1].first);
  put("rom/rom.hex", "03");
  CHECK(!rtl_elaboration_holds(&design, &error));
}

// Only Verilator's own list can tell of such a file.
static void an_edit_of_a_file_that_a_macro_names_changes_the_key(void) {
  put("macro/chip.list", "+incdir+. +define+PART=\\\"part.inc\\\" card.v");
  put("macro/card.v", TOP "\n`include `PART\nendmodule\n");
  put("macro/part.inc", "// one");
  CHECK(elaborate("macro/chip.list"));
  const file_hash before = design.key;
  put("macro/part.inc", "// two");
  CHECK(elaborate("macro/chip.list") && design.key.first != before.first);
}

// As on a full disk, where Verilator says that all went well.
static void a_tree_that_is_cut_short_is_not_kept(void) {
  char *path = formatted("%s", getenv("PATH"));
  char *script = formatted(
      "#!/bin/sh\nPATH='%s'\nverilator \"$@\" && { [ ! -f tree ] || truncate -s -40 tree; }\n",
      path);
  put("bin/verilator", script);
  put("cut/card.v", TOP "endmodule\n");
  CHECK(chmod("bin/verilator", 0700) == 0 && setenv("PATH", "bin", 1) == 0);
  CHECK(!elaborate("cut"));
  CHECK_CONTAINS(error.text, "is cut short");
  CHECK(setenv("PATH", path, 1) == 0 && elaborate("cut"));
  free(script);
  free(path);
}

static bool make(void *count, const char *folder, error_text *why) {
  ++*(int *)count;
  return build_cache_write(folder, "file", "whole", 5, why);
}

static void a_damaged_entry_is_made_again(void) {
  static const char *const DAMAGE[][2] = {{"file", "wholE"}, {"file", ""}, {".seal", ""}};
  int count = 0;
  for (int i = 0; i < 5; i++) {
    char *entry = build_cache_entry("test", &design.key, make, &count, &error);
    CHECK_EQ(count, i < 4 ? i + 1 : 4);
    CHECK(i >= 3 ||
          build_cache_write(entry, DAMAGE[i][0], DAMAGE[i][1], strlen(DAMAGE[i][1]), &error));
    free(entry);
  }
}

// The form that the newest Verilators write, with a byte in octal, which JSON does not allow.
static void json_gives_widths(void) {
  design_tree tree;
  CHECK(tree_parse(&tree,
                   "{\"name\":\"caf\\303\\251\",\"dtypep\":\"(R)\",\"typesp\":["
                   "{\"type\":\"REFDTYPE\",\"addr\":\"(R)\",\"refDTypep\":\"(P)\"},"
                   "{\"type\":\"PACKARRAYDTYPE\",\"addr\":\"(P)\",\"declRange\":\"[0:3]\","
                   "\"refDTypep\":\"(B)\"},"
                   "{\"type\":\"BASICDTYPE\",\"addr\":\"(B)\",\"range\":\"8:1\"}]}"));
  CHECK_CONTAINS(tree_text(tree.root, "name"), "café");
  CHECK_EQ(tree_width_bits(&tree, tree_follow(&tree, tree.root, "dtypep")), 32);
  tree_free(&tree);
}

static void vhdl_may_be_the_top(void) {
  put("vhdl/card.vhd",
      "library ieee; use ieee.std_logic_1164.all;\n"
      "entity Card is generic (N: integer := 0); port (VCC, RST, CLK: in std_logic; IO: inout "
      "std_logic); end;\n"
      "architecture a of card is component Leaf is port (A: in std_logic); end component; begin\n"
      "  IO <= '0' after 1 us when RST = '0' and 1 / N = 1 else 'Z';\n"
      "  u: Leaf port map (CLK);\n"
      "  -- pragma translate_off\n  assert RST = '1';\n  -- pragma translate_on\nend;\n"
      "entity tb is end; architecture a of tb is begin u: entity work.card port map ('0', '0', "
      "'0'); end;\n");
  put("vhdl/leaf.v", "module Leaf(input A); endmodule\n");
  put("vhdl/files", "card.vhd leaf.v -GN=1");
  CHECK(elaborate("vhdl/files"));
  CHECK_CONTAINS(design.harness.chip_top != NULL ? design.harness.chip_top : error.text, "Card");
  CHECK_CONTAINS(ignored(IGNORED_VHDL_DELAY), "[card.vhd:4]");
  CHECK_CONTAINS(ignored(IGNORED_VHDL_CHECK), "[card.vhd:7]");
}

// Left to itself, GHDL 2.0 makes no register of w.
static void an_array_that_is_nearly_a_ram_keeps_its_register(void) {
  put("lost/card.vhd",
      "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
      "entity card is port (VCC, RST, CLK: in std_logic; IO: inout std_logic); end;\n"
      "architecture a of card is type t is array(0 to 1) of unsigned(1 downto 0); signal w: t;\n"
      "begin process (CLK, RST) variable i: natural range 0 to 1; begin if RST = '0' then w <= "
      "(\"00\", \"00\");\n"
      "elsif rising_edge(CLK) then i := 1 when IO = '1' else 0; w(i)(i) <= VCC; end if; end "
      "process;\n"
      "IO <= w(0)(0) and w(1)(1); end;\n");
  if (CHECK(elaborate("lost"))) {
    char *text = path_read(design.design.sources.items[0]);
    CHECK_CONTAINS(text, "always @(posedge CLK");
    free(text);
  }
}

static void a_liberty_file_gives_cells(void) {
  put("gates/cells.lib",
      "library(l) { cell(INV) { pin(A) { direction: input; }\n"
      "pin(Y) { direction: output; function: \"(!A)\"; } } }\n");
  put("gates/card.v", TOP "wire y; INV i(.A(RST), .Y(y)); endmodule\n");
  put("gates/chip.f", "card.v cells.lib");
  CHECK(elaborate("gates/chip.f"));
}

int main(void) {
  static char root[] = "/tmp/memosim-XXXXXX";
  CHECK(mkdtemp(root) != NULL && chdir(root) == 0 && setenv("XDG_CACHE_HOME", root, 1) == 0);
  RUN(what_verilator_leaves_out_has_a_place);
  RUN(only_the_refused_assertions_are_dropped);
  RUN(verilog_may_include_assertions);
  RUN(any_other_error_stands);
  RUN(data_belongs_to_the_key_and_the_identity);
  RUN(an_edit_of_a_file_that_a_macro_names_changes_the_key);
  RUN(a_tree_that_is_cut_short_is_not_kept);
  RUN(a_damaged_entry_is_made_again);
  RUN(json_gives_widths);
  RUN(vhdl_may_be_the_top);
  RUN(an_array_that_is_nearly_a_ram_keeps_its_register);
  RUN(a_liberty_file_gives_cells);
  rtl_elaboration_free(&design);
  build_cache_remove(root);
  return check_verdict();
}
