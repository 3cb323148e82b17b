"""Finds the life of the regression that catches each mutant.

The scout runs all mutants at once, so it is quick; but a catch counts only once `memosim regress`
itself has failed on that mutant, at the cycle that the scout foretold.
"""

from collections.abc import Collection
from dataclasses import dataclass

from ..campaign import read_rows
from ..job import Job, StepError
from .planting import CIRCUIT


@dataclass(frozen=True, order=True)
class Catch:
    cycle: int
    life: int


def scout(job: Job, variants: Collection[int], lives: range) -> dict[int, Catch]:
    """Each batch is as long as all before it, and goes without the mutants that those caught."""
    catches: dict[int, Catch] = {}
    first = lives.start
    while first < lives.stop and (left := [each for each in variants if each not in catches]):
        count = min(max(first - 1, 2), lives.stop - first)
        output = job.run(job.design.build_dir / "mutation_scout", "--first", first,
                         "--count", count, CIRCUIT, *left)
        for life, variant, cycle in (map(int, line.split()) for line in output.splitlines()):
            if variant == 0:
                raise StepError(f"with no fault, the netlist fails life {life} at cycle {cycle}")
            catch = Catch(cycle, life)
            catches[variant] = min(catch, catches.get(variant, catch))
        first += count
    return catches


def confirm(job: Job, module: str, variant: int, catch: Catch) -> None:
    status, output = job.attempt(job.design.memosim, "regress", "--json", "--shrink", 0,
                                 "--life", catch.life, "--rtl", module, "--rtl-variant", variant)
    verdicts = [row for row in read_rows(output) if row["kind"] == "verdict"]
    if status != 1 or not verdicts or abs(verdicts[0]["cycles"] - catch.cycle) > 1:
        raise StepError(f"regress does not fail mutant {variant} at cycle {catch.cycle} of life "
                        f"{catch.life}, as the scout does", output)
