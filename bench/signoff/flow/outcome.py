"""A whole run: what was judged, with which tools, and the verdict that its steps add up to."""

import hashlib
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .design import IS_INSTALLED, ROOT, Design
from .job import PASSES, Verdict
from .runner import Result, Step
from .tools import first_line

EXIT_STATUS = {"PASS": 0, "QUICK PASS": 0, "PARTIAL PASS": 0, "FAIL": 1, "INCOMPLETE": 3}


def digest(sources: Sequence[Path]) -> str:
    """What `cat` of the files into sha256sum prints."""
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def describe_commit() -> str:
    git = ("git", "--no-optional-locks", "-C", str(ROOT))
    commit = first_line(*git, "rev-parse", "HEAD") if (ROOT / ".git").exists() else ""
    if not commit:
        return "unknown: not a Git checkout"
    changed = first_line(*git, "status", "--porcelain")
    return f"{commit}, with uncommitted changes" if changed else commit


@dataclass
class Outcome:
    quick: bool
    results: dict[str, Result]  # of every step, also of those that have not run
    facts: dict[str, str]
    versions: dict[str, str]
    of_users_chip: bool = False
    fault: str = ""  # what voids the run, whatever its steps said
    started: float = field(default_factory=time.monotonic)

    def verdict(self) -> tuple[str, str]:
        """A key of EXIT_STATUS, and its reason."""
        def names(*verdicts: Verdict) -> list[str]:
            return [name for name, result in self.results.items() if result.verdict in verdicts]

        passed, excused = names(*PASSES), names(Verdict.EXCUSED)
        due = len(self.results) - len(excused)
        count = f"{len(passed)} of {due} steps{' that apply' if excused else ''} passed"
        if self.fault:
            return "FAIL", self.fault
        faults = [f"{words} {', '.join(steps)}" for words, steps in [
            ("see", names(Verdict.FAIL, Verdict.TIMEOUT)),
            ("a tool is missing for", names(Verdict.MISSING))] if steps]
        if faults:
            return "FAIL", "; ".join([count, *faults])
        if not passed or len(passed) < due:
            return "INCOMPLETE", f"{count}, and the rest did not run: this is no sign-off"
        limits = [f"{words} {', '.join(steps)}" for words, steps in [
            ("only in part:", names(Verdict.PARTIAL)), ("not applicable:", excused)] if steps]
        if self.of_users_chip or limits:
            count += " in their quick form" if self.quick else ""
            return "PARTIAL PASS", f"{'; '.join([count, *limits])}. This is no full sign-off"
        if self.quick:
            return "QUICK PASS", f"{count} in their quick form: this is no sign-off"
        return "PASS", count


def describe_design(design: Design) -> dict[str, str]:
    files = design.present_files()
    if not design.chip:
        folders = dict.fromkeys(os.path.relpath(file.parent, ROOT) for file in files)
        return {"Commit": describe_commit(), "RTL": f"{len(files)} files in {', '.join(folders)}"}
    commit = "" if IS_INSTALLED else f", commit {describe_commit()}"
    return {"Program": first_line(design.memosim, "--version") + commit,
            "RTL": f"{design.chip.path}, {len(design.chip.files)} files",
            "Judged by": " ".join(design.chip.judging) or "the model, in lockstep"}


def begin_outcome(design: Design, steps: Sequence[Step], chosen: set[str], quick: bool) -> Outcome:
    excused = design.chip.excused if design.chip else {}

    def before_running(step: Step) -> Result:
        if step.name in excused:
            return Result(step, Verdict.EXCUSED, excused[step.name])
        return Result(step, Verdict.SKIPPED,
                      "it has not finished" if step.name in chosen else "left out by --only")

    facts = describe_design(design) | {
        "RTL SHA-256": digest(design.present_files()),
        "Started": time.strftime("%Y-%m-%d %H:%M:%S UTC", time.gmtime())}
    tools = {tool for step in steps if step.name in chosen for tool in step.tools}
    versions = {Path(tool.name).name: tool.version() for tool in tools}
    return Outcome(quick, {step.name: before_running(step) for step in steps}, facts,
                   dict(sorted(versions.items())), design.chip is not None)
