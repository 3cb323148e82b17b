"""Recording memosim's pins as a stimulus file, and replaying one in Icarus."""

import re
from dataclasses import dataclass
from pathlib import Path

from .design import BENCH_DIR, SIGNOFF_DIR
from .job import Argument, Job, StepError, find

EXAMPLES_DIR = BENCH_DIR / "examples"
TESTBENCH_DIR = SIGNOFF_DIR / "testbench"
SCRIPTS_DIR = SIGNOFF_DIR / "scripts"


@dataclass(frozen=True)
class Stimulus:
    path: Path
    cycles: int


def load_stimulus(path: Path) -> Stimulus:
    """Raises ValueError for a file that `memosim run --stimulus` did not write."""
    lines = path.read_text(errors="replace").splitlines()
    if lines[:1] != ["memosim-stimulus 1"]:
        raise ValueError(f"{path}:1: not a file that --stimulus writes")
    cycles = 0
    for number, line in enumerate(lines[1:], 2):
        fields = line.split()
        if len(fields) != 12 or not fields[0].isdecimal() or line.strip("0123456789ABCDEF "):
            raise ValueError(f"{path}:{number}: not a line that --stimulus writes")
        cycles += int(fields[0])
    if cycles == 0:
        raise ValueError(f"{path}: it holds no cycle")
    return Stimulus(path.resolve(), cycles)


def join_scripts(job: Job, name: str, scripts: list[Path]) -> Path:
    """A user's chip may have another ATR or another moment of commit, and need the reader's full
    turnaround. So the model or the datasheet judges it, and the scripts' expectations do not."""
    text = "\n".join(script.read_text() for script in scripts)
    if job.design.chip and job.design.chip.judging:
        text = re.sub(r"^(expect|turnaround) .*", "", text, flags=re.MULTILINE)
    job.write(name, text)
    return job.folder / name


def card_life(job: Job) -> Path:
    """A script of the examples, from personalisation to a blocked code, with a cut and faults."""
    names = ("line-faults", "personalise", "credit", "pull-card", "block-code")
    return join_scripts(job, "life.script", [EXAMPLES_DIR / f"{name}.script" for name in names])


def script_for_icarus(job: Job) -> Path:
    if job.quick:
        return join_scripts(job, "short.script", [SCRIPTS_DIR / "short.script"])
    return card_life(job)


def record(job: Job, script: Path) -> Stimulus:
    """The script must pass, so the recorded outputs are right."""
    path = job.folder / f"{script.stem}.stimulus"
    job.run(job.design.memosim, "run", script, "--quiet", "--stimulus", path)
    return load_stimulus(path)


def compile_bench(job: Job, program: str, bench: str, *arguments: Argument) -> None:
    job.run("iverilog", "-g2005", "-o", program, "-s", bench, *arguments,
            TESTBENCH_DIR / "stimulus_player.v", TESTBENCH_DIR / f"{bench}.v")


def compile_rtl_replay(job: Job) -> str:
    """Icarus 11 cannot read the packages, so Yosys elaborates them, with no optimisation."""
    job.yosys(f"read_verilog -sv {' '.join(job.fetch(job.design.sources))}",
              "hierarchy -check -top memo_chip", "proc", "opt_clean",
              "write_verilog -noattr elaborated.v")
    compile_bench(job, "rtl.vvp", "chip_replay", "elaborated.v")
    return "rtl.vvp"


def replay(job: Job, program: str, stimulus: Stimulus) -> None:
    """Passes only if the bench says that it compared every cycle of the file."""
    output = job.run("vvp", "-n", program, f"+stimulus={stimulus.path}")
    verdict = find(r"^(agreed on (\d+) cycles|cycle \d+: .*)$", output, "verdict")
    if verdict[2] is None:
        raise StepError(f"{program} on {stimulus.path.name}: {verdict[1]}", output)
    if int(verdict[2]) != stimulus.cycles:
        raise StepError(f"{program} compared {verdict[2]} of {stimulus.cycles} cycles", output)
