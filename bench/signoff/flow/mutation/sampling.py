"""Chooses the mutants, by names that hold no line number.

Yosys's own `mutate -list` draws another sample whenever any line moves, so a list of survivors
would not last. Here a hash of its name ranks each fault, and an edit changes only those it touches.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Cell = dict[str, Any]

SEED = 1
MODES = ("inv", "const0", "const1", "cnot0", "cnot1")
SOURCE_RANGE = re.compile(r"([^|]+):([1-9]\d*)\.(\d+)-(\d+)\.(\d+)")


@dataclass(frozen=True)
class Mutant:
    variant: int
    name: str
    source: str  # "memo_rx.sv:12"
    arguments: str  # of Yosys's `mutate`


@dataclass(frozen=True)
class Site:
    cell_name: str
    cell: Cell
    name: str
    source: str


def rank(name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{SEED} {name}".encode()).digest()[:8], "big")


def locate(cell: Cell, texts: dict[str, list[str]]) -> tuple[str, int, int, str]:
    """File, line, column and text of what made the cell. Flattening adds its instances too."""
    ranges = []
    for file, *numbers in SOURCE_RANGE.findall(cell["attributes"].get("src", "")):
        line, column, last_line, last_column = map(int, numbers)
        text = texts[file][line - 1][column - 1:last_column - 1 if last_line == line else None]
        text = " ".join(text.split("//")[0].split())
        is_instance = re.fullmatch(r"(\w+ )?\w+ \(", text) is not None
        ranges.append(((is_instance, last_line - line, len(text)), (file, line, column, text)))
    return min(ranges)[1] if ranges else ("generated", 0, 0, "")


def find_sites(netlist: Path) -> Iterator[Site]:
    module = json.loads(netlist.read_text(encoding="utf-8"))["modules"]["memo_chip"]
    texts = {file.name: file.read_text(encoding="latin-1").split("\n")
             for file in netlist.parent.glob("*v")}
    names = sorted(module["netnames"], key=lambda name: (name.endswith(("_q", "_o")), name))
    registers = {tuple(module["netnames"][name]["bits"]): name.split(".")[-1] for name in names}
    # One piece of source can make several cells, which Yosys numbers in the order of their making.
    placed = sorted((locate(cell, texts), [int(n) for n in re.findall(r"\d+", name)], name)
                    for name, cell in module["cells"].items())
    seen: Counter[str] = Counter()
    for (file, line, _, text), _, cell_name in placed:
        cell = module["cells"][cell_name]
        text = registers.get(tuple(cell["connections"].get("Q", ())), text)
        name = f"{Path(file).stem} {cell['type'].lstrip('$')} `{text}`"
        seen[name] += 1
        yield Site(cell_name, cell, f"{name} {seen[name]}", f"{file}:{line}")


def faults_of(site: Site) -> Iterator[tuple[str, str]]:
    """Names and arguments. The clock is left out: proofs and the scout know only one edge."""
    for port, bits in site.cell["connections"].items():
        for index, bit in enumerate(bits if port != "CLK" else []):
            for mode in MODES:
                name = f"{site.name} {port}[{index}] {mode}"
                arguments = f"-mode {mode} -cell {site.cell_name} -port {port} -portbit {index}"
                if mode.startswith("cnot"):
                    others = [i for i, other in enumerate(bits)
                              if other != bit and isinstance(other, int)]
                    if others:
                        control = others[rank(name) % len(others)]
                        yield f"{name} by [{control}]", f"{arguments} -ctrlbit {control}"
                elif mode != f"const{bit}" or isinstance(bit, int):
                    yield name, arguments


def choose(netlist: Path, count: int) -> list[Mutant]:
    """Every cell gets one fault before any gets a second, so wide data paths do not dominate."""
    ranked = []
    for site in find_sites(netlist):
        faults = sorted(faults_of(site), key=lambda fault: rank(fault[0]))
        ranked += [(turn, rank("turn " + name), name, site.source, arguments)
                   for turn, (name, arguments) in enumerate(faults)]
    return [Mutant(variant, *fault[2:]) for variant, fault in enumerate(sorted(ranked)[:count], 1)]
