"""Lists every fault, and draws the mutants at random, by names that hold no line number.

Yosys's own `mutate -list` draws another sample whenever any line moves. Here a hash of seed and
name ranks each fault, and an edit changes only those that it touches.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..netlist import MAPS, shortened

Cell = dict[str, Any]

MODES = ("inv", "const0", "const1", "cnot0", "cnot1")
SOURCE_RANGE = re.compile(r"([^|]+):([1-9]\d*)\.(\d+)-(\d+)\.(\d+)")


class Pin(NamedTuple):
    """One bit of a cell's port."""

    cell: str
    port: str
    bit: int


@dataclass(frozen=True)
class Mutant:
    name: str
    source: str  # "memo_rx.sv:12"
    pin: Pin
    mode: str  # as for Yosys's `mutate`
    control: Pin  # the neighbour that a cnot follows; otherwise the pin itself


@dataclass(frozen=True)
class Site:
    cell_name: str
    cell: Cell
    name: str
    source: str


def rank(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:8], "big")


@cache
def lines_of(file: Path) -> list[str]:
    return file.read_text(encoding="latin-1").split("\n") if file.is_file() else []


def source_line(file: Path, number: int) -> str:
    return "".join(lines_of(file)[number - 1:number])


def locate(cell: Cell, folder: Path) -> tuple[str, int, int, str]:
    """File, line, column and text of what made the cell. Flattening adds its instances too."""
    ranges = []
    for file, *numbers in SOURCE_RANGE.findall(cell["attributes"].get("src", "")):
        if file in MAPS:
            continue
        line, column, last_line, last_column = map(int, numbers)
        end = last_column - 1 if last_line == line else None
        path = Path(shortened(file)) if "/" in file else folder / file
        text = source_line(path, line)[column - 1:end]
        text = " ".join(text.split("//")[0].split())
        is_instance = re.fullmatch(r"(\w+ )?\w+ \(", text) is not None
        ranges.append(((is_instance, last_line - line, len(text)), (file, line, column, text)))
    return min(ranges)[1] if ranges else ("generated", 0, 0, "")


def find_sites(netlist: Path) -> Iterator[Site]:
    module = json.loads(netlist.read_text(encoding="utf-8"))["modules"]["memo_chip"]
    names = sorted(module["netnames"], key=lambda name: (name.endswith(("_q", "_o")), name))
    registers = {tuple(module["netnames"][name]["bits"]): name.split(".")[-1] for name in names}
    # One piece of source can make several cells, which Yosys numbers in the order of their making.
    placed = sorted((locate(cell, netlist.parent), [int(n) for n in re.findall(r"\d+", name)],
                     name) for name, cell in module["cells"].items())
    seen: Counter[str] = Counter()
    for (file, line, _, text), _, cell_name in placed:
        cell = module["cells"][cell_name]
        text = registers.get(tuple(cell["connections"].get("Q", ())), text)
        name = f"{Path(file).stem} {cell['type'].lstrip('$')} `{text}`"
        seen[name] += 1
        yield Site(cell_name, cell, f"{name} {seen[name]}", f"{file}:{line}")


def find_registers(netlist: Path) -> dict[str, list[Pin]]:
    """The outputs of each, by a name such as "rx_state_q"."""
    return {f"{site.name.split()[0].removeprefix('memo_')}_{site.name.split('`')[1]}":
            [Pin(site.cell_name, "Q", bit) for bit in range(len(bits))]
            for site in find_sites(netlist) if (bits := site.cell["connections"].get("Q"))}


def faults_of(site: Site) -> Iterator[Mutant]:
    """The clock is left out: the proofs and the lanes know only one edge."""
    for port, bits in site.cell["connections"].items():
        for index, bit in enumerate(bits if port != "CLK" else []):
            pin = Pin(site.cell_name, port, index)
            others = [i for i, other in enumerate(bits) if other != bit and isinstance(other, int)]
            for mode in MODES:
                name = f"{site.name} {port}[{index}] {mode}"
                if not mode.startswith("cnot"):
                    if mode != f"const{bit}" or isinstance(bit, int):
                        yield Mutant(name, site.source, pin, mode, pin)
                elif others:
                    control = others[rank(1, name) % len(others)]
                    yield Mutant(f"{name} by [{control}]", site.source, pin, mode,
                                 pin._replace(bit=control))


def shuffled_faults(netlist: Path, seed: int) -> list[Mutant]:
    """All of them. Any first part of the list is a simple random sample."""
    return sorted((fault for site in find_sites(netlist) for fault in faults_of(site)),
                  key=lambda fault: rank(seed, "draw " + fault.name))
