"""The outside tools: how to find each, its Debian package, and its version."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

OSU035_DIR = Path(os.environ.get("MEMOSIM_OSU035", "/usr/share/qflow/tech/osu035"))


def first_line(*command: str | Path) -> str:
    """Of a command's output; empty if it fails."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, timeout=60, errors="replace", check=True)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.strip().partition("\n")[0]


def icestorm_database() -> Path:
    """Where icetime has its chip database: Debian's place, or upstream's."""
    prefix = Path(shutil.which("icetime") or "/usr/bin/icetime").resolve().parent.parent
    places = [prefix / "share" / folder / "chipdb-5k.txt"
              for folder in ("fpga-icestorm/chipdb", "icebox")]
    return next((place for place in places if place.is_file()), places[0])


@dataclass(frozen=True)
class Tool:
    name: str  # a program, or the path of a data file
    package: str
    version_flag: str = ""  # without one, the package's version stands in
    remedy: str = ""

    def installed(self) -> bool:
        return Path(self.name).is_file() if "/" in self.name else bool(shutil.which(self.name))

    def version(self) -> str:
        if not self.installed():
            return "not installed"
        if self.version_flag:
            return re.sub(r" \(\)$", "", first_line(self.name, self.version_flag)) or "unknown"
        version = first_line("dpkg-query", "-W", "-f", "${Version}", self.package)
        return f"{self.package} {version}" if version else "unknown"


def lacking(tools: Sequence[Tool]) -> str:
    return "; ".join(f"{tool.name} is not installed (Debian package {tool.package}{tool.remedy})"
                     for tool in tools if not tool.installed())


ABC = Tool("yosys-abc", "yosys")
CMAKE = Tool("cmake", "cmake", "--version")
CXX = Tool("c++", "g++", "--version")
ICEPACK = Tool("icepack", "fpga-icestorm")
ICETIME = Tool("icetime", "fpga-icestorm")
ICETIME_DATABASE = Tool(str(icestorm_database()), "fpga-icestorm-chipdb")
IVERILOG = Tool("iverilog", "iverilog", "-V")
NEXTPNR = Tool("nextpnr-ice40", "nextpnr-ice40", "--version")
OPENSTA = Tool("sta", "opensta", "-version")
OSU035_LIBERTY, OSU035_MODELS = (
    Tool(str(OSU035_DIR / f"osu035_stdcells.{ending}"), "qflow-tech-osu035",
         remedy=", which Debian 13 lacks: set MEMOSIM_OSU035 to a folder with its files, or give "
                "--rtl and --liberty") for ending in ("lib", "v"))
VERILATOR = Tool("verilator", "verilator", "--version")
VVP = Tool("vvp", "iverilog", "-V")
YOSYS = Tool(os.environ.get("YOSYS") or "yosys", "yosys", "-V")

FOR_BITSTREAM = [YOSYS, NEXTPNR, ICEPACK, Tool("iceunpack", "fpga-icestorm"),
                 Tool("icebox_vlog", "fpga-icestorm"), CXX, VERILATOR]
