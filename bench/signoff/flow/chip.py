"""The design as Yosys reads it, and for a user's chip the steps that cannot judge it."""

import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path
from typing import Any

from .design import RTL_DIR, SYNTH_DIR, Chip, Design, UsageError, sources_in
from .eeprom_array import CORE, fill, find_array, take_out
from .job import Job, StepError
from .netlist import TOP, Module
from .tools import YOSYS

PROOF_STEPS = ("proofs", "witnesses")
ASIC_STEPS = ("synthesis", "timing", "equivalence", "gates", "four-state")
YOSYS_STEPS = (*ASIC_STEPS, "mutation", "prove", "fpga")
SOURCE_STEPS = ("lint", "coverage", *YOSYS_STEPS)
# A user's chip, flat; the same without its own EEPROM array; and a top that joins the two again.
WHOLE, FLAT, WITH_ARRAY = "whole.json", "chip.il", "with_array.json"
IN_HARNESS = "chip."  # how the names start of a chip that has only its contacts
# As Verilator has it. Otherwise each tool could make something else of an x.
X_AS_ZERO = "chtype -map $shiftx $shift; setundef -zero"


def read_chip(job: Job) -> list[str]:
    """Yosys commands that leave memo_chip, flat."""
    if job.design.chip:
        return [f"read_rtlil {job.fetch([job.design.build_dir / FLAT])[0]}"]
    job.fetch([SYNTH_DIR / "flatten.ys"])
    return [f"read_verilog -sv {' '.join(job.fetch(job.design.sources))}",
            f"hierarchy -check -top {TOP}", "proc", "script flatten.ys"]


def add_array(job: Job) -> list[str]:
    """Yosys commands that put a chip's own EEPROM array back, under a new memo_chip."""
    if not (job.design.chip and job.design.chip.array_taken_out):
        return []
    job.fetch([job.design.build_dir / WITH_ARRAY])
    return [f"rename {TOP} {CORE}", f"read_json {WITH_ARRAY}", f"hierarchy -top {TOP}"]


def ask(program: Path, *arguments: str | Path) -> str:
    """memosim's output. It explains bad input by itself."""
    done = subprocess.run([program, *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          check=False)
    if done.returncode not in (0, 1):
        raise UsageError("no step was run")
    return os.fsdecode(done.stdout)


def is_edited_rtl(shown: dict[str, Any]) -> bool:
    names = sorted(Path(file).name for file in shown["files"])
    return (names == sorted(source.name for source in sources_in([RTL_DIR]))
            and not shown["defines"] and not shown["parameters"])


def drop_harness_names(module: Module) -> None:
    """Signals are then named from the user's own top."""
    names = module["netnames"]
    module["netnames"] = {name.removeprefix(IN_HARNESS): net for name, net in names.items()
                          if name.startswith((IN_HARNESS, "$"))}
    module["netnames"] |= {name: names[name] for name in module["ports"]}


def flatten(job: Job, chip: Chip, shown: dict[str, Any]) -> str:
    """Writes FLAT. Returns the name of the EEPROM array, if it took one out."""
    if "rtlil" not in shown:
        raise StepError(shown["refusal"])
    design, script = job.fetch([Path(shown["rtlil"]), SYNTH_DIR / "flatten.ys"])
    job.yosys(f"read_rtlil {design}", f"hierarchy -top {shown['top']}", f"script {script}",
              f"rename -top {TOP}", "delete -input w:variant_i",
              "setundef -zero -undriven w:variant_i", "opt_clean", "write_json flat.json")
    netlist = json.loads(job.read("flat.json"))
    module = netlist["modules"][TOP]
    array = find_array(module, chip.eeprom_array) if shown["eeprom_inside"] else None
    name: str = module["cells"][array]["parameters"]["MEMID"].partition(".")[2] if array else ""
    if array:
        fill(module["cells"][array], shown.get("array_contents", []))
    job.write(WHOLE, json.dumps(netlist))
    if shown["eeprom_inside"]:
        drop_harness_names(module)
    if array:
        job.write(WITH_ARRAY, json.dumps(take_out(module, array)))
    job.write("flat.json", json.dumps(netlist))
    job.yosys("read_json flat.json", "memory_map", "opt_clean", f"write_rtlil {FLAT}")
    return name


def excuses(chip: Chip, shown: dict[str, Any], refusal: str) -> dict[str, str]:
    """Why each step does not apply. Of two reasons, the first stands."""
    is_inside = shown["eeprom_inside"]
    reasons = [
        (chip.judging, PROOF_STEPS, "the properties state memosim's own rulings"),
        (not is_edited_rtl(shown), PROOF_STEPS, "the lemmas name the registers of rtl/"),
        (refusal, (*YOSYS_STEPS, *PROOF_STEPS), refusal),
        (shown["oscillators"], YOSYS_STEPS,
         f"the oscillator at {', '.join(shown['oscillators'])} cannot be synthesised"),
        (is_inside and not chip.array_taken_out and YOSYS.installed(), ASIC_STEPS,
         "Yosys finds no EEPROM array to leave out of synthesis: name it with --eeprom-array"),
        (is_inside and not chip.eeprom_array, ["prove"], "name the EEPROM with --eeprom-array"),
        (chip.engine == "icarus", ["coverage", "random-start"], "it needs Verilator")]
    return {step: why for holds, steps, why in reversed(reasons) if holds for step in steps}


def load_chip(program: Path, chip: Chip, folder: Path) -> Design:
    """Builds it, so that bad RTL or a bad option stops the run before its first step."""
    design = Design(folder, {}, [], program, chip)
    shown = json.loads(ask(program, "signoff", "--show-design", "--rtl", chip.path,
                           *(["--eeprom-array", chip.eeprom_array] if chip.eeprom_array else []),
                           *(["--image", str(chip.image)] if chip.image else [])))
    ask(program, "regress", "--print", "--life", "1", *design.chip_options())
    if shown["kind"] == "module":
        excused = dict.fromkeys((*SOURCE_STEPS, *PROOF_STEPS), "a built module has no sources")
        return replace(design, chip=replace(chip, files=[chip.path], excused=excused))

    refusal = ""
    try:
        chip = replace(chip, array_taken_out=flatten(Job(design, folder), chip, shown))
    except StepError as error:
        refusal = (error.output or str(error)).splitlines()[-1]
    files = dict.fromkeys(shown["files"] + shown["own_files"] + shown["data_files"])
    # Without Yosys, the check of the tools says what is missing.
    return replace(design, sources=[Path(source) for source in shown["sources"]], chip=replace(
        chip, files=[Path(file) for file in files], verilator_lint=shown["verilator_lint"],
        excused=excuses(chip, shown, refusal if YOSYS.installed() else ""),
        top=shown["chip_top"], contacts=[each.split() for each in shown["contacts"]]))
