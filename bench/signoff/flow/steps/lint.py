"""Verilator's warnings, and faults of structure that Yosys shows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .. import structure
from ..chip import FLAT, read_chip
from ..design import RTL_DIR, Chip
from ..job import Job, StepError
from ..lint_waivers import load_waivers, waiver_of
from ..netlist import Netlist, load_netlist, shortened
from ..structure import Finding


def generic_gates(job: Job) -> Netlist:
    job.yosys(*read_chip(job), "techmap", "opt_expr -keepdc", "opt_clean", "write_json gates.json")
    return load_netlist(job.folder / "gates.json")


def refuse(faults: Sequence[Finding]) -> None:
    if faults:
        more = f"; and {len(faults) - 1} more" if faults[1:] else ""
        raise StepError(f"{faults[0]}{more}", "\n".join(map(str, faults[1:20])))


def verilator_warnings(output: str) -> list[Finding]:
    found = re.findall(r"^%Warning-(\w+): (?:(.*?):(\d+):(?:\d+:)? )?(.*)", output, re.MULTILINE)
    return [Finding(rule, f"{shortened(file)}:{line}" if file else "", text, fails=False)
            for rule, file, line, text in found]


def is_real_latch(warning: Finding) -> bool:
    """Verilator also warns of a block's own variable, and of the latch in a clock gate."""
    signal = re.search(r"'(?:[^']*[.])?(\w+)'", warning.text)
    path = Path(warning.source.rpartition(":")[0])
    if not signal or not path.is_file():
        return True
    name, text = signal[1], path.read_text(errors="replace")
    clock = re.search(rf"\bif\s*\(\W*(\w+)[^;]*?\)\s*(?:begin\s+)?{name}\s*<?=", text)
    is_gate = clock and re.search(r"(?i)ck|cl(oc)?k|^cp", clock[1]) and re.search(
        rf"\b({clock[1]}\s*[&|]+[\s!~]*{name}|{name}\s*[&|]+\s*{clock[1]})\b", text)
    return not is_gate and not re.search(rf"\bautomatic\b[^;=(]*\b{name}\s*[;=,]", text)


def lint_users_chip(job: Job, chip: Chip) -> str:
    """Our style does not bind it, so only faults of structure fail."""
    job.write("verilator.txt", "\n".join(chip.verilator_lint))
    job.pages.append("verilator.txt")
    findings = [each for each in verilator_warnings(job.read("verilator.txt"))
                if "memosim_harness" not in each.source]
    if (job.design.build_dir / FLAT).is_file():
        netlist = generic_gates(job)
        own = [*structure.broken_nets(netlist), *structure.latches(netlist)]
        if not any(each.rule == "UNOPTFLAT" for each in own):
            own += structure.unsynchronised(netlist)
        findings = own + findings
        shown = "no latch but in a clock gate, and no loop, undriven or doubly driven net"
    else:
        findings = [replace(each, fails=each.rule == "MULTIDRIVEN"
                            or each.rule == "LATCH" and is_real_latch(each)) for each in findings]
        shown = ("Verilator finds no latch or doubly driven net; loops and synchronisers were not "
                 "checked, as Yosys cannot read the design")
    given = load_waivers(chip.lint_waivers) if chip.lint_waivers else []
    waivers = {each: waiver_of(each, given) for each in findings}
    left = [each for each, waiver in waivers.items() if not waiver]
    job.table("Findings", "Source", "Rule", "Text", "Outcome").extend(
        (each.source, each.rule, each.text,
         f"waived by {waiver.place}" if waiver else "fails" if each.fails else "warning")
        for each, waiver in waivers.items())
    refuse([each for each in left if each.fails])
    notes = [shown, f"{len(left)} warnings, which fail nothing"]
    if races := [each for each in left if each.rule == "NOSYNC"]:
        notes.append(f"{len(races)} of them for a missing synchroniser, as at {races[0]}")
    if chip.lint_waivers:
        notes.append(f"{len(waivers) - len(left)} findings waived")
    if idle := [each.place for each in given if each.is_off and each not in waivers.values()]:
        notes.append(f"waivers that match nothing: {', '.join(idle)}")
    return "; ".join(notes)


def lint(job: Job) -> str:
    if job.design.chip:
        return lint_users_chip(job, job.design.chip)
    sources = job.fetch(job.design.sources)
    job.run("verilator", "--lint-only", "-Wall", "--top-module", "memo_chip", *sources)
    job.run("verilator", "--lint-only", "-Wall", RTL_DIR / "fpga" / "memo_ram_eeprom.sv")
    netlist = generic_gates(job)
    refuse([*structure.broken_nets(netlist), *structure.latches(netlist),
            *structure.registers_without_reset(netlist)])
    refuse(list(structure.unsynchronised(netlist)))
    waivers = sum(job.read(source).count("lint_off") for source in sources)
    return (f"no warning from Verilator -Wall, with {waivers} waivers; no latch, loop, undriven "
            "net, register without reset or contact without synchroniser")
