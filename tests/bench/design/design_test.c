// Which files a folder, a source file or a file list stands for. Verilator is not run.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memosim/bench/design/design.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/tests/support/check.h"

static char root[] = "/tmp/memosim-XXXXXX";

static void put(const char *path, const char *text) {
  char *folder = formatted("%s", path);
  for (char *slash = strchr(folder, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(folder, 0700);
    *slash = '/';
  }
  free(folder);
  FILE *out = allocated(fopen(path, "w"));
  fputs(text, out);
  fclose(out);
}

static void describe(FILE *out, const char *mark, const string_list *list) {
  for (size_t i = 0; i < list->count; i++) {
    const char *inner = strstr(list->items[i], strrchr(root, '/'));
    const char *slash = inner != NULL ? strchr(inner + 1, '/') : NULL;
    fprintf(out, " %s%s", mark, slash != NULL ? slash + 1 : inner != NULL ? "." : list->items[i]);
  }
}

// As "top: source... -v... -I... -D... -G...", with an end mark; or the error.
static const char *design_of(const char *path) {
  static error_text result;
  rtl_design design;
  if (rtl_design_read(path, &design, &result)) {
    FILE *out = allocated(fmemopen(result.text, sizeof result.text, "w"));
    fprintf(out, "%s:", design.top);
    describe(out, "", &design.sources);
    describe(out, "-v", &design.libraries);
    describe(out, "-I", &design.include_folders);
    describe(out, "-D", &design.defines);
    describe(out, "-G", &design.parameters);
    fputs(design.verilog_2005 ? " (2005);" : ";", out);
    fclose(out);
  }
  rtl_design_free(&design);
  return result.text;
}

static void a_folder_gives_what_its_top_needs_in_order(void) {
  put("a/top.sv",
      "`include \"regs.svh\"\nmodule memo_chip import alpha::*; (input logic clk);\n"
      "  // unused u(clk);\n  initial $display(\"unused u(\");\n"
      "  bus b();\n  core #(.N(`WIDTH)) cores[1:0] (clk);\nendmodule");
  put("a/alpha.sv", "package alpha; import omega::*; endpackage");
  put("a/omega.sv", "package omega; endpackage");
  put("a/late.sv", "package late; endpackage");
  put("a/inc/regs.svh", "typedef late::t reg_t;");
  put("a/sub/core.v", "module core(input clk); wire tb; endmodule");
  put("a/sub/bus.sv", "interface bus; endinterface");
  put("a/widths.v", "`define WIDTH 4");
  put("a/unused.v", "module unused(input clk); this does not compile");
  put("a/tb.sv", "`define WIDTH_TOO 1\nmodule tb; memo_chip chip(); endmodule");
  put("a/sim/core.v", "module core(input clk); endmodule");
  put("a/.backup/core.v", "module core(input clk); endmodule");
  CHECK(symlink("..", "a/sub/loop") == 0);
  CHECK_CONTAINS(design_of("a"),
                 "memo_chip: a/widths.v a/omega.sv a/alpha.sv a/late.sv a/top.sv a/sub/bus.sv "
                 "a/sub/core.v -Ia/inc (2005);");
  put("a/old/core.v", "module core(input clk); endmodule");
  CHECK_CONTAINS(design_of("a"), "core could come from");
}

static void the_top_may_have_another_name(void) {
  put("b/card.v", "module card(input clk); part p(.clk(clk)); endmodule");
  put("b/part.v", "module part(clk); input clk; always_ff @(posedge clk); endmodule");
  put("b/card_tb.v", "module card_tb(); card c(); endmodule");
  CHECK_CONTAINS(design_of("b"), "card: b/card.v b/part.v;");
  put("b/spare.v", "module spare(input clk); endmodule");
  CHECK_CONTAINS(design_of("b"), "b has no module memo_chip to say which is the chip: card, spare");
  CHECK_CONTAINS(design_of("b/card.v"), "card: b/card.v b/part.v;");
  CHECK_CONTAINS(design_of("b/spare.v"), "spare: b/spare.v (2005);");
  put("empty/notes.txt", "");
  CHECK_CONTAINS(design_of("empty"), "nor any .v or .sv file");
  CHECK_CONTAINS(design_of("nowhere.f"), "nowhere.f: cannot read");
}

static void two_headers_of_one_name_are_refused(void) {
  put("c/top.v", "`include \"defs.vh\"\nmodule memo_chip(input a); sub s(a); endmodule");
  put("c/defs.vh", "");
  put("c/sub/sub.v", "`include \"defs.vh\"\nmodule sub(input a); endmodule");
  CHECK_CONTAINS(design_of("c"), "memo_chip: c/sub/sub.v c/top.v -Ic (2005);");
  put("c/sub/defs.vh", "");
  CHECK_CONTAINS(design_of("c"), "defs.vh could come from");
}

static void a_list_is_read_as_simulators_read_it(void) {
  put("d/rtl/top.sv", "module memo_chip(input a); gate g(a); endmodule");
  put("d/rtl/with space.sv", "");
  put("d/more/x1.sv", "");
  put("d/more/x2.sv", "");
  put("d/more/inner.f", "x*.sv");
  put("d/cells/gate.vlib", "module gate(input a); endmodule");
  put("d/lib.sv", "");
  put("from-here.sv", "");
  CHECK(setenv("MEMOSIM_TEST_FOLDER", "rtl", 1) == 0);
  put("d/chip.f",
      "\xEF\xBB\xBF// a comment\r\n# another\r\n/* and\r\n more.v */ +incdir+rtl+absent+more\r\n"
      "+define+A=1+B -DC=\"x y\" -GN=3 -sv -Wall --top-module tb -timescale 1ns/1ps\r\n"
      "${MEMOSIM_TEST_FOLDER}/top.sv $(MEMOSIM_TEST_FOLDER)\\top.sv \"rtl/with space.sv\" \\\r\n"
      "-F more/inner.f -v lib.sv -y\tcells +libext+.vlib from-here.sv // last.v\r\n");
  CHECK_CONTAINS(design_of("d/chip.f"),
                 "memo_chip: d/rtl/top.sv d/rtl/with space.sv d/more/x1.sv d/more/x2.sv "
                 "from-here.sv d/cells/gate.vlib -vd/lib.sv -Id/rtl -Id/more -Id/cells -Id -I. "
                 "-DA=1 -DB -DC=\"x y\" -GN=3;");
}

static void the_value_of_an_ignored_option_is_no_source(void) {
  put("e/top.v", "module memo_chip(input a); endmodule");
  put("e/odd.vp", "module odd(input a); endmodule");
  put("e/sim.log", "");
  put("e/vcs.args",
      "-cm line+tgl -l sim.log -P a.tab b.a\n-debug top.v\n-lca odd.vp -access\n rwc");
  CHECK_CONTAINS(design_of("e/vcs.args"), "memo_chip: e/top.v e/odd.vp -Ie (2005);");
}

static void brackets_in_a_folder_are_no_wildcard(void) {
  put("f[1]/v[2]/top1.v", "module memo_chip(input a); endmodule");
  put("f[1]/x1.v", "");
  put("f[1]/x3.v", "");
  put("f[1]/chip.f", "v[2]/*.v x[12]*.v");
  CHECK_CONTAINS(design_of("f[1]/chip.f"), "memo_chip: f[1]/v[2]/top1.v f[1]/x1.v (2005);");
}

static void lists_that_multiply_are_refused(void) {
  for (int i = 0; i <= 12; i++) {
    char name[16], text[100] = "";
    for (int k = 0; i < 12 && k < 8; k++) {
      string_append(text, sizeof text, "-f %d.f ", i + 1);
    }
    snprintf(name, sizeof name, "g/%d.f", i);
    put(name, text);
  }
  CHECK_CONTAINS(design_of("g/0.f"), "the lists name each other over 2000 times");
}

static void a_bad_list_names_its_line(void) {
  static const char *const CASES[][2] = {
      {"\nabsent.v", "bad.f:2: absent.v: not found"},
      {"$MEMOSIM_UNSET/a.v", "bad.f:1: the environment variable 'MEMOSIM_UNSET' is not set"},
      {"-f bad.f", "name each other without end"},
      {"-y", "-y needs a value"},
      {"core.cpp", "only Verilog, SystemVerilog and VHDL"},
      {"/* one\n*/ /* two\n\n", "bad.f:2: this comment is not closed"},
      {"\"a.v", "bad.f:1: a quote is not closed"},
      {"-ignored absent.sv", "absent.sv: not found"},
      {"*.vlog", "matches no file"},
      {"// nothing", "names no source file"}};
  for (size_t i = 0; i < sizeof CASES / sizeof CASES[0]; i++) {
    put("bad.f", CASES[i][0]);
    CHECK_CONTAINS(design_of("bad.f"), CASES[i][1]);
  }
}

int main(void) {
  CHECK(mkdtemp(root) != NULL && chdir(root) == 0);
  RUN(a_folder_gives_what_its_top_needs_in_order);
  RUN(the_top_may_have_another_name);
  RUN(two_headers_of_one_name_are_refused);
  RUN(a_list_is_read_as_simulators_read_it);
  RUN(the_value_of_an_ignored_option_is_no_source);
  RUN(brackets_in_a_folder_are_no_wildcard);
  RUN(lists_that_multiply_are_refused);
  RUN(a_bad_list_names_its_line);
  build_cache_remove(root);
  return check_verdict();
}
