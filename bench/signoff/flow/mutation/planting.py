"""Plants mutants in the RTL's netlist, in two ways that check each other.

Yosys cuts the netlist once at every pin that has a fault, and any set of mutants is then quickly
built from that. For Verilator, Yosys's own `mutate` plants a few.
"""

import json
import shutil
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ..job import Job
from ..netlist import nets_of
from ..replay import TESTBENCH_DIR
from .circuit import Circuit, Faults
from .sampling import Mutant, Pin, find_registers, shuffled_faults

REGISTER_MAP = TESTBENCH_DIR / "registers.v"
VARIANT_BITS = 16
# A fault can make a word-level cell undefined, so every form comes from the same gates.
TO_GATES = "opt_clean; techmap; setundef -zero; opt_expr -mux_bool; opt_merge; opt_clean"


def list_faults(job: Job, seed: int) -> list[Mutant]:
    job.yosys(f"read_verilog -sv {' '.join(job.fetch(job.design.sources))}",
              "prep -flatten -top memo_chip", "delete t:$scopeinfo", "setundef -zero",
              "chtype -map $shiftx $shift", "opt_expr", "opt_merge", "opt_clean",
              "write_rtlil chip.il", "write_json chip.json")
    return shuffled_faults(job.folder / "chip.json", seed)


def cut(module: dict[str, Any], pins: Sequence[Pin]) -> None:
    """Gives a module of Yosys's JSON a tap at each pin."""
    fresh = count(nets_of(module).stop)
    sources, sinks = [], []
    for pin in pins:
        cell = module["cells"][pin.cell]
        bits = cell["connections"][pin.port]
        old, bits[pin.bit] = bits[pin.bit], next(fresh)
        drives = cell["port_directions"][pin.port] == "output"
        sources.append(bits[pin.bit] if drives else old)
        sinks.append(old if drives else bits[pin.bit])
    module["ports"]["tap_o"] = {"direction": "output", "bits": sources}
    module["ports"]["tap_i"] = {"direction": "input", "bits": sinks}


class CutChip:
    """The chip with its taps, as the lanes run it: a clock edge is an input."""

    def __init__(self, job: Job, mutants: Sequence[Mutant]) -> None:
        netlist = json.loads(job.read("chip.json"))
        module = netlist["modules"]["memo_chip"]
        self.registers = find_registers(job.folder / "chip.json")
        pins = sorted({pin for each in mutants for pin in (each.pin, each.control)}
                      .union(*self.registers.values()))
        self.taps = {pin: tap for tap, pin in enumerate(pins)}
        cut(module, pins)
        job.write("cut.json", json.dumps(netlist))
        job.yosys("read_json cut.json", TO_GATES,
                  "dfflegalize -cell $_DFF_P_ 0 -cell $_DFF_PP0_ 0 -cell $_DFF_PP1_ 0",
                  f"techmap -map {job.fetch([REGISTER_MAP])[0]}", "aigmap",
                  "write_aiger -ascii -symbols cut.aag")
        controls = defaultdict(set)
        for each in mutants:
            controls[self.taps[each.pin]].add(self.taps[each.control])
        self.circuit = Circuit(job.folder / "cut.aag", controls)

    def faults(self, mutants: Sequence[Mutant], active: Sequence[int]) -> Faults:
        """Each mutant acts while its literal is true."""
        faults = defaultdict(list)
        for each, when in zip(mutants, active, strict=True):
            faults[self.taps[each.pin]].append((each.mode, self.taps[each.control], when))
        return faults


def plant_for_verilator(job: Job, mutants: Sequence[Mutant]) -> Path:
    """A folder for `--rtl`, in which `--rtl-variant` selects a mutant, counting from 1."""
    job.write("plant.ys", "\n".join([
        "read_rtlil chip.il",
        *(f"mutate -ctrl variant_i {VARIANT_BITS} {variant} -module memo_chip -mode {each.mode} "
          f"-cell {each.pin.cell} -port {each.pin.port} -portbit {each.pin.bit}"
          + (f" -ctrlbit {each.control.bit}" if each.control != each.pin else "")
          for variant, each in enumerate(mutants, 1)),
        TO_GATES, "splitnets; opt_clean -purge; rename memo_chip mutants",
        "write_verilog -noattr mutants/mutants.v\n"]))
    (job.folder / "mutants").mkdir(exist_ok=True)
    shutil.copy(TESTBENCH_DIR / "mutated_chip.sv", job.folder / "mutants")
    job.yosys("script plant.ys")
    return job.folder / "mutants"
