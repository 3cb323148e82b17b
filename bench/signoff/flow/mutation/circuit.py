"""And-inverter graphs: reading Yosys's, and building new ones from copies of it.

A literal is twice a node's number, plus one if inverted. Every register starts at 0.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from itertools import groupby, takewhile
from operator import itemgetter
from pathlib import Path
from random import Random

FALSE, TRUE = 0, 1

Ports = dict[str, list[int]]  # each one's literals, from the lowest bit


@dataclass
class Builder:
    """It folds constants and shares equal gates, so that equal logic gets equal literals."""

    node_count: int = 1
    inputs: list[int] = field(default_factory=list)
    next_states: dict[int, int] = field(default_factory=dict)
    gates: dict[tuple[int, int], int] = field(default_factory=dict)

    def new_node(self) -> int:
        """A register, once it is in next_states."""
        self.node_count += 1
        return 2 * (self.node_count - 1)

    def new_input(self) -> int:
        self.inputs.append(self.new_node())
        return self.inputs[-1]

    def both(self, a: int, b: int) -> int:
        a, b = min(a, b), max(a, b)
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        if (a, b) not in self.gates:
            self.gates[a, b] = self.new_node()
        return self.gates[a, b]

    def any_of(self, *bits: int) -> int:
        return reduce(self.both, (bit ^ 1 for bit in bits), TRUE) ^ 1

    def choose(self, select: int, if_set: int, if_clear: int) -> int:
        return self.any_of(self.both(select, if_set), self.both(select ^ 1, if_clear))

    def differ(self, these: Iterable[int], those: Iterable[int]) -> int:
        return self.any_of(*(self.choose(a, b ^ 1, b) for a, b in zip(these, those, strict=True)))

    def simulate(self, dice: Random, patterns: int) -> list[int]:
        """Each literal's value, a bit a pattern, with inputs and registers at random."""
        ones = (1 << patterns) - 1
        fanins = {literal: pair for pair, literal in self.gates.items()}
        values = [0, ones]
        for literal in range(2, 2 * self.node_count, 2):
            pair = fanins.get(literal)
            value = values[pair[0]] & values[pair[1]] if pair else dice.getrandbits(patterns)
            values += [value, value ^ ones]
        return values

    def blif(self, output: int) -> str:
        def gate(name: str, *inputs: int) -> str:
            names = " ".join(f"n{bit // 2}" for bit in inputs)
            return f".names {names} {name}\n{''.join(str(~bit & 1) for bit in inputs)} 1"

        return "\n".join([
            ".model miter", ".inputs " + " ".join(f"n{bit // 2}" for bit in self.inputs),
            ".outputs out", ".names n0", gate("out", output),
            *(f".latch d{bit} n{bit // 2} 0\n{gate(f'd{bit}', next_state)}"
              for bit, next_state in self.next_states.items()),
            *(gate(f"n{bit // 2}", a, b) for (a, b), bit in self.gates.items()), ".end\n"])


class Circuit:
    """A file of `write_aiger -ascii -symbols`, whose nodes come in order."""

    def __init__(self, path: Path) -> None:
        lines = iter(path.read_text(encoding="utf-8").splitlines())
        counts = [int(word) for word in next(lines).split()[2:]]
        inputs, self.latches, outputs, self.gates = (
            [[int(word) for word in next(lines).split()] for _ in range(count)] for count in counts)
        symbols = [line.split()[:2] for line in takewhile(lambda line: line != "c", lines)]

        def ports(kind: str, rows: list[list[int]]) -> Ports:
            bits = sorted((port, int(index or 0), rows[int(place[1:])][0])
                          for place, name in symbols if place[0] == kind
                          for port, _, index in [name.removesuffix("]").partition("[")])
            return {port: [bit[2] for bit in own] for port, own in groupby(bits, itemgetter(0))}

        self.input_count = len(inputs)
        self.inputs, self.outputs = ports("i", inputs), ports("o", outputs)

    def copy(self, builder: Builder, inputs: list[int],
             states: list[int]) -> tuple[Ports, list[int]]:
        """Builds its logic on these inputs and registers. Returns outputs and next states."""
        nodes = [FALSE, *inputs, *states]

        def built(literal: int) -> int:
            return nodes[literal // 2] ^ literal & 1

        for _, a, b in self.gates:
            nodes.append(builder.both(built(a), built(b)))
        return ({port: [built(bit) for bit in bits] for port, bits in self.outputs.items()},
                [built(next_state) for _, next_state in self.latches])
