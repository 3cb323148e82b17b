"""Static timing of the netlist, and its electrical limits."""

import json
import re
from collections.abc import Collection
from dataclasses import dataclass

from ..constraints import constraints, with_own_ports
from ..job import Job, StepError, find
from ..liberty import Library
from ..netlist import TOP, Netlist
from .asic import READ_CELL_PINS, WRITE_NETLIST, mapped_netlist, prepare

CONSTRAINTS = "constraints.tcl"
OPEN_ENDPOINTS = r"Warning: There (?:are|is) (\d+) unconstrained endpoints?\."
OPEN_PORTS = r"Warning: There (?:are|is) (\d+) \w+ ports? missing set_\w+_delay\."
# The reset synchroniser's tied input, and the I/O synchroniser's.
OWN_OPEN_ENDPOINTS = 2

# Each check, and a constraint that must make it fail at any clock of 10 kHz or more.
HARSHER_SETUP = ("set_clock_uncertainty -setup 1e5 [all_clocks]; "
                 "set_clock_gating_check -setup 1e5")
HARSHER_HOLD = "set_clock_uncertainty -hold 1e5 [all_clocks]; set_clock_gating_check -hold 1e5"
HARSHER_LOADS = "set_load 50 [all_outputs]"
HARSHER = {
    "setup": HARSHER_SETUP, "hold": HARSHER_HOLD,
    "recovery": HARSHER_SETUP, "removal": HARSHER_HOLD,
    "gating setup": HARSHER_SETUP, "gating hold": HARSHER_HOLD,
    "pulse width": "set_min_pulse_width 1e5 [all_clocks]",
    "transition": HARSHER_LOADS, "capacitance": HARSHER_LOADS,
}
GATING = ("gating setup", "gating hold")


@dataclass(frozen=True)
class Worst:
    """The worst case of one check."""

    pin: str
    limit: float
    actual: float
    slack: float
    met: bool
    unit: str = "ns"


def worst_load(section: str, library: Library) -> Worst | None:
    loads = []
    for pin, cell, load in re.findall(r"^(\S+) (\w+) ([\d.e-]+)$", section, re.MULTILINE):
        if limit_pf := library.limits_pf.get((cell, pin.rpartition("/")[2])):
            load_pf = float(load)
            loads.append(Worst(pin, limit_pf, load_pf, limit_pf - load_pf, load_pf <= limit_pf,
                               "pF"))
    return min(loads, key=lambda each: each.slack) if loads else None


