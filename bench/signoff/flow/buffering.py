"""Buffers each net that loads its driver too heavily, in a netlist in Yosys's JSON.

ABC buffers the logic by fanout, but knows no flip-flop's strength and never sees the reset.
"""

import math
from collections import defaultdict
from itertools import count

from .liberty import Library, Pin
from .netlist import Module, nets_of

USABLE_SHARE = 0.6  # of a driver's max_capacitance; the rest is left for wires
PORT_LOAD_PF = 0.2  # as osu035.sdc has it

Load = tuple[float, list[int]]  # a pin's capacitance, and its connection


def port_driver(library: Library) -> tuple[Pin, float]:
    """The smallest buffer drives each input. With it comes a load for each output to suit."""
    cell, _, output = library.buffers()[0]
    return (cell, output), min(PORT_LOAD_PF, library.limits_pf.get((cell, output), math.inf) / 4)


def buffer_heavy_nets(module: Module, library: Library) -> int:
    """Returns how many buffers it added. The clock tree is left to the layout."""
    def usable_pf(pin: Pin) -> float:
        return USABLE_SHARE * library.limits_pf.get(pin, math.inf)

    buffer, a, y = max(library.buffers(), key=lambda each: (
        usable_pf((each[0], each[2])) / (library.area(each[0]) or 1)))
    driver, port_pf = port_driver(library)
    cells = module["cells"]
    loads: dict[int, list[Load]] = defaultdict(list)
    room_pf: dict[int, float] = defaultdict(lambda: usable_pf(driver))
    for cell in cells.values():
        for name, connection in cell["connections"].items():
            pin = (cell["type"], name)
            if cell["port_directions"][name] == "output":
                room_pf |= dict.fromkeys(connection, usable_pf(pin))
            elif name != library.clock_pins.get(cell["type"]) and isinstance(connection[0], int):
                loads[connection[0]].append((library.loads_pf.get(pin, 0), connection))
    for port in module["ports"].values():
        for bit in port["bits"] if port["direction"] == "output" else ():
            room_pf[bit] -= port_pf

    nets = count(nets_of(module).stop)
    added = 0
    for root, pins in loads.items():
        while len(pins) > 1 and (total_pf := sum(pf for pf, _ in pins)) > room_pf[root]:
            groups = min(math.ceil(total_pf / usable_pf((buffer, y))), len(pins) - 1) or 1
            inputs = [[root] for _ in range(groups)]
            for group, buffer_input in enumerate(inputs):
                net = next(nets)
                for _, connection in pins[group::groups]:
                    connection[0] = net
                module["netnames"][f"$buffered_{added}"] = {"bits": [net]}
                cells[f"buffer_{added}"] = {
                    "type": buffer, "connections": {a: buffer_input, y: [net]}}
                added += 1
            pins = [(library.loads_pf[buffer, a], each) for each in inputs]
    return added
