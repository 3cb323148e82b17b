"""Faults of structure, in a netlist of Yosys's own gates. The rules have Verilator's names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import product

from .clocks import is_gate_latch
from .netlist import Bit, Cell, Netlist

Levels = dict[Bit, int]  # a net that is absent may have either level

# Each gate's output, for its inputs A, B and S counted up in binary.
GATES = {"$_BUF_": "01", "$_NOT_": "10", "$_AND_": "0001", "$_OR_": "0111", "$_XOR_": "0110",
         "$_XNOR_": "1001", "$_MUX_": "00011011"}
WITH_RESET = re.compile(r"\$_DFF_[NP]([NP])([01])_")


@dataclass(frozen=True)
class Finding:
    rule: str
    source: str  # "file:line"
    text: str
    fails: bool = True

    def __str__(self) -> str:
        return f"{self.source}: {self.rule}: {self.text}"


def gate_graph(netlist: Netlist) -> dict[Cell, list[Cell]]:
    return {cell: [driver for bit in cell.inputs.values() if isinstance(bit, int)
                   for driver in netlist.drivers[bit] if driver.clock is None]
            for cell in netlist.cells.values() if cell.clock is None}


def loops(netlist: Netlist) -> Iterator[Finding]:
    graph = gate_graph(netlist)
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            cells: list[Cell] = error.args[1]
        names = dict.fromkeys(netlist.name(cell.outputs[0]) for cell in cells)
        yield Finding("UNOPTFLAT", min((cell.source for cell in cells if cell.source), default=""),
                      f"a loop of gates runs through {', '.join(names)}")
        graph |= dict.fromkeys(cells, [])


def broken_nets(netlist: Netlist) -> Iterator[Finding]:
    inputs = [bit for bits in netlist.ports("input").values() for bit in bits]
    outputs = [bit for bits in netlist.ports("output").values() for bit in bits]
    for bit in dict.fromkeys([*netlist.readers, *outputs]):
        cells = netlist.drivers[bit]
        drivers = len(cells) + inputs.count(bit) + isinstance(bit, str)
        if drivers == 0:
            yield Finding("UNDRIVEN", netlist.declaration(bit),
                          f"{netlist.name(bit)} is used, and has no driver")
        elif drivers > 1:
            places = [cell.source for cell in cells if cell.source] or [netlist.declaration(bit)]
            yield Finding("MULTIDRIVEN", places[0], f"{netlist.name(bit)} has {drivers} drivers"
                          + "".join(f", one at {place}" for place in places[1:]))
    yield from loops(netlist)


def latches(netlist: Netlist) -> Iterator[Finding]:
    for cell in netlist.registers:
        if cell.type.startswith(("$_DLATCH", "$_SR_")) and not is_gate_latch(netlist, cell):
            yield Finding("LATCH", cell.source,
                          f"{netlist.name(cell.outputs[0])} is a latch, and no clock gate's")


def registers_without_reset(netlist: Netlist) -> Iterator[Finding]:
    return (Finding("NORESET", cell.source, f"{netlist.name(cell.outputs[0])} has no reset")
            for cell in netlist.registers if not WITH_RESET.fullmatch(cell.type))


def settle(gates: list[Cell], known: Levels) -> Levels:
    levels: Levels = {"0": 0, "1": 1, **known}
    for cell in gates:
        choices = (str(levels.get(cell.inputs[pin], "01")) for pin in sorted(cell.inputs))
        results = {GATES[cell.type][int("".join(each), 2)] for each in product(*choices)}
        if len(results) == 1:
            levels[cell.outputs[0]] = int(results.pop())
    return levels


def next_level(cell: Cell, levels: Levels) -> int | None:
    data = levels.get(cell.inputs.get("D", "x"))
    if not (kind := WITH_RESET.fullmatch(cell.type)):
        return data
    reset = levels.get(cell.inputs["R"])
    if reset == int(kind[1] == "P") or data == int(kind[2]):
        return int(kind[2])
    return None if reset is None else data


def racing_release(netlist: Netlist, contact: Bit, held: Levels) -> list[Cell]:
    """The registers whose next value depends on whether an edge sees the contact rise."""
    gates = [cell for cell in TopologicalSorter(gate_graph(netlist)).static_order()
             if cell.type in GATES]
    state: Levels = {}
    while True:
        levels = settle(gates, held | state)
        later = {cell.outputs[0]: level for cell in netlist.registers
                 if (level := next_level(cell, levels)) is not None}
        if len(later) == len(state):  # what is known stays known
            break
        state = later
    levels = settle(gates, {bit: held[bit] for bit in held if bit != contact} | state)
    return [cell for cell in netlist.reached([contact])[0]
            if cell.outputs[0] in state and next_level(cell, levels) is None]


def is_first_stage(netlist: Netlist, cell: Cell) -> bool:
    registers, ports = netlist.reached(cell.outputs)
    return not ports and len(registers) == 1 and registers != [cell]


def unsynchronised(netlist: Netlist) -> Iterator[Finding]:
    """Several registers that sample I/O may disagree on any edge of it, and that fails. One alone
    has a whole cycle to settle, and a reset is released only once, so those are only reported."""
    inputs = netlist.ports("input")
    io, reset, supply = (inputs[name][0] for name in ("io_i", "rst_ni", "vcc_ok_i"))
    samplers = netlist.reached([io])[0]
    for contact, cells in [("I/O", samplers),
                           ("RST", racing_release(netlist, reset, {supply: 1, reset: 0})),
                           ("Vcc", racing_release(netlist, supply, {supply: 0, reset: 0}))]:
        is_alone = cells is samplers and len(cells) == 1
        for cell in (cell for cell in cells if not is_first_stage(netlist, cell)):
            yield Finding("NOSYNC", cell.source, f"{contact} is asynchronous, and reaches "
                          f"{netlist.name(cell.outputs[0])} with no synchroniser"
                          + (" but that one register" if is_alone else ""),
                          fails=cells is samplers and not is_alone)
