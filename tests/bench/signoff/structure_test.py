"""Lint's rules of structure, on small designs, and the files that a team brings."""

import pathlib
import sys
import tempfile
import unittest

sys.path.insert(0, f"{sys.argv[1]}/bench/signoff")

from flow import structure  # noqa: E402
from flow.board import Board  # noqa: E402
from flow.clocks import dividers  # noqa: E402
from flow.design import Design, UsageError  # noqa: E402
from flow.job import Job  # noqa: E402
from flow.liberty import Library, load_library  # noqa: E402
from flow.lint_waivers import load_waivers, waiver_of  # noqa: E402
from flow.steps.lint import generic_gates, is_real_latch  # noqa: E402
from flow.structure import Finding  # noqa: E402

# What a test adds starts on line 7.
CHIP = """module memo_chip(input clk_i, rst_ni, vcc_ok_i, io_i, ee_busy_i, output [1:0] out_o);
  wire on = rst_ni && vcc_ok_i;
  reg [1:0] awake, line;
  wire reset_n = on && awake[1];
  always @(posedge clk_i or negedge on) if (!on) awake <= 0; else awake <= {awake[0], 1'b1};
  always @(posedge clk_i or negedge reset_n) if (!reset_n) line <= 3; else line <= {line[0], io_i};
  %s
endmodule
"""
GATE = "reg open; always @* if (!clk_i) open = ee_busy_i;\nwire gated = clk_i & open;\n"


def counter(clock="posedge clk_i", reset="reset_n", step="line[1]", output="n"):
    return (f"reg [1:0] n; always @({clock} or negedge {reset}) if (!{reset}) n <= 0; "
            f"else n <= n + {step}; assign out_o = {output};")


class StructureTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def file(self, name, text, encoding="utf-8"):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, encoding=encoding)
        return self.folder / name

    def netlist(self, body):
        source = self.file("rtl/chip.v", CHIP % body)
        return generic_gates(Job(Design(self.folder, {}, [source]), self.folder))

    def findings(self, body):
        netlist = self.netlist(body)
        found = [*structure.broken_nets(netlist), *structure.latches(netlist)]
        return {(each.rule, each.source, each.fails)
                for each in found or structure.unsynchronised(netlist)}

    def test_ordinary_clocking_is_no_fault(self):
        half = ("reg half; always @(posedge clk_i or negedge reset_n) "
                "if (!reset_n) half <= 0; else half <= !half;")
        for body in [GATE + counter("posedge gated"), counter("negedge clk_i"),
                     half + counter("posedge half")]:
            with self.subTest(body):
                self.assertEqual(self.findings(body), set())

    def test_each_divider_comes_after_its_source(self):
        netlist = self.netlist("reg b, a; always @(negedge a) b <= !b;"
                               "always @(posedge clk_i) a <= !a;" + counter("posedge b"))
        self.assertEqual([netlist.describe(cell) for cell in dividers(netlist, set())],
                         ["a (chip.v:7)", "b (chip.v:7)"])

    def test_each_fault_has_its_line(self):
        for rule, line, body in [
                ("LATCH", 7, GATE + counter("posedge gated", output="n ^ open")),
                ("LATCH", 7, GATE.replace("!clk_i", "line[1]") + counter("posedge gated")),
                ("UNDRIVEN", 8, "\nwire loose;\n" + counter(step="loose")),
                ("MULTIDRIVEN", 8, "wire two;\nassign two = !line[1]; assign two = !ee_busy_i;\n"
                 + counter(step="two")),
                ("UNOPTFLAT", 8, "wire ring;\nassign ring = ring ^ line[1];\n"
                 + counter(step="ring")),
                ("NOSYNC", 8, "\n" + counter(step="io_i"))]:
            with self.subTest(body):
                self.assertEqual(self.findings(body), {(rule, f"chip.v:{line}", True)})

    def test_one_stage_and_a_raw_reset_are_only_reported(self):
        self.assertEqual(self.findings(counter(step="line[0]")), {("NOSYNC", "chip.v:6", False)})
        self.assertEqual(self.findings(counter(reset="on", step="1")),
                         {("NOSYNC", "chip.v:7", False)})
        # This one stays as it is until the synchronised reset ends.
        self.assertEqual(self.findings(counter(reset="on", step="!line[1]")), set())

    def test_a_register_without_reset(self):
        netlist = self.netlist("reg [1:0] n; always @(posedge clk_i) n <= line; assign out_o = n;")
        self.assertEqual(sorted(map(str, structure.registers_without_reset(netlist))),
                         [f"chip.v:7: NORESET: n[{bit}] has no reset" for bit in (0, 1)])

    def test_which_of_verilators_latches_are_real(self):
        source = self.file("a.sv", "if (go) begin automatic logic t = a; end\n"
                           "always @* if (!CK) l = E; assign G = CK & l;\n"
                           "always @* if (go) held = a; assign y = go & held;\n")
        self.assertEqual([is_real_latch(Finding("LATCH", f"{source}:1", f"signal 'top.b.{name}'"))
                          for name in ("t", "l", "held")], [False, False, True])

    def test_a_waiver_covers_only_what_it_names(self):
        waivers = load_waivers(self.file("w.vlt", """`verilator_config
            /* two
               lines */
            lint_off -rule LATCH -file "*/hold.v" -lines 3 - 5  // meant
            lint_off -rule UNUSED -match "*'spare[?]'*"
            lint_on -rule LATCH -file "rtl/hold.v" -lines 5
            coverage_off -file "*"
            """, "utf-16"))
        for rule, source, text, place in [
                ("LATCH", "rtl/hold.v:4", "", "w.vlt:4"), ("LATCH", "rtl/hold.v:5", "", None),
                ("LATCH", "rtl/hold.v:6", "", None), ("LATCH", "rtl/uphold.v:4", "", None),
                ("NOSYNC", "rtl/hold.v:4", "", None),
                ("UNUSEDSIGNAL", "a.v:1", "not used: 'spare[2]'", "w.vlt:5"),
                ("UNUSEDSIGNAL", "a.v:1", "not used: 'spare'", None)]:
            waiver = waiver_of(Finding(rule, source, text), waivers)
            self.assertEqual(waiver and waiver.place, place, (rule, source, text))
        for text in ["\nwaive LATCH", "\nlint_off -rule", "\nlint_off -lines x",
                     '\nlint_off -file "a']:
            with self.subTest(text), self.assertRaisesRegex(UsageError, "w.vlt:2: "):
                load_waivers(self.file("w.vlt", text))

    def test_a_library_in_other_units_and_quotes(self):
        library = Library('''library ("x") { capacitive_load_unit (1, ff); /* cell (no) { */
            cell ("PAD_in") { pad_cell : true; }
            cell ("lat") { latch ("IQ", "IQN") { data_in : "D"; enable : "!GN"; }
              pin ("D") { direction : "input"; capacitance : 2.5 ; }
              pin ("GN") { direction : input; }
              pin ("Q") { direction : output; function : "IQ"; } } }''')
        self.assertEqual(library.loads_pf, {("lat", "D"): 0.0025})
        self.assertEqual(library.latch(), ("lat", "$_DLATCH_N_", {"D": "D", "E": "GN", "Q": "Q"}))
        self.assertNotIn("PAD_in", library.text)
        for text, cause in [("", "no Liberty"), ("library (x) {\ncell (a) {", "line 2 never ends"),
                            ("library (x) { }", "needs a buffer")]:
            with self.subTest(cause), self.assertRaisesRegex(UsageError, cause):
                load_library(self.file("x.lib", text))

    def test_a_pin_file_must_place_each_contact_once(self):
        good = "set_io -nowarn clk_i J3\nset_io rst_ni 2 # x\nset_io vcc_ok_i 3\nset_io key 9\n"
        self.assertEqual(Board(pin_file=self.file("a.pcf", good + "set_io io 4")).pins(),
                         {"clk_i": "J3", "rst_ni": "2", "vcc_ok_i": "3", "io": "4"})
        for last, cause in [("", "no set_io line for io"), ("set_io io 3", "a.pcf:5: .* twice"),
                            ("set_io io", "a.pcf:5: expected")]:
            with self.subTest(cause), self.assertRaisesRegex(UsageError, cause):
                Board(pin_file=self.file("a.pcf", good + last)).pins()


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
