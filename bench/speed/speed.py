#!/usr/bin/python3
"""Measures memosim beside other ways to simulate the same RTL, side by side in one run."""
import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

HERE = Path(__file__).resolve().parent
OWN_CHIP = HERE.parent / "examples" / "second-memo"
LIVES = 10_000
REPEAT_MARK = "# Repeated from here.\n"

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """A contestant failed, so it has no speed."""


@dataclass(frozen=True)
class Finished:
    output: str
    wall_s: float
    cpu_s: float
    peak_mb: float = 0.0


def execute(command: Command) -> Finished:
    start_s = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise BenchmarkError(f"{' '.join(map(str, command))} failed:\n{output}")
    return Finished(output, time.monotonic() - start_s, usage.ru_utime + usage.ru_stime)


def find(pattern: str, output: str) -> re.Match[str]:
    match = re.search(pattern, output, re.MULTILINE)
    if match is None:
        raise BenchmarkError(f"expected a line like '{pattern}' in:\n{output}")
    return match


def whole_process_rate(command: Command, verdict: str) -> float:
    """Cycles a CPU second, start-up and parsing included."""
    run = execute(command)
    return int(find(verdict + r".*?\b(\d+) cycles", run.output)[1]) / run.cpu_s


def loop_rate(command: Command) -> float:
    """Cycles a CPU second, for a baseline that times its own loop and nothing else."""
    match = find(r"^agreed (\d+) cycles (\S+) s", execute(command).output)
    return int(match[1]) / float(match[2])


def contestants(build: Path, folder: Path) -> dict[str, Callable[[], float]]:
    """Each repeats its workload often enough to run for about a second."""
    def script(workload: str, repeats: int) -> Path:
        path = folder / f"{workload}-{repeats}.script"
        once, _, text = (HERE / f"{workload}.script").read_text().rpartition(REPEAT_MARK)
        lines = text.splitlines(keepends=True)
        path.write_text(once + "".join(line for line in lines if line[0] != "#") * repeats)
        return path

    def stimulus(workload: str, repeats: int) -> Path:
        path = folder / f"{workload}-{repeats}.stimulus"
        execute([build / "memosim", "run", script(workload, repeats), "--quiet",
                 "--stimulus", path])
        return path

    def memosim(sim: str, workload: str, repeats: int) -> Callable[[], float]:
        command: Command = [build / "memosim", "run", script(workload, repeats), "--quiet",
                            "--sim", sim]
        return lambda: whole_process_rate(command, "^PASS")

    def baseline(program: str, workload: str, repeats: int) -> Callable[[], float]:
        command: Command = [build / program, stimulus(workload, repeats)]
        return lambda: loop_rate(command)

    icarus: Command = ["vvp", "-n", build / "icarus" / "rtl.vvp",
                       f"+stimulus={stimulus('workload', 1)}"]
    execute([sys.executable, HERE.parent / "signoff" / "icarus_replay.py", "--build-dir", build])
    return {
        "bare RTL": baseline("bare_replay", "workload", 30),
        "lockstep": memosim("both", "workload", 30),
        "model alone": memosim("model", "workload", 6000),
        "SystemC sc_clock": baseline("systemc_baseline", "workload", 5),
        "Icarus": lambda: whole_process_rate(icarus, "^agreed"),
        "rapid bare RTL": baseline("bare_replay", "rapid", 300),  # as much as one file may hold
        "rapid lockstep": memosim("both", "rapid", 1500),
        "rapid model": memosim("model", "rapid", 15_000),
    }


def print_ratio(name: str, values: Sequence[float], target: str) -> None:
    spread = f"{min(values):.2f} to {max(values):.2f}" if len(values) > 1 else ""
    print(f"  {name:<36}{statistics.median(values):>9.2f}   {target:<12}{spread}")


def compare_simulators(build: Path, folder: Path, rounds: int) -> None:
    measures = contestants(build, folder)
    rates: dict[str, list[float]] = {name: [] for name in measures}
    # Taking turns spreads the machine's changing speed over all of them.
    for _ in range(rounds):
        for name, measure in measures.items():
            rates[name].append(measure())
    print(f"Million cycles a CPU second, median of {rounds}")
    for name, values in rates.items():
        print(f"  {name:<36}{statistics.median(values) / 1e6:>9.2f}")
    print(f"{'Ratio':<41}median   target      range")
    for ours, other, target in [
            ("lockstep", "bare RTL", 0.9), ("lockstep", "SystemC sc_clock", 5),
            ("lockstep", "Icarus", 50), ("model alone", "bare RTL", 200),
            ("rapid lockstep", "rapid bare RTL", 0.9), ("rapid model", "rapid bare RTL", 30)]:
        print_ratio(f"{ours} / {other}", [a / b for a, b in zip(rates[ours], rates[other])],
                    f"{target}")


