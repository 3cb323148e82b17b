"""The regression must catch the faults that Yosys plants."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..campaign import read_rows
from ..job import Job, StepError
from ..mutation.equivalence import Prover
from ..mutation.hunt import Catch, hunt, lives, replay
from ..mutation.knowledge import load_knowledge
from ..mutation.planting import CutChip, list_faults, plant_for_verilator
from ..mutation.sampling import Mutant
from ..mutation.score import describe_share, interval
from ..mutation.users_chip import score_users_chip

# The whole 95 % interval must lie above this. A true score of 99.5 % shows it on nearly any seed.
GOAL = 0.99
DATASHEET = ("--limits", "datasheet")


@dataclass(frozen=True)
class Size:
    mutants: int
    rounds: Sequence[int]  # the life with which each ends. The third also plays the sweeps.
    replayed: int  # the first mutants that are not equivalent, which also run on Verilator
    datasheet_lives: int
    datasheet_tries: int  # scripts in which such a mutant differs from the model
    decoys: int  # caught mutants that the provers are given


# The last round completes what `memosim regress` runs by default.
FULL = Size(10_000, (6, 40, 120, 1000), 200, 200, 3, 100)
QUICK = Size(40, (6, 40), 6, 10, 2, 4)


@dataclass
class Fates:
    catches: dict[Mutant, Catch] = field(default_factory=dict)
    proofs: dict[Mutant, str] = field(default_factory=dict)

    def open_among(self, mutants: Sequence[Mutant]) -> list[Mutant]:
        return [each for each in mutants if each not in self.catches and each not in self.proofs]


def sweeps(job: Job, *options: str) -> list[str]:
    output = job.run(job.design.memosim, "regress", "--json", "--count", 1, "--sim", "model",
                     *options)
    return [f"sweep-{number + 1}" for number in range(read_rows(output)[-1]["sweeps"]["count"])]


def decide(job: Job, chip: CutChip, mutants: Sequence[Mutant], size: Size) -> Fates:
    """The quicker means come first: an equivalent mutant would play every script in vain."""
    prover, fates = Prover(job, chip, load_knowledge(job, chip.registers)), Fates()
    doubts: dict[Mutant, set[int]] = {}
    for place, (done, last) in enumerate(zip((0, *size.rounds), size.rounds)):
        scripts = lives(done + 1, last) + (sweeps(job) if place == 2 else [])
        found = hunt(job, chip, fates.open_among(mutants), scripts)
        fates.catches |= {each: own[0] for each, own in found.items()}
        if place == 0:
            doubts = prover.doubts_after_one_step(fates.open_among(mutants))
            fates.proofs |= {each: "nothing live changes" for each in doubts if not doubts[each]}
    fates.proofs |= {each: "only its own block changes" for each in fates.open_among(mutants)
                     if prover.prove_within_block(each, doubts[each])}

    # The subtlest catches keep the provers honest.
    decoys = list(fates.catches)[-size.decoys:]
    for place, (each, own) in enumerate(prover.doubts_after_one_step(decoys).items()):
        if not own or (place % 10 == 0 and prover.prove_within_block(each, own)):
            raise StepError(f"a mutant is both caught and proved equivalent: {each.name}")
    return fates


def confirm(job: Job, folder: Path, sample: Sequence[Mutant], fates: Fates) -> int:
    """Verilator must fail each at the cycle at which the lanes did."""
    caught = [(variant, each) for variant, each in enumerate(sample, 1) if each in fates.catches]
    for variant, each in caught:
        catch = fates.catches[each]
        failure, cycles = replay(job, folder, variant, catch)
        if failure is None or abs(cycles - catch.cycle) > 1:
            raise StepError(f"Verilator does not fail {catch.script} at cycle {catch.cycle}, as "
                            f"the lanes do, with variant {variant}: {each.name}")
    return len(caught)


def judge_by_datasheet(job: Job, chip: CutChip, folder: Path, sample: Sequence[Mutant],
                       size: Size) -> str:
    """A mutant can fail only a script in which it differs from the model. The lanes find those."""
    scripts = lives(1, size.datasheet_lives) + ([] if job.quick else sweeps(job, *DATASHEET))
    found = hunt(job, chip, sample, scripts, *DATASHEET, "--catches", size.datasheet_tries)
    passed = job.table("Not failed by the datasheet alone", "Variant", "Source", "Fault", "Differs")
    for variant, each in enumerate(sample, 1):
        tries = found.get(each, [])[:size.datasheet_tries]
        if not any(replay(job, folder, variant, catch, *DATASHEET)[0] for catch in tries):
            passed.append((str(variant), each.source, each.name,
                           ", ".join(catch.script for catch in tries) or "in no script"))
    return describe_share(len(sample) - len(passed), len(sample))


def judge_score(caught: int, survivors: int, quick: bool) -> str:
    """Of the mutants that are not proved equivalent. The quick form has too few for the goal."""
    if caught == 0:
        raise StepError("no mutant was caught")
    score = describe_share(caught, caught + survivors)
    if not quick and interval(caught, caught + survivors)[0] < GOAL:
        raise StepError(f"the regression caught {score}, which does not show {GOAL:.0%}")
    return score


def mutate(job: Job) -> str:
    if job.design.chip:
        return score_users_chip(job)
    size, seed = QUICK if job.quick else FULL, job.design.mutation_seed
    faults = list_faults(job, seed)
    mutants = faults[:size.mutants]
    chip = CutChip(job, mutants)
    fates = decide(job, chip, mutants, size)
    survivors = fates.open_among(mutants)
    job.table("Survivors", "Source", "Fault").extend(
        sorted((each.source, each.name) for each in survivors))
    job.table("Proofs of equivalence", "Shown", "Mutants").extend(
        (method, str(count)) for method, count in Counter(fates.proofs.values()).items())
    job.pages.append("mutants.tsv")
    job.write("mutants.tsv", "".join(
        f"{each.source}\t{each.name}\t" + (
            f"caught by {catch.script} at cycle {catch.cycle}" if (catch := fates.catches.get(each))
            else fates.proofs.get(each, "survives")) + "\n" for each in mutants))

    sample = [each for each in mutants if each not in fates.proofs][:size.replayed]
    folder = plant_for_verilator(job, sample)
    confirmed = confirm(job, folder, sample, fates)
    by_datasheet = judge_by_datasheet(job, chip, folder, sample, size)
    score = judge_score(len(fates.catches), len(survivors), job.quick)
    return (f"seed {seed} drew {len(mutants):,} of {len(faults):,} faults, and "
            f"{len(fates.proofs):,} are proved equivalent; of the rest the regression caught "
            f"{score}, {confirmed} of them also on Verilator; by the datasheet alone it caught "
            f"{by_datasheet}")
