"""signoff.py never calls a missing tool, a timeout or a skipped step a pass."""

import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

ROOT = pathlib.Path(sys.argv[1])


class FlowTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.build = pathlib.Path(scratch.name)
        self.rtl = self.build / "my <rtl> & more"
        self.rtl.mkdir()
        for source in (ROOT / "rtl").glob("*.sv"):
            shutil.copy(source, self.rtl)
        (self.build / "CMakeCache.txt").write_text(
            f"MEMOSIM_RTL:STRING={self.rtl}\nCMAKE_HOME_DIRECTORY:INTERNAL={ROOT}\n")

    def sign_off(self, status, *options, **environment):
        run = subprocess.run(
            [sys.executable, "-B", ROOT / "bench/signoff/signoff.py", "--build-dir", self.build,
             *options], capture_output=True, text=True, env=os.environ | environment, check=False)
        self.assertEqual(run.returncode, status, run.stdout + run.stderr)
        return run.stdout + run.stderr

    def page(self):
        return (self.build / "signoff/index.html").read_text()

    def edit(self, name, old, new):
        text = (self.rtl / name).read_text()
        self.assertIn(old, text)
        (self.rtl / name).write_text(text.replace(old, new))

    def tool(self, name, script):
        """A PATH on which this script stands in for the tool."""
        path = self.build / name
        path.write_text(f"#!/bin/sh\n[ $# = 1 ] && exit\n{script}\n")
        path.chmod(0o755)
        return f"{self.build}:{os.environ['PATH']}"

    def test_some_steps_are_no_sign_off(self):
        output = self.sign_off(3, "--only", "lint")
        self.assertRegex(output, r"(?m)^PASS +lint")
        self.assertRegex(output, r"(?m)^INCOMPLETE: 1 of ")
        self.assertIn("<title>Memo sign-off: INCOMPLETE", self.page())
        self.assertIn("my &lt;rtl&gt; &amp; more", self.page())
        self.assertIn("Verilator 5", self.page())

    def test_a_missing_tool_is_named_first_and_fails_but_stops_no_other_step(self):
        output = self.sign_off(1, "--only", "lint,equivalence", MEMOSIM_OSU035=str(self.build))
        self.assertRegex(output, r"^MISSING TOOL +synthesis .*qflow-tech-osu035.*--liberty\)\n"
                                 r"SKIPPED +equivalence .*\nPASS +lint")
        self.assertIn("a tool is missing for synthesis", output)
        self.assertIn("<title>Memo sign-off: FAIL", self.page())

    def test_a_missing_database_is_a_missing_tool(self):
        output = self.sign_off(1, "--only", "fpga", PATH=self.tool("icetime", "true"))
        self.assertRegex(output, r"MISSING TOOL +fpga .*chipdb-5k.txt .*fpga-icestorm-chipdb")

    def test_a_folder_of_other_files_is_left_alone(self):
        (self.build / "mine/lint").mkdir(parents=True)
        self.assertIn("another --out",
                      self.sign_off(2, "--only", "lint", "--out", self.build / "mine"))
        self.assertTrue((self.build / "mine/lint").is_dir())

    def test_a_tool_that_hangs_times_out(self):
        output = self.sign_off(1, "--only", "lint", "--timeout", "1",
                               PATH=self.tool("verilator", "sleep 600"))
        self.assertRegex(output, r"TIMEOUT +lint")

    def test_a_silent_prover_proves_nothing(self):
        path = self.tool("yosys", "echo .inputs a >model.blif; echo .outputs b >>model.blif")
        self.tool("yosys-abc", "true")
        self.assertIn("gives no verdict", self.sign_off(1, "--only", "proofs", PATH=path))

    def test_a_change_during_the_run_voids_it(self):
        path = self.tool("verilator", f"echo >>'{self.rtl}/memo_io.sv'")
        self.assertIn("the RTL changed", self.sign_off(1, "--only", "lint", PATH=path))

    def test_lint_finds_a_latch(self):
        self.edit("memo_io.sv", "assign level_o =", "always_latch if (pull_i) level_o =")
        self.assertRegex(self.sign_off(1, "--only", "lint"), r"memo_io.sv:\d+: LATCH: ")

    def test_the_proofs_find_a_right_too_many_and_a_code_that_is_copied(self):
        self.edit("memo_rules.sv", "!conditions[2] && holder", "!conditions[2]")
        self.edit("memo_command.sv", "[5:0], data_i}", "[5:0], data_i == 1 ? word_i : data_i}")
        output = self.sign_off(1, "--only", "proofs", "--quick")
        self.assertRegex(output, r"FAIL +proofs .* not proved.* action_permitted.* update_in_step")

    def test_bad_usage(self):
        self.assertIn("no step 'lnit'", self.sign_off(2, "--only", "lnit"))
        self.assertIn("need --rtl", self.sign_off(2, "--limits", "datasheet"))
        (self.build / "CMakeCache.txt").unlink()
        self.assertIn("./run build", self.sign_off(2))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
