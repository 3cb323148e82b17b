"""The steps that read the source: building the program from it, and lint."""

from ..design import RTL_DIR
from ..job import Job
from ..tools import first_line


def build(job: Job) -> str:
    """A stale program would have the other steps judge an older design."""
    job.run("cmake", "--build", job.design.build_dir, "--target", "memosim", "mutation_scout",
            "covered_chip")
    return f"{first_line(job.design.memosim, '--version')} is up to date with the RTL"


def lint(job: Job) -> str:
    sources = job.fetch(job.design.sources)
    job.run("verilator", "--lint-only", "-Wall", "--top-module", "memo_chip", *sources)
    job.run("verilator", "--lint-only", "-Wall", RTL_DIR / "fpga" / "memo_ram_eeprom.sv")
    job.fetch([RTL_DIR / "synth" / "design_rules.ys"])
    job.yosys(f"read_verilog -sv {' '.join(sources)}", "script design_rules.ys")
    waivers = sum(job.read(source).count("lint_off") for source in sources)
    return (f"no warning from Verilator -Wall, with {waivers} waivers; no latch, loop, undriven "
            "net or register without reset")
