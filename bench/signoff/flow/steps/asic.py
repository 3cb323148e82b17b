"""Synthesis to the cells of a library: the team's own, or else the OSU 0.35 um cells."""

import json
import re
from collections import Counter
from pathlib import Path

from ..buffering import buffer_heavy_nets, port_driver
from ..chip import X_AS_ZERO, read_chip
from ..design import SYNTH_DIR
from ..job import Job, StepError
from ..liberty import Library, load_library
from ..netlist import TOP, Module, Netlist, load_netlist
from ..structure import broken_nets
from ..tools import OSU035_LIBERTY
from .lint import generic_gates, refuse

READ_CELLS = "read_liberty -ignore_miss_func cells.lib"
READ_CELL_PINS = "read_liberty -lib cells.lib"
WRITE_NETLIST = "splitnets; opt_clean -purge; write_verilog -noattr -noexpr -simple-lhs"


def teams_liberty(job: Job) -> Path | None:
    return job.design.chip.liberty if job.design.chip else None


def prepare(job: Job) -> Library:
    job.fetch(SYNTH_DIR.iterdir())
    library = load_library(teams_liberty(job) or Path(OSU035_LIBERTY.name))
    job.write("cells.lib", library.text)
    return library


def fetch_netlist(job: Job, name: str = "netlist.v") -> str:
    return job.fetch([job.folder.parent / "synthesis" / name])[0]


def mapped_netlist(job: Job, library: Library) -> Netlist:
    return load_netlist(job.folder / fetch_netlist(job, "netlist.json"), library.clock_pins)


def map_latches(module: Module, library: Library) -> None:
    """Yosys maps only flip-flops."""
    if latch := library.latch():
        for cell in module["cells"].values():
            if cell["type"] == latch.generic_type:
                cell["type"] = latch.type
                for key in ("connections", "port_directions"):
                    cell[key] = {latch.pins[pin]: value for pin, value in cell[key].items()}


def name_cells(netlist: Netlist) -> None:
    """Constraints and reports can then name a register after its signal, as u_rx_state_q_reg_2."""
    cells: Module = {}
    for number, cell in enumerate(netlist.cells.values()):
        if cell.type.startswith("$"):
            raise StepError(f"the library has no cell for {netlist.describe(cell)}")
        name = f"gate_{number}"
        if cell.clock is not None:
            signal, index = re.split(r"(?=\[\d+\]$)|$", netlist.name(cell.outputs[0]))[:2]
            name = re.sub(r"\W", "_", f"{signal}_reg{index.rstrip(']')}", flags=re.ASCII)
        while name in cells or name in netlist.module["netnames"]:
            name += "_"
        cells[name] = netlist.module["cells"][cell.name]
    netlist.module["cells"] = cells


def synthesise(job: Job) -> str:
    library, chip = prepare(job), job.design.chip
    if chip:
        refuse(list(broken_nets(generic_gates(job))))
    driver, load_pf = port_driver(library)
    job.write("drive.constr", f"set_driving_cell {driver[0]}\nset_load {250 * load_pf:g}\n")
    latch = library.latch()
    # Silicon has no initial values, and Yosys can crash as it recodes a user's state machine.
    job.yosys(*read_chip(job), *([X_AS_ZERO] if chip else []), "setattr -unset init",
              f"synth -top {TOP} -noabc{' -nofsm' if chip else ''}",
              *([f"dfflegalize -cell {latch.generic_type} x t:$_DLATCH*"] if latch else []),
              READ_CELL_PINS, "script to_cells.ys", "write_json mapped.json")
    module = json.loads(job.read("mapped.json"))["modules"][TOP]
    map_latches(module, library)
    name_cells(Netlist(module, library.clock_pins))
    buffers = buffer_heavy_nets(module, library)
    job.write("buffered.json", json.dumps({"modules": {TOP: module}}))
    job.yosys(READ_CELL_PINS, "read_json buffered.json", "write_json netlist.json",
              f"{WRITE_NETLIST} netlist.v")
    cells = Counter(cell["type"] for cell in module["cells"].values())
    area_um2 = sum(library.area(cell) * count for cell, count in cells.items())
    latches = sum(cells[cell] for cell in library.latches)
    flip_flops = sum(cells[cell] for cell in library.clock_pins) - latches
    job.table("Cells", "Cell", "Count").extend((cell, str(cells[cell])) for cell in sorted(cells))
    job.pages.append("netlist.v")
    return (f"{cells.total():,} cells of {library.name}, among them {flip_flops} flip-flops, "
            f"{latches} latches and {buffers} buffers for the reset and other heavy nets, in "
            f"{area_um2 / 1e6:.3g} mm2 before layout"
            + (f"; the EEPROM array {chip.array_taken_out} is left out, as a macro"
               if chip and chip.array_taken_out else ""))
