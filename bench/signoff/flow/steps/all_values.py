"""`memosim prove`: the datasheet's rules, for every code, word and torn bit."""

from ..campaign import Campaign, read_rows
from ..job import Argument, Job, StepError

QUICK_SECONDS = 10
UNDECIDED = 3


def prove_all_values(job: Job) -> str:
    """The quick form only looks for a counterexample, for a short time."""
    options: list[Argument] = ["--seconds", QUICK_SECONDS, "--jobs", 1] if job.quick else []
    if chip := job.design.chip:
        options += [word for option, value in [
            ("--rtl", chip.path), ("--eeprom-array", chip.eeprom_array),
            ("--eeprom-cycles", chip.eeprom_cycles)] if value for word in (option, value)]
    status, output = job.attempt(job.design.memosim, "prove", "--json", "--limits", "datasheet",
                                 "--scripts", job.folder / "prove-failures", *options)
    proof = Campaign(read_rows(output))
    claims = proof.of_kind("property")
    if not claims or proof.verdict["kind"] != "verdict":
        raise StepError(f"memosim prove ended with status {status} and no verdict", output)
    job.table("Properties", "Property", "Claim", "Result", "Detail").extend(
        [str(row.get(key, "")) for key in ("id", "title", "result", "text")] for row in claims)
    if status not in (0, UNDECIDED):
        raise StepError(f"memosim prove: {proof.verdict['text']}",
                        "\n".join(row["command"] for row in claims if "command" in row))
    job.caveats |= proof.caveats
    if status == UNDECIDED:
        job.caveats["it found no counterexample, and left something unproved"] = not job.quick
    return proof.text
