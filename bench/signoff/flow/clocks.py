"""The clock network: its gates, and the registers that divide the clock."""

from .netlist import CLOCK, Bit, Cell, Netlist

# The clock of an EEPROM array that was taken out of the chip.
ARRAY_CLOCK = "ee_clk_o"


def clock_sinks(netlist: Netlist) -> list[Bit]:
    return [*(cell.clock for cell in netlist.registers if cell.clock is not None),
            *netlist.ports("output").get(ARRAY_CLOCK, [])]


def is_gate_latch(netlist: Netlist, latch: Cell) -> bool:
    """It follows a clock, and does nothing but let that clock through or hold it back."""
    assert latch.clock is not None
    nets = set(netlist.fan_out(latch.outputs))
    registers, ports = netlist.reached(latch.outputs)
    if set(ports) - {ARRAY_CLOCK} or any(
            [*(bit for bit in cell.inputs.values() if bit in nets)] != [cell.clock]
            for cell in registers):
        return False
    gated = netlist.fan_in(nets.intersection(clock_sinks(netlist)))
    return any(isinstance(bit, int) and bit in gated for bit in netlist.fan_in([latch.clock]))


def dividers(netlist: Netlist, latch_types: set[str]) -> list[Cell]:
    """The flip-flops whose output is a clock, each after the one that clocks it."""
    found: list[Cell] = []
    clocks = netlist.ports("input")[CLOCK]
    sinks = set(clock_sinks(netlist)) - set(netlist.fan_out(clocks))
    candidates = [cell for bit in netlist.fan_in(sinks) for cell in netlist.drivers[bit]
                  if cell.clock is not None and cell.type not in latch_types]
    while clocks:
        reach = netlist.fan_out(clocks)
        new = [cell for cell in dict.fromkeys(candidates)
               if cell.clock in reach and cell not in found]
        found += new
        clocks = [bit for cell in new for bit in cell.outputs]
    return found


def clock_cells(netlist: Netlist, latch_types: set[str]) -> list[Cell]:
    """All that a clock passes through on its way to a register."""
    own = dividers(netlist, latch_types)
    roots = [*netlist.ports("input")[CLOCK], *(bit for cell in own for bit in cell.outputs)]
    nets = set(netlist.fan_out(roots)).intersection(netlist.fan_in(clock_sinks(netlist)))
    return [cell for bit in nets for cell in netlist.drivers[bit]]
