"""A flat netlist of single-bit cells, from Yosys's JSON, in the designer's own names and lines."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Bit = int | str  # a net's number, or "0", "1", "x" or "z"
Module = dict[str, Any]

TOP = "memo_chip"
CLOCK = "clk_i"
MAPS = ("pad.v", "map.v")  # of memosim's front end
# The clock pin of each kind of Yosys's own registers.
CLOCK_PINS = {"$_DFF": "C", "$_SDFF": "C", "$_ALDFF": "C", "$_DLATCH": "E", "$_SR_": "S"}


def source_of(attributes: Mapping[str, str]) -> str:
    """ "file:line", or nothing. Yosys adds the lines of any map that made the cell."""
    places = [place for place in re.findall(r"([^|]+):([1-9]\d*)\.\d+-", attributes.get("src", ""))
              if not place[0].endswith("/techmap.v") and place[0] not in MAPS]
    return f"{shortened(places[-1][0])}:{places[-1][1]}" if places else ""


def shortened(file: str) -> str:
    """memosim gives the tools a path with spaces as %N/the%20path."""
    if file.startswith("%"):
        file = file[file.find("/"):].replace("%20", " ")
    return file.removeprefix(f"{Path.cwd()}/")


def nets_of(module: Module) -> range:
    return range(2, 1 + max(bit for net in module["netnames"].values() for bit in net["bits"]
                            if isinstance(bit, int)))


@dataclass(eq=False)
class Cell:
    name: str
    type: str
    inputs: dict[str, Bit]
    outputs: list[Bit]
    output_pins: list[str]
    clock: Bit | None  # of a flip-flop or latch
    source: str


class Netlist:
    def __init__(self, module: Module, clock_pins: Mapping[str, str] | None = None) -> None:
        """clock_pins: for each register of a cell library, if the cells are from one."""
        self.module = module
        self.cells = {name: self._read_cell(name, cell, clock_pins or {})
                      for name, cell in module["cells"].items()}
        self.registers = [cell for cell in self.cells.values() if cell.clock is not None]
        self.drivers: dict[Bit, list[Cell]] = defaultdict(list)
        self.readers: dict[Bit, list[Cell]] = defaultdict(list)
        for cell in self.cells.values():
            for bit in cell.outputs:
                self.drivers[bit].append(cell)
            for bit in cell.inputs.values():
                self.readers[bit].append(cell)
        # The last name of a net stands: a register's own, or else the one highest in the design.
        self._names: dict[Bit, tuple[str, str]] = {}
        for name, net in sorted(module["netnames"].items(), key=lambda each: (
                "register" in each[1]["attributes"], -each[0].count("."))):
            for place, bit in enumerate(net["bits"] if not net["hide_name"] else []):
                index = net.get("offset", 0) + (len(net["bits"]) - 1 - place if net.get("upto")
                                                else place)
                self._names[bit] = (f"{name}[{index}]" if len(net["bits"]) > 1 else name,
                                    source_of(net["attributes"]))
        for cell in self.registers:
            cell.source = cell.source or self.declaration(cell.outputs[0])

    @staticmethod
    def _read_cell(name: str, cell: Module, clock_pins: Mapping[str, str]) -> Cell:
        pins = {pin: bits[0] for pin, bits in cell["connections"].items() if bits}
        inputs = {pin: bit for pin, bit in pins.items() if cell["port_directions"][pin] == "input"}
        clock = clock_pins.get(cell["type"]) or next(
            (pin for kind, pin in CLOCK_PINS.items() if cell["type"].startswith(kind)), "")
        outputs = [pin for pin in pins if pin not in inputs]
        return Cell(name, cell["type"], inputs, [pins[pin] for pin in outputs], outputs,
                    inputs.get(clock), source_of(cell["attributes"]))

    def ports(self, direction: str) -> dict[str, list[Bit]]:
        return {name: port["bits"] for name, port in self.module["ports"].items()
                if port["direction"] == direction}

    def _spread(self, bits: Iterable[Bit], neighbours: Callable[[Bit], Iterable[Bit]]) -> list[Bit]:
        found = list(dict.fromkeys(bits))
        seen = set(found)
        for bit in found:
            new = [other for other in dict.fromkeys(neighbours(bit)) if other not in seen]
            seen.update(new)
            found += new
        return found

    def fan_in(self, bits: Iterable[Bit]) -> list[Bit]:
        """These nets, and all that reach them through gates alone, the nearest first."""
        return self._spread(bits, lambda bit: (
            each for cell in self.drivers[bit] if cell.clock is None
            for each in cell.inputs.values()))

    def fan_out(self, bits: Iterable[Bit]) -> list[Bit]:
        return self._spread(bits, lambda bit: (
            each for cell in self.readers[bit] if cell.clock is None for each in cell.outputs))

    def reached(self, bits: Iterable[Bit]) -> tuple[list[Cell], list[str]]:
        """The registers and the output ports at which the fan-out ends."""
        nets = self.fan_out(bits)
        cells = (cell for bit in nets for cell in self.readers[bit] if cell.clock is not None)
        return (list(dict.fromkeys(cells)),
                [name for name, own in self.ports("output").items() if set(own) & set(nets)])

    def name(self, bit: Bit) -> str:
        """Of this net, or else of the nearest one behind it that has a name."""
        return next((self._names[each][0] for each in self.fan_out([bit]) if each in self._names),
                    "a net")

    def declaration(self, bit: Bit) -> str:
        return self._names.get(bit, ("", ""))[1]

    def describe(self, cell: Cell) -> str:
        """Mapping leaves a gate no line of its own, so it is named after what it feeds."""
        if cell.clock is not None:
            return f"{self.name(cell.outputs[0])} ({cell.source})"
        registers, ports = self.reached(cell.outputs)
        return f"the logic before {self.describe(registers[0]) if registers else ports[0]}"


def load_netlist(path: Path, clock_pins: Mapping[str, str] | None = None) -> Netlist:
    return Netlist(json.loads(path.read_text(errors="replace"))["modules"][TOP], clock_pins)
