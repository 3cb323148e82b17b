"""Verilates a netlist into a module for `memosim --rtl`."""

from pathlib import Path

from .design import SIGNOFF_DIR
from .job import Job

INHERITED = ("CMAKE_CXX_COMPILER", "CMAKE_CXX_COMPILER_LAUNCHER")


def build_module(job: Job, top: str, *sources: str | Path) -> str:
    """Returns its path from the job's folder."""
    cache = job.design.cache
    job.run("cmake", "-S", SIGNOFF_DIR / "rtl_module", "-B", "module",
            "-G", cache["CMAKE_GENERATOR"], f"-DTOP={top}",
            "-DSOURCES=" + ";".join(str(job.folder / source) for source in sources),
            f"-DMEMOSIM_BUILD_DIR={job.design.build_dir}",
            *(f"-D{key}={cache[key]}" for key in INHERITED if key in cache))
    job.run("cmake", "--build", "module")
    return "module/chip.so"
