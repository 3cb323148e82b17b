"""The sign-off's own judgements, on results that must not pass."""

import pathlib
import sys
import tempfile
import unittest

sys.path.insert(0, f"{sys.argv[1]}/bench/signoff")

from flow.buffering import buffer_heavy_nets  # noqa: E402
from flow.design import Design  # noqa: E402
from flow.induction import unproved, with_free_inputs  # noqa: E402
from flow.job import Job, StepError, Verdict  # noqa: E402
from flow.liberty import Library  # noqa: E402
from flow.mutation.circuit import Circuit  # noqa: E402
from flow.mutation.equivalence import Prover  # noqa: E402
from flow.mutation.knowledge import Knowledge  # noqa: E402
from flow.mutation.planting import CutChip, list_faults  # noqa: E402
from flow.outcome import Outcome  # noqa: E402
from flow.replay import Stimulus, compile_bench, replay  # noqa: E402
from flow.runner import Result  # noqa: E402
from flow.steps.mutation import judge_score  # noqa: E402
from flow.steps.timing import judge_timing  # noqa: E402

LIBRARY = Library("""library (small) {
cell (DFFSR) { pin(R) { capacitance : 0.036; } pin(Q) { max_capacitance : 0.41; } }
cell (BUFX2) { area : 3; pin(A) { direction : input; }
  pin(Y) { direction : output; function : "A"; max_capacitance : 0.83; } }
cell (BUFX4) { area : 4; pin(A) { direction : input; capacitance : 0.02; }
  pin(Y) { direction : output; function : "(A)"; max_capacitance : 1.66; } }
}""")
TIMING = """== setup
a/D (DFFSR) 90.000 1.600 88.400 (MET)
== hold
a/D (DFFSR) 0.204 0.434 0.230 (MET)
== recovery
a/R (DFFSR) 190.000 1.000 189.000 (MET)
== removal
a/R (DFFSR) 0.400 1.000 0.600 (MET)
== pulse width
a/CLK (high) 0.400 100.000 99.600 (MET)
== transition
a/R 1.200 1.100 0.100 (MET)
== loads
a/Q DFFSR 0.30
b/Q DFFSR 0.10
"""

STILL_CHIP = """
module memo_chip(input clk_i, vcc_ok_i, rst_ni, io_i, ee_busy_i, input [31:0] ee_rdata_i,
  output io_pull_o, ee_read_o, ee_req_o, ee_program_o, output [5:0] ee_addr_o,
  output [31:0] ee_wdata_o);
  reg never_reset;
  assign {io_pull_o, ee_read_o, ee_req_o, ee_program_o, ee_addr_o} = `CONTROLS;
  assign ee_wdata_o = `DATA;
endmodule
"""


# I/O comes back three cycles late, through a gate that cannot matter. A count to 3 asks for a read.
SLOW_CHIP = """
module memo_chip(input clk_i, vcc_ok_i, io_i, output io_pull_o, ee_read_o, ee_req_o, ee_program_o,
  output [5:0] ee_addr_o, output [31:0] ee_wdata_o);
  reg [2:0] line_q;
  reg [1:0] count_q;
  wire needless = io_i & line_q[1];
  always @(posedge clk_i or negedge vcc_ok_i)
    if (!vcc_ok_i) {line_q, count_q} <= 0;
    else {line_q, count_q} <= {line_q[1:0], io_i | needless, count_q + 2'd1};
  assign {io_pull_o, ee_read_o} = {line_q[2], &count_q};
  assign {ee_req_o, ee_program_o, ee_addr_o, ee_wdata_o} = 0;
endmodule
"""


class NoLemmas(Knowledge):
    def broken_lemmas(self, *_):
        return []


class JudgesTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        folder = pathlib.Path(scratch.name)
        self.job = Job(Design(folder, {}, []), folder)

    def test_a_slack_counts_only_from_a_clean_run(self):
        slacks = judge_timing(TIMING, LIBRARY)
        self.assertEqual(slacks["hold"].slack, 0.23)
        self.assertAlmostEqual(slacks["capacitance"].slack, 0.11)
        for report, cause in [
                ("Error: netlist.v, line 9 syntax error\n" + TIMING, "syntax error"),
                ("Warning: There is 1 unclocked register.\n" + TIMING, "unclocked"),
                (TIMING.replace("0.230 (MET)", "-0.000 (VIOLATED)"), "hold"),
                (TIMING.replace("0.600 (MET)", "-0.100 (VIOLATED)"), "removal"),
                (TIMING.replace("DFFSR 0.10", "DFFSR 7.29"), "capacitance at b/Q: 7.290 pF"),
                (TIMING.replace("a/R 1.200 1.100 0.100 (MET)", ""), "no transition"),
                ("", "no setup")]:
            with self.subTest(cause), self.assertRaisesRegex(StepError, cause):
                judge_timing(report, LIBRARY)

    def test_a_users_chip_never_gets_the_full_verdict(self):
        for other, verdict in [(Verdict.PASS, "PARTIAL PASS"), (Verdict.EXCUSED, "PARTIAL PASS"),
                               (Verdict.SKIPPED, "INCOMPLETE"), (Verdict.TIMEOUT, "FAIL")]:
            results = {"a": Result(None, Verdict.PASS, ""), "b": Result(None, other, "")}
            self.assertEqual(Outcome(False, results, {}, {}, True).verdict()[0], verdict)

    def test_a_step_with_a_gap_leaves_no_full_verdict(self):
        results = {"a": Result(None, Verdict.PASS, ""), "b": Result(None, Verdict.PARTIAL, "")}
        verdict, reason = Outcome(False, results, {}, {}).verdict()
        self.assertEqual((verdict, "only in part: b" in reason), ("PARTIAL PASS", True))

    def test_the_reset_tree_reaches_every_pin_and_overloads_no_driver(self):
        for count in (6, 7, 213, 1100):
            cells = {n: {"type": "DFFSR", "connections": {"R": [2]}} for n in range(count)}
            cells["root"] = {"type": "DFFSR", "connections": {"Q": [2], "R": ["1"]}}
            for cell in cells.values():
                cell["port_directions"] = {"R": "input", "Q": "output"}
            added = buffer_heavy_nets(
                {"cells": cells, "ports": {}, "netnames": {"rst_n": {"bits": [2]}}}, LIBRARY)
            pins = [cell["connections"] for name, cell in cells.items() if name != "root"]
            sources = {each["Y"][0]: each["A"][0] for each in pins if "Y" in each}
            loads = [(pin["R"][0], 0.036) if "R" in pin else (pin["A"][0], 0.02) for pin in pins]
            self.assertEqual((added, added > 0), (len(sources), count > 6))
            for net in {net for net, _ in loads}:
                self.assertLess(sum(pf for on, pf in loads if on == net), 0.25 if net == 2 else 1.1)
                while net != 2:
                    net = sources[net]

    def test_the_induction_needs_its_base_its_step_and_no_lucky_value(self):
        def unproved_in(*lines):
            delay = [".names in d0", "1 1", *(f".latch d{n} d{n + 1} 0" for n in range(9))]
            model = "\n".join([".model m", ".inputs in", ".outputs bad", *delay, *lines, ".end\n"])
            self.job.write("m.blif", with_free_inputs(model))
            return unproved(self.job, "m.blif")

        self.assertEqual(unproved_in(".latch bad bad 0"), [])
        for lines in ([".latch bad bad 1"], [".latch bad bad 2"], [".latch d9 bad 0"],
                      [".subckt $anyseq Y[0]=x", ".latch x bad 0"]):
            with self.subTest(lines):
                self.assertEqual(unproved_in(*lines), ["bad"])
        with self.assertRaisesRegex(StepError, "without a driver"):
            unproved_in(".latch nothing bad 0")

    def test_the_mutation_score_must_show_its_goal(self):
        # Wilson's interval for 199 of 200 is 0.97223 to 0.99912.
        self.assertIn("(99.50%; 97.22 to 99.92%", judge_score(199, 1, True))
        for caught, survivors in [(199, 1), (8283, 83), (0, 0)]:
            with self.subTest(caught), self.assertRaises(StepError):
                judge_score(caught, survivors, False)
        # At 99.5 %, 8,366 mutants leave 42 survivors, with a standard deviation of 6.5.
        for survivors in (42 - 20, 42 + 20):
            judge_score(8366 - survivors, survivors, False)

    def test_a_fault_that_shows_late_is_not_equivalent(self):
        source = self.job.folder / "rtl" / "memo_slow.v"
        source.parent.mkdir()
        source.write_text(SLOW_CHIP)
        job = Job(Design(self.job.folder, {}, [source]), self.job.folder)
        faults = list_faults(job, 1)
        chip = CutChip(job, faults)

        def prover(hints):
            job.write("hints.aag", hints)
            return Prover(job, chip, NoLemmas(None, Circuit(job.folder / "hints.aag")))

        honest = prover("aag 0 0 0 1 0\n1\no0 facts\n")
        doubts = honest.doubts_after_one_step(faults)
        for ending, equivalent in [("line_q[1]` 1 Y[0] const0", True),
                                   ("line_q[1]` 1 Y[0] const1", False),
                                   ("`line_q` 1 D[0] const0", False), ("2'd1` 1 Y[1] inv", False)]:
            fault = next(each for each in faults if each.name.endswith(ending))
            proved = not doubts[fault] or honest.prove_within_block(fault, doubts[fault])
            self.assertEqual(proved, equivalent, ending)
        with self.assertRaisesRegex(StepError, "calls a bit dead"):
            prover("aag 0 0 0 2 0\n1\n1\no0 facts\no1 dead_slow_line_q\n")

    def replay(self, controls, data, cycles=5):
        self.job.write("chip.v", STILL_CHIP)
        self.job.write("pins", "memosim-stimulus 1\n5 1 1 1 0 0 0 0 0 0 0 0\n")
        compile_bench(self.job, "chip.vvp", "chip_replay", f"-DCONTROLS={controls}",
                      f"-DDATA={data}", "chip.v")
        replay(self.job, "chip.vvp", Stimulus(self.job.folder / "pins", cycles))

    def test_the_four_state_replay_sees_an_x_a_difference_and_a_short_run(self):
        self.replay(0, 0)
        for arguments, cause in [((0, "never_reset"), "X or Z"), ((512, 0), "differs"),
                                 ((0, 0, 6), "5 of 6")]:
            with self.subTest(cause), self.assertRaisesRegex(StepError, cause):
                self.replay(*arguments)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
