"""Recording memosim's pins as a stimulus file, and replaying one in Icarus."""

from dataclasses import dataclass
from pathlib import Path

from .design import ROOT, SIGNOFF_DIR
from .job import Argument, Job, StepError, find

EXAMPLES_DIR = ROOT / "bench" / "examples"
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


def card_life(job: Job) -> Path:
    """A script of the examples, from personalisation to a blocked code, with a cut and faults."""
    names = ("line-faults", "personalise", "credit", "pull-card", "block-code")
    job.write("life.script",
              "\n".join((EXAMPLES_DIR / f"{name}.script").read_text() for name in names))
    return job.folder / "life.script"


def record(job: Job, script: str | Path, *options: Argument) -> Stimulus:
    """The script must pass in lockstep, so the recorded outputs are the model's too."""
    path = job.folder / f"{Path(script).stem}.stimulus"
    job.run(job.design.memosim, "run", script, "--quiet", "--stimulus", path, *options)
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
