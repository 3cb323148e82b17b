"""Runs a memosim command, and holds it to the verdict in its JSON Lines."""

import json
from dataclasses import dataclass
from typing import Any

from .job import Argument, Job, StepError

Row = dict[str, Any]


@dataclass
class Campaign:
    rows: list[Row]

    @property
    def verdict(self) -> Row:
        return self.rows[-1]

    @property
    def text(self) -> str:
        return str(self.verdict["text"]).partition(": ")[2]

    @property
    def cycles(self) -> int:
        return int(self.verdict["cycles"])

    @property
    def caveats(self) -> dict[str, bool]:
        return {each["text"]: each["gap"] for each in self.verdict.get("caveats", [])}

    def of_kind(self, kind: str) -> list[Row]:
        return [row for row in self.rows if row["kind"] == kind]


def read_rows(output: str) -> list[Row]:
    return [json.loads(line) for line in output.splitlines() if line.startswith("{")]


def lacks_only_coverage(verdict: Row) -> bool:
    failures = verdict["failures"] + verdict["sweeps"]["failures"]
    return bool(verdict["holes"] and verdict["commands"] and not failures)


def run_campaign(job: Job, command: str, *options: Argument,
                 may_have_holes: bool = False, as_given: bool = False) -> Campaign:
    """Exit status 0 is not enough: the verdict must be PASS, or PARTIAL with a known reason."""
    saving: list[Argument] = [] if command == "run" else [
        "--failures" if command == "regress" else "--scripts", job.folder / f"{command}-failures"]
    status, output = job.attempt(job.design.memosim, command, "--json", *options, *saving,
                                 *([] if as_given else job.design.chip_options(options)))
    rows = read_rows(output)
    if not rows or rows[-1].get("kind") != "verdict":
        raise StepError(f"memosim {command} ended with status {status} and no verdict", output)
    caveats = Campaign(rows).caveats
    job.caveats |= caveats
    if may_have_holes and lacks_only_coverage(rows[-1]):
        return Campaign(rows)
    partial = "--quick" in options or "--rules" in options or any(caveats.values())
    if status != 0 or rows[-1]["verdict"] not in ("PASS", "PARTIAL" if partial else "PASS"):
        faults = [str(row[key]) for row in rows[:-1] if not row.get("held")
                  for key in ("text", "command") if "text" in row and key in row]
        faults += [f"not hit: {row['metric']} {row['name']}" for row in rows
                   if row["kind"] == "hole"]
        raise StepError(f"memosim {command}: {rows[-1]['text']}", "\n".join(faults[:20]))
    if not rows[-1].get("cycles"):
        raise StepError(f"memosim {command} simulated no cycle", output)
    return Campaign(rows)
