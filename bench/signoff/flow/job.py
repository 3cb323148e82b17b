"""What a step works with: a folder of its own, a deadline, a log, and a place for its findings."""

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from .design import Design
from .tools import YOSYS

Argument = str | int | Path
LINES_SHOWN = 25
POLL_S = 0.1


class Verdict(Enum):
    PASS = "PASS"
    PARTIAL = "PARTIAL PASS"
    FAIL = "FAIL"
    MISSING = "MISSING TOOL"
    TIMEOUT = "TIMEOUT"
    SKIPPED = "SKIPPED"
    EXCUSED = "N/A"


PASSES = (Verdict.PASS, Verdict.PARTIAL)


class StepError(Exception):
    """Ends a step without a pass."""

    def __init__(self, reason: str, output: str = "", verdict: Verdict = Verdict.FAIL) -> None:
        super().__init__(reason)
        self.output = "\n".join(output.splitlines()[-LINES_SHOWN:])
        self.verdict = verdict


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: list[Sequence[str]] = field(default_factory=list)


def find(pattern: str, text: str, what: str) -> re.Match[str]:
    """The last match in a tool's output. A figure that is not there fails the step."""
    matches = list(re.finditer(pattern, text, re.MULTILINE))
    if not matches:
        raise StepError(f"the output gives no {what}", text)
    return matches[-1]


@dataclass
class Job:
    design: Design
    folder: Path
    quick: bool = False
    timeout_s: float = float("inf")
    stop: threading.Event = field(default_factory=threading.Event)
    tables: list[Table] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)  # files in the folder, for the report to link
    # What its campaigns left out, and for each whether a fault could hide there.
    caveats: dict[str, bool] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)
    cpu_s: float = 0.0

    def table(self, title: str, *header: str) -> list[Sequence[str]]:
        self.tables.append(Table(title, header))
        return self.tables[-1].rows

    def with_caveats(self, summary: str) -> str:
        return "; ".join([summary, *(text for text in self.caveats if text not in summary)])

    def fetch(self, files: Iterable[Path]) -> list[str]:
        """Copies files here. Tool scripts then need no path, which they could not quote."""
        names = []
        for file in files:
            shutil.copyfile(file, self.folder / file.name)
            names.append(file.name)
        return names

    def read(self, name: str) -> str:
        return (self.folder / name).read_text(errors="replace")

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text)

    def run(self, *command: Argument) -> str:
        """The output of a command that must succeed."""
        status, output = self.attempt(*command)
        if status != 0:
            raise StepError(f"{Path(str(command[0])).name} ended with status {status}", output)
        return output

    def yosys(self, *commands: str) -> str:
        return self.run(YOSYS.name, "-q", "-p", "; ".join(commands))

    def attempt(self, *command: Argument) -> tuple[int, str]:
        """The exit status and output of a command, which also go to the step's log.

        memosim runs where the user is, as a design may read files by relative paths.
        """
        is_ours = self.design.memosim in command or self.design.fault_simulator in command
        words = [str(word) for word in command]
        with open(self.folder / "log.txt", "a+b", buffering=0) as log:
            log.write(os.fsencode(f"\n$ {shlex.join(words)}\n"))
            start = log.tell()
            try:
                process = subprocess.Popen(words, cwd=None if is_ours else self.folder,
                                           stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                           start_new_session=True)
            except FileNotFoundError as error:
                raise StepError(f"{words[0]} is not installed", "", Verdict.MISSING) from error
            finished = self._wait(process)
            log.seek(start)
            output = log.read().decode(errors="replace")
        if self.stop.is_set():
            raise StepError("interrupted", output, Verdict.SKIPPED)
        if not finished:
            raise StepError(f"{Path(words[0]).name} was still running after the step's "
                            f"{self.timeout_s:g} s", output, Verdict.TIMEOUT)
        return process.returncode, output

    def _wait(self, process: "subprocess.Popen[bytes]") -> bool:
        """Whether it ended by itself. If not, it is killed with all that it started."""
        pause_s, finished = 0.001, True
        while True:
            pid, status, usage = os.wait4(process.pid, os.WNOHANG)
            if pid != 0:
                process.returncode = os.waitstatus_to_exitcode(status)
                self.cpu_s += usage.ru_utime + usage.ru_stime
                return finished
            if self.stop.is_set() or time.monotonic() - self.started > self.timeout_s:
                finished = False
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            time.sleep(pause_s)
            pause_s = min(2 * pause_s, POLL_S)
