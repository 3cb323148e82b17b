"""Takes a chip's own EEPROM array out of its netlist, as a macro is left out of synthesis.

The array's pins become ports of the chip. A new top, with only the contacts, joins the two again.
"""

from .clocks import ARRAY_CLOCK
from .design import ARRAY
from .netlist import TOP, Module

CORE = "memo_core"  # the chip, under that top


def find_array(module: Module, name: str | None) -> str | None:
    """The memory of that name, or else the largest that is written and has initial contents."""
    def fits(parameters: Module) -> bool:
        if name:
            return bool(parameters["MEMID"].endswith(f".{name}"))
        return int(parameters["WR_PORTS"], 2) > 0 and bool(parameters["INIT"].strip("x"))

    sizes = {key: len(cell["parameters"]["INIT"]) for key, cell in module["cells"].items()
             if cell["type"] == "$mem_v2" and fits(cell["parameters"])}
    return max(sizes, key=sizes.__getitem__, default=None)


def fill(array: Module, elements: list[str]) -> None:
    """Makes these, in hex, the first contents of the array."""
    parameters = array["parameters"]
    width = int(parameters["WIDTH"], 2)
    bits = "".join(f"{int(element, 16):0{width}b}"[-width:] for element in reversed(elements))
    parameters["INIT"] = parameters["INIT"][:len(parameters["INIT"]) - len(bits)] + bits


def take_out(module: Module, key: str) -> Module:
    """Returns the new top."""
    array = module["cells"].pop(key)
    array["parameters"]["MEMID"] = f"\\{ARRAY}"
    contacts = {name: port for name, port in module["ports"].items() if not name.startswith("ee_")}
    known = {bit for port in contacts.values() for bit in port["bits"]}
    pins = array["connections"]
    ports = dict(contacts)
    for name, bits in [(ARRAY_CLOCK, pins["WR_CLK"] + pins["RD_CLK"]),
                       *((f"ee_{pin.lower()}_{'i' if pin == 'RD_DATA' else 'o'}", bits)
                         for pin, bits in pins.items())]:
        if own := [bit for bit in dict.fromkeys(bits) if isinstance(bit, int) and bit not in known]:
            known.update(own)
            ports[name] = {"direction": "input" if name.endswith("_i") else "output", "bits": own}
    for name in (module["ports"].keys() | ports.keys()) - contacts.keys():
        module["netnames"].pop(name, None)
    module["ports"] = ports
    core = {"type": CORE, "connections": {name: port["bits"] for name, port in ports.items()}}
    return {"modules": {TOP: {"ports": contacts, "cells": {ARRAY: array, "core": core}}}}
