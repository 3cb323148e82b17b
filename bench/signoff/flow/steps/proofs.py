"""Unbounded proofs of the properties in rtl/formal."""

import re

from ..formal import Property, elaborate, load_properties
from ..job import Job, StepError, Verdict, find

# The chip's properties are proved together with the lemmas that make them inductive.
PROOF_TOPS = {"formal_chip": "formal_lemmas", "formal_receiver": "formal_receiver"}
DEPTH = 6  # of the induction, and of its base case


def make_model(job: Job, top: str, bug: Property | None = None) -> list[str]:
    """Writes model.aig, and returns the names of its assertions."""
    job.yosys(*elaborate(job, PROOF_TOPS[top], bug), "write_rtlil model.il",
              "script to_aiger.ys", "write_aiger -zinit -map model.map model.aig")
    return re.findall(r"^output \d+ 0 (\S+)$", job.read("model.map"), re.MULTILINE)


def abc(job: Job, commands: str) -> str:
    return job.run("yosys-abc", "-c", f"read model.aig; strash; {commands}")


def induction_flaw(job: Job, assertions: list[str]) -> str:
    """Empty if the assertions hold in the first cycles, and in any cycle that follows as many."""
    base = abc(job, f"bmc3 -F {DEPTH}")
    if failure := re.search(r"Output (\d+) .* was asserted in frame (\d+)", base):
        return f"{assertions[int(failure[1])]} in cycle {failure[2]}"
    find(rf"^No output asserted in {DEPTH} frames", base, "verdict on the base case")
    step = abc(job, f"orpos; scleanup; ind -F {DEPTH}")
    verdict = find(r"^Networks are (equivalent|UNDECIDED)", step, "verdict on the induction")
    return "" if verdict[1] == "equivalent" else "the induction does not close"


def culprits(job: Job, assertions: list[str]) -> str:
    """Names what fails at the end of one counterexample to the induction."""
    claims = " ".join(f"-prove {name} 0 -show {name}" for name in assertions)
    job.yosys("read_rtlil model.il", "dffunmap",
              f"tee -q -o induction.txt sat -tempinduct-inductonly -initsteps {DEPTH - 1} "
              f"-maxsteps {DEPTH} {claims} -show-regs -show-inputs")
    job.pages.append("induction.txt")
    failed = re.findall(r"^ +\d+ \\(\S+)\.failed +1 ", job.read("induction.txt"), re.MULTILINE)
    return ", ".join(sorted({name.removeprefix("f.") for name in failed}))


def confirm_with_pdr(job: Job) -> None:
    """A second engine. By itself pdr cannot count through a character; scorr does that for it."""
    output = abc(job, f"orpos; scleanup; scorr -o -F {DEPTH - 1} -C 1000000; pdr -T 600")
    verdict = find(r"^Property (proved|UNDECIDED)|was asserted", output, "verdict of pdr")
    if verdict[1] != "proved":
        raise StepError("pdr does not confirm the induction", output,
                        Verdict.TIMEOUT if verdict[1] else Verdict.FAIL)


def prove(job: Job) -> str:
    properties = load_properties()
    rows = job.table("Properties", "Claim", "Assertions", "Result")
    method = "k-induction" if job.quick else "k-induction, and by scorr with pdr"
    count = 0
    for top in PROOF_TOPS:
        assertions = make_model(job, top)
        flaw = induction_flaw(job, assertions)
        if not flaw and not job.quick:
            confirm_with_pdr(job)
        for each in (each for each in properties if each.top == top):
            names = ", ".join(name.split(".")[-2] for name in each.own(assertions, ".failed"))
            rows.append((each.claim, names, "not proved" if flaw else "proved, unbounded"))
        if flaw:
            blamed = culprits(job, assertions)
            raise StepError(f"{top} is not proved: {flaw}{' for ' + blamed if blamed else ''}")
        count += len(assertions)
    for each in properties:
        if each.top == "formal_receiver" or not job.quick:
            if not induction_flaw(job, make_model(job, each.top, each)):
                raise StepError(f"the proof also holds when {each.bug}")
    return f"{len(rows)} properties, {count} assertions with their lemmas: unbounded by {method}"