def worst_cases(report: str, library: Library) -> dict[str, Worst]:
    """Of each check that found something to check."""
    parts = re.split(r"^== (.*)\n", report, flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    row = r"^(\S+).*? +(-?[\d.]+) +(-?[\d.]+) +(-?[\d.]+) \((MET|VIOLATED)\)$"
    worst = {}
    for check in HARSHER:
        if rows := [Worst(pin, float(limit), float(actual), float(slack), verdict == "MET")
                    for pin, limit, actual, slack, verdict
                    in re.findall(row, sections.get(check, ""), re.MULTILINE)]:
            worst[check] = min(rows, key=lambda each: (each.met, each.slack))
    if load := worst_load(sections.get("loads", ""), library):
        worst["capacitance"] = load
    return worst


def judge_timing(report: str, library: Library, optional: Collection[str] = GATING,
                 may_leave_ports: bool = False) -> dict[str, Worst]:
    """OpenSTA prints its figures even after an error."""
    for line, items in re.findall(r"^((?:Error|Warning).*)((?:\n  \S+$)*)", report, re.MULTILINE):
        if not (re.fullmatch(OPEN_ENDPOINTS, line)
                or may_leave_ports and re.fullmatch(OPEN_PORTS, line)):
            raise StepError(" ".join(["OpenSTA:", line, *items.split()[:1]]), items.strip("\n"))
    worst = worst_cases(report, library)
    if unchecked := [check for check in HARSHER if check not in (*worst, *optional)]:
        raise StepError(f"OpenSTA made no {unchecked[0]} check", report)
    if faults := [f"{check} at {each.pin}: {each.actual:.3f} {each.unit} against {each.limit:.3f}"
                  for check, each in worst.items() if not each.met]:
        raise StepError(f"timing is not met: {'; '.join(faults)}")
    return worst


def in_source_terms(text: str, netlist: Netlist) -> str:
    """With each pin of a cell replaced by the signal and line that the cell came from."""
    return re.sub(r"\b(\w+)/\w+", lambda pin: netlist.describe(netlist.cells[pin[1]])
                  if pin[1] in netlist.cells else pin[0], text)


def write_design(job: Job, netlist: Netlist) -> None:
    chip = job.design.chip
    top = chip.top if chip and chip.sdc else TOP
    module = netlist.module
    if chip and chip.sdc and chip.contacts:
        module = with_own_ports(netlist, chip)
    job.write("timed.json", json.dumps({"modules": {top: module}}))
    job.yosys(READ_CELL_PINS, "read_json timed.json", f"{WRITE_NETLIST} timed.v")
    job.write("timing.tcl", f"set top {{{top}}}\n{job.read('timing.tcl')}")


def analyse(job: Job, lines: list[str]) -> str:
    job.write(CONSTRAINTS, "\n".join([*lines, ""]))
    return job.run("env", f"MEMOSIM_SDC={job.design.chip and job.design.chip.sdc}", "sta",
                   "-no_init", "-no_splash", "-exit", "timing.tcl")


def show_checks_failing(job: Job, library: Library, lines: list[str], checks: list[str]) -> None:
    for harsher in dict.fromkeys(HARSHER[check] for check in checks):
        worst = worst_cases(analyse(job, [*lines, harsher]), library)
        for check in checks:
            if HARSHER[check] == harsher and (check not in worst or worst[check].met):
                raise StepError(f"the {check} check does not fail even after `{harsher}`")
    job.write(CONSTRAINTS, "\n".join([*lines, ""]))


def summarise(report: str, worst: dict[str, Worst]) -> str:
    periods_ns = sorted(map(float, re.findall(r"^period ([\d.]+)$", report, re.MULTILINE)))
    longest_ns = float(find(r"^ +([\d.]+) +data arrival time$",
                            report.partition("between registers")[2], "longest path")[1])
    slacks = ", ".join(f"{check} {each.slack:.2f} {each.unit}" for check, each in worst.items())
    return (f"met at {' and '.join(f'{1000 / each:g}' for each in dict.fromkeys(periods_ns))} MHz, "
            f"with slacks of {slacks}; the tightest path between registers ends at "
            f"{longest_ns:.1f} ns")


def time_netlist(job: Job) -> str:
    library, chip = prepare(job), job.design.chip
    netlist = mapped_netlist(job, library)
    write_design(job, netlist)
    lines = constraints(netlist, library, chip)
    report = analyse(job, lines)
    job.write("timing.txt", report)
    job.pages.append("timing.txt")
    # A user's chip may have no reset that a register releases, and a library need set no limit.
    optional = [*GATING, *(["recovery", "removal"] if chip else []),
                *(["pulse width", "transition", "capacitance"]
                  if chip and (chip.sdc or chip.liberty) else [])]
    try:
        worst = judge_timing(report, library, optional, bool(chip and chip.sdc))
    except StepError as error:
        raise StepError(in_source_terms(str(error), netlist),
                        in_source_terms(error.output, netlist)) from error
    job.table("The worst case of each check", "Check", "At", "Limit", "Actual", "Slack").extend(
        (check, in_source_terms(each.pin, netlist),
         *(f"{figure:.3f} {each.unit}" for figure in (each.limit, each.actual, each.slack)))
        for check, each in worst.items())
    timed = int(find(r"^registers (\d+)$", report, "register count")[1])
    if timed != len(netlist.registers):
        raise StepError(f"OpenSTA timed {timed} of {len(netlist.registers)} registers", report)
    untimed = sum(map(int, re.findall(OPEN_ENDPOINTS, report)))
    if untimed > OWN_OPEN_ENDPOINTS and not chip:
        raise StepError(f"OpenSTA found {untimed} endpoints with no timed path", report)
    (job.folder / "delays.sdf").rename(job.folder / "netlist.sdf")
    show_checks_failing(job, library, lines, list(worst))
    notes = [summarise(report, worst),
             *(f"no {check} check" for check in optional if check not in (*worst, *GATING))]
    if chip:
        notes.append(f"{untimed} endpoints have no timed path, as when tied or fed by a contact")
    if open_ports := sum(map(int, re.findall(OPEN_PORTS, report))):
        notes.append(f"the constraints give {open_ports} ports no delay")
    return "; ".join(notes)
