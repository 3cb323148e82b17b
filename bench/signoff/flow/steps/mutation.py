"""The regression must catch the faults that Yosys plants."""

import tomllib
from collections import Counter

from ..design import SIGNOFF_DIR
from ..job import Job, StepError
from ..module import build_module
from ..mutation.circuit import Circuit
from ..mutation.equivalence import prove_healing, prove_with_pdr
from ..mutation.hunt import Catch, confirm, scout
from ..mutation.planting import FORMAL_CIRCUIT, NETLIST, choose_mutants, plant
from ..replay import TESTBENCH_DIR

MUTANTS, QUICK_MUTANTS = 1200, 24
LIVES = 1000  # of seed 1: what `memosim regress` runs by default
FIRST_LIVES = 32
GOAL_PERCENT = 99
SURVIVORS = SIGNOFF_DIR / "survivors.toml"


def judge_score(caught: int, survivors: list[str], causes: dict[str, str], quick: bool) -> str:
    """Of the mutants that are not proved equivalent. A handful is too few for a percentage."""
    total = caught + len(survivors)
    if unlisted := [name for name in survivors if name not in causes]:
        raise StepError(f"{len(unlisted)} mutants survive with no cause in {SURVIVORS.name}",
                        "\n".join(unlisted))
    if caught == 0 or (not quick and 100 * caught < GOAL_PERCENT * total):
        raise StepError(f"only {caught} of {total} mutants were caught, short of {GOAL_PERCENT}%")
    return f"caught {caught:,} of the other {total:,} ({1000 * caught // total / 10}%)"


def decide(job: Job, variants: list[int]) -> tuple[dict[int, Catch], dict[int, str]]:
    """Catches and proofs, each by variant. The quicker means come first."""
    circuit = Circuit(job.folder / FORMAL_CIRCUIT)
    catches: dict[int, Catch] = {}
    proofs: dict[int, str] = {}

    def left() -> list[int]:
        return [each for each in variants if each not in catches and each not in proofs]

    for lives, prove in ((range(1, FIRST_LIVES + 1), prove_healing),
                         (range(FIRST_LIVES + 1, LIVES + 1), prove_with_pdr)):
        catches |= scout(job, left(), lives)
        proofs |= {each: method for each in left() if (method := prove(job, circuit, each))}
        # The subtlest catches keep the prover honest.
        for each in sorted(catches, key=lambda each: -catches[each].life)[:0 if job.quick else 3]:
            if prove(job, circuit, each):
                raise StepError(f"mutant {each} is both caught and proved equivalent")
    return catches, proofs


def mutate(job: Job) -> str:
    causes: dict[str, str] = tomllib.loads(SURVIVORS.read_text())
    mutants = choose_mutants(job, QUICK_MUTANTS if job.quick else MUTANTS)
    plant(job, mutants)
    module = build_module(job, "mutated_chip", NETLIST, TESTBENCH_DIR / "mutated_chip.sv")
    catches, proofs = decide(job, [each.variant for each in mutants])
    for variant, catch in catches.items():
        confirm(job, module, variant, catch)

    survivors = [each for each in mutants if each.variant not in catches.keys() | proofs.keys()]
    job.table("Survivors", "Variant", "Source", "Fault", "Cause").extend(
        (str(each.variant), each.source, each.name, causes.get(each.name, "unknown"))
        for each in survivors)
    job.table("Proofs of equivalence", "Method", "Mutants").extend(
        (method, str(count)) for method, count in Counter(proofs.values()).items())
    job.table("Every other mutant", "Variant", "Source", "Fault", "Fate").extend(
        (str(each.variant), each.source, each.name, proofs.get(each.variant)
         or f"caught by life {catches[each.variant].life} at cycle {catches[each.variant].cycle}")
        for each in mutants if each not in survivors)
    score = judge_score(len(catches), [each.name for each in survivors], causes, job.quick)
    return (f"of {len(mutants):,} mutants, {len(proofs)} are proved equivalent; {LIVES:,} lives "
            f"{score}, and {len(survivors)} are listed")
