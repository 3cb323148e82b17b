"""Runs steps side by side, each after those that it needs, and gives each its verdict."""

import threading
import time
import traceback
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path

from .design import Design
from .job import PASSES, Job, StepError, Table, Verdict
from .tools import Tool, lacking


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    action: Callable[[Job], str]  # says what it showed, or raises StepError
    tools: Sequence[Tool] = ()
    needs: Sequence[str] = ()


@dataclass
class Result:
    step: Step
    verdict: Verdict
    summary: str
    output: str = ""
    tables: list[Table] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    cpu_s: float = 0.0
    wall_s: float = 0.0


def with_needs(steps: Sequence[Step], names: Collection[str]) -> set[str]:
    chosen = set(names)
    while more := {need for step in steps if step.name in chosen for need in step.needs} - chosen:
        chosen |= more
    return chosen


def lacking_tools(steps: Sequence[Step]) -> dict[str, Result]:
    """The steps that lack a tool, and those that need one of them."""
    results = {step.name: Result(step, Verdict.MISSING, fault) for step in steps
               if (fault := lacking(step.tools))}
    missing = set(results)
    for step in steps:
        if step.name not in missing and (needs := with_needs(steps, [step.name]) & missing):
            results[step.name] = Result(step, Verdict.SKIPPED, f"it needs {min(needs)} to run")
    return results


def judge(step: Step, job: Job) -> Result:
    try:
        job.folder.mkdir()
        summary = job.with_caveats(step.action(job))
        has_gap = any(job.caveats.values())
        result = Result(step, Verdict.PARTIAL if has_gap else Verdict.PASS, summary)
    except StepError as error:
        result = Result(step, error.verdict, str(error), error.output)
    except OSError as error:
        result = Result(step, Verdict.FAIL, str(error))
    except Exception as error:  # a fault of the flow must not hide the other steps' verdicts
        result = Result(step, Verdict.FAIL, f"the flow broke: {error!r}", traceback.format_exc())
    result.tables = job.tables
    result.files = [name for name in ["log.txt", *job.pages] if (job.folder / name).is_file()]
    result.cpu_s, result.wall_s = job.cpu_s, time.monotonic() - job.started
    return result


@dataclass
class Runner:
    design: Design
    folder: Path
    quick: bool
    jobs: int
    timeout_s: float
    stop: threading.Event = field(default_factory=threading.Event)

    def run(self, steps: Sequence[Step], on_result: Callable[[Result], None]) -> None:
        """Steps start in the order given, as far as their needs allow."""
        waiting = list(steps)
        running: set[Future[Result]] = set()
        verdicts: dict[str, Verdict] = {}
        with ThreadPoolExecutor(self.jobs) as pool:
            try:
                while waiting or running:
                    ready = [step for step in waiting if verdicts.keys() >= set(step.needs)]
                    for step in ready[:self.jobs - len(running)]:
                        waiting.remove(step)
                        failed = [need for need in step.needs if verdicts[need] not in PASSES]
                        running.add(pool.submit(self._run_step, step, failed))
                    if not running:
                        raise ValueError(f"step {waiting[0].name} needs one that cannot run")
                    done, running = wait(running, return_when=FIRST_COMPLETED)
                    for result in (future.result() for future in done):
                        verdicts[result.step.name] = result.verdict
                        on_result(result)
            except BaseException:
                self.stop.set()
                raise

    def _run_step(self, step: Step, failed: list[str]) -> Result:
        if self.stop.is_set():
            return Result(step, Verdict.SKIPPED, "interrupted")
        if failed:
            return Result(step, Verdict.SKIPPED, f"it needs {', '.join(failed)} to pass")
        return judge(step, Job(self.design, self.folder / step.name, self.quick, self.timeout_s,
                               self.stop))
