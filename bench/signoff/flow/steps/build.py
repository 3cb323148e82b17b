"""Building the program from the RTL."""

from ..job import Job
from ..tools import first_line


def build(job: Job) -> str:
    """A stale program would have the other steps judge an older design."""
    if job.design.chip:
        job.run(job.design.memosim, "signoff", "--show-design", "--rtl", job.design.chip.path)
        return f"{first_line(job.design.memosim, '--version')} has loaded the chip as it is now"
    job.run("cmake", "--build", job.design.build_dir, "--target", "memosim", "fault_simulator")
    return f"{first_line(job.design.memosim, '--version')} is up to date with the RTL"
