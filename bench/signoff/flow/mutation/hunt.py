"""Finds the scripts of the regression that catch each mutant, by running them in the lanes.

Verilator is the reference, and plays those scripts again for a sample.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path

from ..campaign import Row, read_rows
from ..job import Argument, Job, StepError
from .circuit import Builder
from .planting import CutChip
from .sampling import Mutant

# As fault_simulator.c selects a mutant.
COLUMNS = 64
# Each mutant adds gates to every step, and each netlist costs a run of ABC.
NETLIST_MUTANTS = 1536


@dataclass(frozen=True)
class Catch:
    script: str  # "life-3" or "sweep-12"
    cycle: int

    @property
    def options(self) -> list[str]:
        """For `memosim regress`."""
        return f"--{self.script}".rsplit("-", 1)


def lives(first: int, last: int) -> list[str]:
    return [f"life-{number}" for number in range(first, last + 1)]


def write_netlist(job: Job, chip: CutChip, mutants: Sequence[Mutant]) -> None:
    builder, circuit = Builder(), chip.circuit
    copy = circuit.start(builder)
    selects = [builder.new_node() for _ in range(COLUMNS + ceil(len(mutants) / COLUMNS))]
    active = [builder.both(selects[i % COLUMNS], selects[COLUMNS + i // COLUMNS])
              for i in range(len(mutants))]
    circuit.build(builder, copy, chip.faults(mutants, active))

    def named(ports: dict[str, list[int]]) -> dict[str, int]:
        return {f"{port}[{i}]" if len(bits) > 1 else port: copy[bit]
                for port, bits in ports.items() for i, bit in enumerate(bits)}

    names = {node: name for name, node in named(circuit.inputs).items()}
    names |= {node: f"select_i[{i}]" for i, node in enumerate(selects)}
    next_states = {copy[node]: copy[bit] for node, bit in circuit.next_states.items()}
    (job.folder / "mutants.aig").write_bytes(
        builder.aiger(named(circuit.outputs), next_states, names))
    (job.folder / "mutants.blif").unlink(missing_ok=True)
    job.run("yosys-abc", "-c", "read mutants.aig; dc2; if -K 3 -a; write_blif mutants.blif")


def simulate(job: Job, netlist: str, mutants: Sequence[Mutant], scripts: Sequence[str],
             *options: Argument) -> list[tuple[Mutant, Catch]]:
    output = job.run(job.design.fault_simulator, "--mutants", len(mutants), *options,
                     job.folder / netlist, *scripts)
    return [(mutants[int(number) - 1], Catch(script, int(cycle))) for number, script, cycle
            in re.findall(r"^(\d+) (\S+) (\d+)$", output, re.MULTILINE)]


def hunt(job: Job, chip: CutChip, mutants: Sequence[Mutant], scripts: Sequence[str],
         *options: Argument) -> dict[Mutant, list[Catch]]:
    """The catches of each mutant that has any, in the order of the scripts."""
    catches = defaultdict(list)
    places = {script: place for place, script in enumerate(scripts)}
    # Neighbours share a netlist, in which the rest of the chip then stays small.
    mutants = sorted(mutants, key=lambda each: (each.source, each.pin))
    netlists = ceil(len(mutants) / NETLIST_MUTANTS)
    for i in range(netlists):
        own = mutants[i * len(mutants) // netlists:(i + 1) * len(mutants) // netlists]
        write_netlist(job, chip, own)
        for each, catch in simulate(job, "mutants.blif", own, scripts, *options):
            catches[each].append(catch)
    return {each: sorted(own, key=lambda catch: places[catch.script])
            for each, own in catches.items()}


def replay(job: Job, folder: Path, variant: int, catch: Catch,
           *options: str) -> tuple[Row | None, int]:
    """On Verilator: the failure, if the mutant fails that script, and the cycles that it ran."""
    _, output = job.attempt(job.design.memosim, "regress", "--json", "--shrink", 0, *catch.options,
                            "--rtl", folder, "--rtl-variant", variant, *options)
    rows = read_rows(output)
    if not rows or rows[-1]["kind"] != "verdict":
        raise StepError(f"regress gives no verdict on variant {variant}", output)
    return (next((row for row in rows if row["kind"] == "failure"), None),
            rows[-1]["cycles"] + rows[-1]["sweeps"]["cycles"])
