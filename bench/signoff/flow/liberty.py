"""What the flow needs of a Liberty file."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .design import UsageError

Pin = tuple[str, str]  # a cell's type, and a pin's name

STATEMENT = re.compile(r'/\*.*?\*/|(\w+)\s*(?::\s*("[^"]*"|[^;\n]*)|'
                       r'\(((?:"[^"]*"|[^)"])*)\)\s*(\{)?)|(\})', re.DOTALL)


class Latch(NamedTuple):
    type: str
    generic_type: str  # the one of Yosys's that it stands for
    pins: dict[str, str]  # by those of the generic type


@dataclass
class Group:
    kind: str
    name: str
    span: list[int]
    attributes: dict[str, str] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)

    def all(self, kind: str) -> list["Group"]:
        return [group for group in self.groups if group.kind == kind]

    def pins(self, direction: str) -> list["Group"]:
        return [pin for pin in self.all("pin") if pin.attributes.get("direction") == direction]

    def term(self, attribute: str) -> str:
        """A function without its brackets: "!CK" for "(!CK)"."""
        return re.sub(r"[() ]", "", self.attributes.get(attribute, ""))


def parse(text: str) -> Group:
    stack = [Group("", "", [])]
    for found in STATEMENT.finditer(text):
        key, value, arguments, opens, closes = found.groups()
        if opens:
            stack.append(Group(key, arguments.replace('"', "").strip(), [found.start()]))
            stack[-2].groups.append(stack[-1])
        elif closes and len(stack) > 1:
            stack.pop().span.append(found.end())
        elif key:
            stack[-1].attributes[key] = (value or arguments or "").replace('"', "").strip()
    if len(stack) > 1:
        line = 1 + text.count("\n", 0, stack[-1].span[0])
        raise ValueError(f"the {stack[-1].kind} of line {line} never ends")
    if not stack[0].all("library"):
        raise ValueError("it holds no Liberty library, in text")
    return stack[0].all("library")[0]


class Library:
    """Its core cells: ABC would take a pad for a buffer."""

    def __init__(self, text: str) -> None:
        library = parse(text)
        self.name, self.cells = library.name, {}
        for cell in reversed(library.all("cell")):
            if cell.name.startswith("PAD") or cell.attributes.get("pad_cell") == "true":
                text = text[:cell.span[0]] + text[cell.span[1]:]
            else:
                self.cells[cell.name] = cell
        self.text = text
        size, _, unit = library.attributes.get("capacitive_load_unit", "1,pf").partition(",")
        self.unit_pf = float(size) * (1e-3 if unit.strip().lower() == "ff" else 1)
        self.latches = {name for name, cell in self.cells.items() if cell.all("latch")}
        self.clock_pins = {
            name: (state.term("clocked_on") or state.term("enable")).strip("!'")
            for name, cell in self.cells.items() for state in cell.all("ff") + cell.all("latch")}
        self.loads_pf = self._figures_pf("capacitance")
        self.limits_pf = self._figures_pf("max_capacitance")

    def _figures_pf(self, attribute: str) -> dict[Pin, float]:
        return {(name, pin.name): self.unit_pf * float(pin.attributes[attribute])
                for name, cell in self.cells.items() for pin in cell.all("pin")
                if attribute in pin.attributes}

    def area(self, cell: str) -> float:
        return float(self.cells[cell].attributes.get("area", 0))

    def _usable(self, inputs: int) -> list[Group]:
        """The smallest first."""
        return sorted((cell for cell in self.cells.values() if len(cell.pins("input")) == inputs
                       and cell.attributes.get("dont_use") != "true"),
                      key=lambda cell: (self.area(cell.name), cell.name))

    def buffers(self) -> list[tuple[str, str, str]]:
        """Type, input and output of each, the smallest first."""
        return [(cell.name, cell.pins("input")[0].name, pin.name) for cell in self._usable(1)
                for pin in cell.pins("output")
                if pin.term("function") == cell.pins("input")[0].name]

    def latch(self) -> Latch | None:
        """The smallest with no reset."""
        for cell in self._usable(2):
            for state, pin in ((state, pin) for state in cell.all("latch")
                               for pin in cell.pins("output")):
                if pin.term("function") == state.name.split(",")[0].strip():
                    enable = self.clock_pins[cell.name]
                    level = "P" if enable == state.term("enable") else "N"
                    return Latch(cell.name, f"$_DLATCH_{level}_",
                                 {"D": state.term("data_in"), "E": enable, "Q": pin.name})
        return None


def load_library(path: Path) -> Library:
    try:
        library = Library(path.read_text(errors="replace"))
    except ValueError as error:
        raise UsageError(f"{path}: {error}") from error
    if not library.buffers() or not library.clock_pins.keys() - library.latches:
        raise UsageError(f"{path}: synthesis needs a buffer and a flip-flop among its cells")
    return library
