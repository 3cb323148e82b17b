"""Synthesis to the OSU 0.35 um cells, and static timing of the netlist."""

import re
import shutil

from ..design import RTL_DIR
from ..job import Job, StepError, find
from ..tools import OSU035_LIBERTY

SYNTH_DIR = RTL_DIR / "synth"
# check_setup counts these: the reset synchroniser's tied input, and the I/O synchroniser's.
OPEN_ENDPOINTS = 2


def prepare(job: Job) -> None:
    job.fetch(SYNTH_DIR.iterdir())
    shutil.copyfile(OSU035_LIBERTY.name, job.folder / "cells.lib")


def fetch_netlist(job: Job) -> str:
    return job.fetch([job.folder.parent / "synthesis" / "netlist.v"])[0]


def synthesise(job: Job) -> str:
    prepare(job)
    job.yosys(f"read_verilog -sv {' '.join(job.fetch(job.design.sources))}",
              "script design_rules.ys", "script osu035.ys")
    report = job.read("area.txt")
    cells = dict(re.findall(r"^ {5}(\S+) +(\d+)$", report, re.MULTILINE))
    if strays := [cell for cell in cells if cell.startswith("$") or cell == "LATCH"]:
        raise StepError(f"the netlist holds {', '.join(strays)}", report)
    area_um2 = float(find(r"Chip area for .*: ([\d.]+)$", report, "area")[1])
    flip_flops = sum(int(count) for cell, count in cells.items() if cell.startswith("DFF"))
    job.table("Cells", "Cell", "Count").extend(cells.items())
    job.pages.append("netlist.v")
    return (f"{sum(map(int, cells.values())):,} OSU 0.35 um cells, {flip_flops} of them "
            f"flip-flops, in {area_um2 / 1e6:.3f} mm2 before layout")


def judge_timing(report: str) -> tuple[float, float]:
    """The worst setup and hold slack in ns. OpenSTA prints them even after an error."""
    for line in re.findall(r"^(?:Error|Warning).*", report, re.MULTILINE):
        if line != f"Warning: There are {OPEN_ENDPOINTS} unconstrained endpoints.":
            raise StepError(f"OpenSTA: {line}")
    setup_ns, hold_ns = (float(find(rf"^{check} slack (-?\d+\.\d+)$", report, f"{check} slack")[1])
                         for check in ("setup", "hold"))
    if min(setup_ns, hold_ns) < 0 or "VIOLATED" in report:
        raise StepError(f"timing is not met: setup slack {setup_ns:.2f} ns, hold slack "
                        f"{hold_ns:.2f} ns", "\n".join(re.findall(".*VIOLATED.*", report)))
    return setup_ns, hold_ns


def time_netlist(job: Job) -> str:
    prepare(job)
    flip_flops = len(re.findall(r"^ +DFF", job.read(fetch_netlist(job)), re.MULTILINE))
    report = job.run("sta", "-no_init", "-no_splash", "-exit", "timing.tcl")
    setup_ns, hold_ns = judge_timing(report)
    timed = int(find(r"^registers (\d+)$", report, "register count")[1])
    if timed != flip_flops:
        raise StepError(f"OpenSTA timed {timed} of {flip_flops} flip-flops", report)
    period_ns = float(find(r"^period ([\d.]+)$", report, "clock period")[1])
    longest_ns = float(find(r"^ +([\d.]+) +data arrival time$",
                            report.partition("between registers")[2], "longest path")[1])
    return (f"met at {1000 / period_ns:g} MHz: setup slack {setup_ns:.1f} ns, hold slack "
            f"{hold_ns:.2f} ns; the longest path between registers takes {longest_ns:.1f} ns")
