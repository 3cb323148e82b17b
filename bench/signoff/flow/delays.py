"""Gates with their delays, for Icarus: the cells' models, and OpenSTA's SDF file."""

import re
from pathlib import Path

from .clocks import clock_cells
from .job import Job
from .liberty import Library
from .netlist import Netlist
from .tools import OSU035_MODELS

TIMESCALE = "`timescale 1ns / 1ps\n"


def osu035_models() -> str:
    """Without delays of their own, so that any which shows has come from the SDF file."""
    text = Path(OSU035_MODELS.name).read_text(errors="replace")
    return re.sub(r"(\bt\w+\$\S+ = )[^,;]+", r"\g<1>0", re.sub(r"`timescale.*\n", TIMESCALE, text))


def models_from_liberty(job: Job, netlist: Netlist, library: Library) -> str:
    """Yosys gives each cell's function, and the timing arcs give its paths."""
    used = sorted({cell.type for cell in netlist.cells.values()})
    job.yosys("read_liberty -ignore_miss_func cells.lib", f"select {' '.join(used)}", "opt_expr",
              "opt_dff", "opt_clean -purge", "write_verilog -noattr -selected functions.v")

    def with_paths(module: re.Match[str]) -> str:
        paths = {f"({source} *> {pin.name}) = 0;" for pin in library.cells[module[2]].pins("output")
                 for arc in pin.all("timing") for source in arc.attributes["related_pin"].split()}
        return f"{module[1]}specify {' '.join(sorted(paths))} endspecify\nendmodule"

    return TIMESCALE + re.sub(r"^(module (\w+)\b.*?)^endmodule", with_paths,
                              job.read("functions.v"), flags=re.MULTILINE | re.DOTALL)


def sdf_for_icarus(sdf: str, netlist: Netlist, library: Library) -> str:
    """Icarus takes only the cells' paths, and skips in silence a figure with no typical value. The
    clock tree is as ideal as static timing took it: its cells get the least delay there is."""
    unit = re.search(r"\(TIMESCALE ([\d.]+) *([nmpu])s\)", sdf)
    unit_ns = float(unit[1]) * 1000.0 ** ("pnum".index(unit[2]) - 1) if unit else 1
    ideal = {cell.name for cell in clock_cells(netlist, library.latches)}
    lines = ["(DELAYFILE (TIMESCALE 1ns)"]
    for kind, name, body in re.findall(
            r'\(CELLTYPE "(\w+)"\)\s*\(INSTANCE (\w+)\)(.*?)(?=\(CELLTYPE|\Z)', sdf, re.DOTALL):
        slowest_ns: dict[str, list[float]] = {}
        for source, output, rest in re.findall(r"\(IOPATH (?:\(\w+ )?(\w+)\)? (\w+) (.*)", body):
            figures = [float(each or 0) * unit_ns
                       for each in re.findall(r"\((?:[^():]*:)*([^():]*)\)", rest)]
            known = slowest_ns.setdefault(f"{source} {output}", [0.001, 0.001])
            if name not in ideal:
                known[:] = max(known[0], figures[0]), max(known[1], figures[-1])
        paths = " ".join(f"(IOPATH {path} ({rise:.3f}) ({fall:.3f}))"
                         for path, (rise, fall) in slowest_ns.items())
        if paths:
            lines.append(f'(CELL (CELLTYPE "{kind}") (INSTANCE {name}) (DELAY (ABSOLUTE {paths})))')
    return "\n".join([*lines, ")\n"])
