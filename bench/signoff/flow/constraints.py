"""What OpenSTA is given: the netlist under the names that its constraints use, and those."""

import copy
from itertools import count

from .clocks import ARRAY_CLOCK, clock_cells, dividers
from .design import Chip
from .liberty import Library
from .netlist import Module, Netlist, nets_of

# The port of the bench that each role of a chip's own port stands for.
BENCH_PORTS = {"vcc": "vcc_ok_i", "rst": "rst_ni", "clk": "clk_i", "in": "io_i",
               "pad": "io_pull_o", "out": "io_pull_o", "enable": "io_pull_o"}


def with_own_ports(netlist: Netlist, chip: Chip) -> Module:
    """A chip whose EEPROM is inside has its own names for the contacts."""
    module = copy.deepcopy(netlist.module)
    ports, fresh = module["ports"], count(nets_of(module).stop)
    bench = {name: ports.pop(name) for name in set(BENCH_PORTS.values())}
    for role, name in ((role.lstrip("!"), name) for role, name in chip.contacts):
        port = bench.get(BENCH_PORTS.get(role, ""))
        if not port or port["direction"] == "input" and port in ports.values():
            port = {"direction": "input", "bits": [next(fresh)]}
        ports[name] = port | ({"direction": "inout"} if role == "pad" else {})
        if role == "pad":
            for cell in module["cells"].values():
                for bits in cell["connections"].values():
                    bits[:] = port["bits"] if bits == bench["io_i"]["bits"] else bits
    module["netnames"] = {}
    return module


def divided_clocks(netlist: Netlist, library: Library) -> list[str]:
    """An ideal clock leaves out its divider's own delay, which is what holds that output where it
    is also data. So hold is not checked there."""
    lines, network = [], clock_cells(netlist, library.latches)
    for cell in dividers(netlist, library.latches):
        pin = library.clock_pins[cell.type]
        falls = library.cells[cell.type].all("ff")[0].term("clocked_on") != pin
        lines += [f"divide_clock {cell.name}_{output} {cell.name}/{pin} {cell.name}/{output} "
                  + ("{2 4 6}" if falls else "{1 3 5}") for output in cell.output_pins]
        lines += [f"set_false_path -hold -through {reader.name}/{name}"
                  for output in cell.outputs for reader in netlist.readers[output]
                  for name, bit in reader.inputs.items() if bit == output and bit != reader.clock
                  and (reader not in network or reader.clock is not None)]
    return lines


def constraints(netlist: Netlist, library: Library, chip: Chip | None) -> list[str]:
    """Tcl. A team's own file is in its library's units, and may name others beside it."""
    units = "set_cmd_units -time ns -capacitance pF"
    if chip and chip.sdc:
        return ["set here [pwd]", "cd [file dirname $env(MEMOSIM_SDC)]",
                "read_sdc $env(MEMOSIM_SDC)", "cd $here", units, *divided_clocks(netlist, library)]
    # The clock tree is ideal, so an uncertainty stands for its skew and the reader's jitter.
    return [units, f"set outside_ns {66 if chip else 100}", "read_sdc memo_chip.sdc",
            *divided_clocks(netlist, library), "set_clock_uncertainty -setup 10 [all_clocks]",
            *([] if chip and chip.liberty else ["read_sdc osu035.sdc"]),
            *([f"set_false_path -to {ARRAY_CLOCK}"] if ARRAY_CLOCK in netlist.ports("output")
              else [])]