def compare_engines(build: Path, lives: int) -> None:
    def regress(engine: str, count: int, jobs: int) -> Finished:
        # A child of this process would start out as large as Python, and report that as its peak.
        run = execute(["time", "-f", "peak %M", build / "memosim", "regress", "--json", "--engine",
                       engine, "--count", str(count), "--jobs", str(jobs)])
        find(f'"engine":"{engine}"', run.output)
        return replace(run, peak_mb=int(find(r"^peak (\d+)", run.output)[1]) / 1024)

    regress("lanes", 1, 1)  # builds them, unless the cache has them
    # One run of the lanes on each side of Verilator's evens out the machine's drift.
    first = regress("lanes", lives, 1), regress("lanes", lives, 2)
    reference = regress("verilator", lives, 1)
    pairs = [first, (regress("lanes", lives, 1), regress("lanes", lives, 2))]
    longer = regress("lanes", 10 * lives, 2)
    digests = {tuple(re.findall(r'"digest":"(\w+)"', run.output))
               for run in (reference, *pairs[0], *pairs[1])}
    if len(digests) != 1:
        raise BenchmarkError(f"the engines give different digests: {digests}")
    print(f"regress, {lives:,} lives and the sweeps, in {find(r'ran in (.*?);', longer.output)[1]}")
    print_ratio("CPU seconds, Verilator", [reference.cpu_s], "")
    print_ratio("CPU seconds, lanes", [one.cpu_s for one, _ in pairs], "")
    print_ratio("lanes / Verilator, one job",
                [reference.cpu_s / one.cpu_s for one, _ in pairs], "12")
    print_ratio("two jobs / one, in wall time",
                [one.wall_s / two.wall_s for one, two in pairs], "1.9")
    print_ratio("peak MB of a process", [two.peak_mb for _, two in pairs], "under 300")
    print_ratio("the same, ten times the lives", [longer.peak_mb], "flat")
    print_ratio("wall time, ten times the lives", [longer.wall_s / two.wall_s for _, two in pairs],
                "10")


def compare_on_own_chip(build: Path, lives: int) -> None:
    """Verilator's tear cuts only at samples, and that of the lanes at every cycle."""
    def run(engine: str, *words: str) -> Finished:
        done = execute(["time", "-f", "peak %M", build / "memosim", *words, "--rtl", OWN_CHIP,
                        "--limits", "datasheet", "--engine", engine, "--jobs", "1"])
        if "using Verilator" in done.output:
            raise BenchmarkError(f"the lanes did not run:\n{done.output}")
        return replace(done, peak_mb=int(find(r"^peak (\d+)", done.output)[1]) / 1024)

    run("lanes", "regress", "--life", "1")  # builds both engines, unless the cache has them
    print(f"{OWN_CHIP.name} by the datasheet, on one job")
    for words, target in [(("regress", "--count", str(lives)), "15"), (("conform",), "10"),
                          (("tear",), "1")]:
        ours, reference = run("lanes", *words), run("verilator", *words)
        if len({tuple(re.findall(r"digest (\w+)", each.output)) for each in (ours, reference)}) > 1:
            raise BenchmarkError("the engines give different digests")
        print_ratio(f"{words[0]}: CPU seconds, Verilator", [reference.cpu_s], "")
        print_ratio(f"{words[0]}: lanes / Verilator", [reference.cpu_s / ours.cpu_s], target)
        print_ratio(f"{words[0]}: peak MB, lanes", [ours.peak_mb], "under 300")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build-dir", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 100), metavar="N")
    parser.add_argument("--lives", type=int, default=LIVES, metavar="N")
    options = parser.parse_args()
    build = options.build_dir.resolve()
    try:
        with tempfile.TemporaryDirectory() as folder:
            compare_simulators(build, Path(folder), options.rounds)
        compare_engines(build, options.lives)
        compare_on_own_chip(build, options.lives)
    except (BenchmarkError, OSError) as error:
        print(f"speed: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
