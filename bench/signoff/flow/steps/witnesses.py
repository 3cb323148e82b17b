"""Shows that the proofs are not vacuous: real traces reach every cover and expose every bug.

These lie up to 300,000 cycles deep, far beyond a bounded search. So Icarus runs the formal model
itself, with its free inputs taken from a recorded run.
"""

import re

from ..formal import Property, elaborate, load_properties
from ..job import Job, StepError
from ..replay import SCRIPTS_DIR, TESTBENCH_DIR, Stimulus, compile_bench, record

QUICK_BUGS = ("io_drive", "tolerance")


def simulate(job: Job, top: str, stimulus: Stimulus,
             bug: Property | None = None) -> tuple[list[str], dict[str, int]]:
    """The model's flags, and the cycle at which each that rose first did."""
    job.yosys(*elaborate(job, top, bug), "write_verilog -noattr model.v")
    flags = re.findall(r"^ *output \\(\S+) ;$", job.read("model.v"), re.MULTILINE)
    wires = ", ".join(f"dut.\\{flag} " for flag in reversed(flags))
    job.write("flags.vh", f"flag_watcher #({len(flags)}) watcher (clk, cycle, {{{wires}}});\n")
    compile_bench(job, "model.vvp", f"{top}_witness", "model.v", TESTBENCH_DIR / "flag_watcher.v")
    stop = flags.index(f"{bug.name}.{bug.breaks}.failed") if bug else -1
    output = job.run("vvp", "-n", "model.vvp", f"+stimulus={stimulus.path}", f"+stop={stop}")
    risen: dict[str, int] = {}
    for cycle, values in re.findall(r"^cycle (\d+) flags (\w+)$", output, re.MULTILINE):
        for flag, value in zip(flags, reversed(values), strict=True):
            if value not in "01":
                raise StepError(f"{flag} is unknown at cycle {cycle}")
            if value == "1":
                risen.setdefault(flag, int(cycle))
    return flags, risen


def show_witnesses(job: Job) -> str:
    properties = load_properties()
    stimulus = record(job, SCRIPTS_DIR / "witness.script")
    bugs = job.table("Planted bugs", "Property", "Bug", "Breaks", "At cycle")
    covers = job.table("Covers", "Property", "Cover", "Reached at cycle")
    for top in dict.fromkeys(each.top for each in properties):
        flags, risen = simulate(job, top, stimulus)
        for flag, cycle in risen.items():
            if flag.endswith(".failed"):
                raise StepError(f"{flag} at cycle {cycle}, with no bug planted")
        for each in (each for each in properties if each.top == top):
            for cover in each.own(flags, ".reached"):
                if cover not in risen:
                    raise StepError(f"no witness reaches {cover.removesuffix('.reached')}")
                covers.append((each.name, cover.split(".")[1], f"{risen[cover]:,}"))
    for each in properties:
        if not job.quick or each.name in QUICK_BUGS:
            _, risen = simulate(job, each.top, stimulus, each)
            broken_at = risen.get(f"{each.name}.{each.breaks}.failed")
            if broken_at is None:
                raise StepError(f"{each.name}.{each.breaks} still holds when {each.bug}")
            bugs.append((each.name, each.bug, each.breaks, f"{broken_at:,}"))
    return (f"all {len(covers)} covers reached; {len(bugs)} planted bugs each broke their "
            "property, at real timing")
