"""The mutation score of a user's chip. With no lemmas, no mutant is proved equivalent."""

import json
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from math import ceil
from pathlib import Path

from ..campaign import run_campaign
from ..chip import WHOLE, X_AS_ZERO
from ..job import Job, StepError, Verdict
from ..netlist import TOP, Bit, Module, nets_of, shortened
from .hunt import COLUMNS, lives, simulate
from .planting import cut
from .sampling import Mutant, shuffled_faults, source_line
from .score import describe_share

MUTANTS, QUICK_MUTANTS = 1000, 60
LIVES, QUICK_LIVES = 60, 4


def spared_cells(module: Module) -> set[str]:
    """The EEPROM array, each latch, and the clock network."""
    cells = module["cells"]
    drivers = {bit: name for name, cell in cells.items()
               for pin, bits in cell["connections"].items()
               if cell["port_directions"][pin] == "output" for bit in bits}
    spared = {name for name, cell in cells.items() if cell["type"].startswith(("$mem", "$dlatch"))}
    nets = [bit for name, cell in cells.items() for pin, bits in cell["connections"].items()
            if pin.endswith("CLK") or (pin == "EN" and name in spared) for bit in bits]
    for bit in nets:
        if bit in drivers and drivers[bit] not in spared:
            spared.add(drivers[bit])
            pins = cells[drivers[bit]]["connections"]
            nets += [] if "Q" in pins else [each for bits in pins.values() for each in bits]
    return spared


def plant(module: Module, mutants: Sequence[Mutant]) -> None:
    """Gives it the input select_i, as fault_simulator.c drives it."""
    pins = sorted({pin for each in mutants for pin in (each.pin, each.control)})
    cut(module, pins)
    rights, sinks = (dict(zip(pins, module["ports"].pop(name)["bits"]))
                     for name in ("tap_o", "tap_i"))
    fresh = count(nets_of(module).stop + len(pins))
    selects = [next(fresh) for _ in range(COLUMNS + ceil(len(mutants) / COLUMNS))]
    module["ports"]["select_i"] = {"direction": "input", "bits": selects}

    def gate(kind: str, a: Bit, b: Bit, output: Bit | None = None) -> Bit:
        if kind == "ANDNOT":
            return gate("AND", a, gate("XOR", b, "1"))
        output = next(fresh) if output is None else output
        module["cells"][f"$fault${len(module['cells'])}"] = {
            "type": f"$_{kind}_", "connections": {"A": [a], "B": [b], "Y": [output]}}
        return output

    values = dict(rights)
    for place, each in enumerate(mutants):
        active = gate("AND", selects[place % COLUMNS], selects[COLUMNS + place // COLUMNS])
        if each.mode.startswith("cnot"):
            active = gate("AND" if each.mode == "cnot1" else "ANDNOT", active, rights[each.control])
        kind = {"const0": "ANDNOT", "const1": "OR"}.get(each.mode, "XOR")
        values[each.pin] = gate(kind, values[each.pin], active)
    for pin in pins:
        gate("OR", values[pin], "0", sinks[pin])


def list_survivors(job: Job, mutants: Sequence[Mutant], catches: dict[Mutant, str]) -> None:
    by_line = defaultdict(list)
    for each in mutants:
        file, _, line = each.source.rpartition(":")
        by_line[shortened(file), int(line)].append(each)
    job.table("Survivors, by source line", "Source", "Survivors", "Text", "Faults").extend(
        (f"{file}:{line}", f"{len(left)} of {len(own)}",
         source_line(Path(file), line).strip(),
         ", ".join(each.name.rpartition("` ")[2].partition(" ")[2] for each in left))
        for (file, line), own in sorted(by_line.items())
        if (left := [each for each in own if each not in catches]))
    job.pages.append("mutants.tsv")
    job.write("mutants.tsv", "".join(
        f"{shortened(each.source)}\t{each.name}\t"
        f"{'caught by ' + catches[each] if each in catches else 'survives'}\n" for each in mutants))


def score_users_chip(job: Job) -> str:
    if run_campaign(job, "regress", "--life", 1, "--engine", "lanes").verdict["engine"] != "lanes":
        raise StepError("the mutants need the lanes, which do not take this design; the log says "
                        "why", "", Verdict.EXCUSED)
    job.yosys(f"read_json {job.fetch([job.design.build_dir / WHOLE])[0]}", X_AS_ZERO, "opt_expr",
              "opt_merge", "opt_muxtree", "wreduce", "opt_clean", "write_json chip.json")
    netlist = json.loads(job.read("chip.json"))
    spared = spared_cells(netlist["modules"][TOP])
    faults = [each for each in shuffled_faults(job.folder / "chip.json", job.design.mutation_seed)
              if each.pin.cell not in spared and "memosim_harness" not in each.source]
    mutants = faults[:QUICK_MUTANTS if job.quick else MUTANTS]
    if not mutants:
        raise StepError("Yosys left no cell in which to plant a fault")
    plant(netlist["modules"][TOP], mutants)
    job.write("mutants.json", json.dumps(netlist))
    job.yosys("read_json mutants.json", "write_rtlil mutants.il")
    scripts = lives(1, QUICK_LIVES if job.quick else LIVES)
    catches = {each: catch.script for each, catch in simulate(
        job, "mutants.il", mutants, scripts, *job.design.chip_options(["--engine"]))}
    list_survivors(job, mutants, catches)
    if not catches:
        raise StepError("no mutant was caught")
    return (f"seed {job.design.mutation_seed} drew {len(mutants):,} of {len(faults):,} faults, and "
            f"{len(scripts)} lives caught {describe_share(len(catches), len(mutants))}; the score "
            "has no goal, as a survivor may be equivalent or lawful")
