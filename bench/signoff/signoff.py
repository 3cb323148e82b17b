#!/usr/bin/env python3
"""Takes the RTL as far as open tools can, and writes DIR/signoff/index.html."""

import argparse
import fcntl
import os
import shutil
import signal
import textwrap

from flow.cli import exit_with, make_parser
from flow.design import UsageError, load_design
from flow.outcome import EXIT_STATUS, begin_outcome, digest
from flow.page import write_page
from flow.runner import Result, Runner, with_needs
from flow.steps import STEPS, longest_first

NAMES = [step.name for step in STEPS]


def step_names(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in names:
        if name not in NAMES:
            raise argparse.ArgumentTypeError(f"no step '{name}'; there are {', '.join(NAMES)}")
    return names


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = make_parser(__doc__)
    parser.epilog = ("Exit status: 0 every step passed; 1 one failed, timed out or lacked a tool; "
                     "2 bad usage; 3 none failed, but some did not run.")
    parser.add_argument("--quick", action="store_true", help="a short form of every step")
    parser.add_argument("--only", type=step_names, action="extend", metavar="STEP[,STEP]",
                        help=f"just these, and those that they need: {', '.join(NAMES)}")
    parser.add_argument("--jobs", type=positive, default=len(os.sched_getaffinity(0)), metavar="N",
                        help="steps to run at once (default: one a core)")
    parser.add_argument("--timeout", type=positive, default=2700, metavar="SECONDS",
                        help="for each step (default: %(default)s)")
    return parser.parse_args()


def main() -> int:
    options = parse_arguments()
    design = load_design(options.build_dir)
    folder = design.build_dir / "signoff"
    page = folder / "index.html"
    try:
        fcntl.flock(os.open(design.build_dir, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise UsageError(f"another sign-off is running in {design.build_dir}") from error

    # From here on the page tells the truth about this run, however the run ends.
    chosen = with_needs(STEPS, options.only or NAMES)
    outcome = begin_outcome(design, STEPS, chosen, options.quick)
    folder.mkdir(exist_ok=True)
    write_page(outcome, page)
    for name in NAMES:
        if (folder / name).exists():
            shutil.rmtree(folder / name)

    def record(result: Result) -> None:
        outcome.results[result.step.name] = result
        try:
            present = digest(load_design(design.build_dir).sources)
        except UsageError:
            present = ""
        if present != outcome.facts["RTL SHA-256"]:
            outcome.fault = "the RTL changed during the run"
        write_page(outcome, page)
        print(f"{result.verdict.value:<12} {result.step.name:<12} {result.wall_s:4.0f} s  "
              f"{result.summary}", flush=True)
        if result.output:
            print(textwrap.indent(result.output, "    "), flush=True)

    runner = Runner(design, folder, options.quick, options.jobs, options.timeout)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: runner.stop.set())
    runner.run([step for step in longest_first() if step.name in chosen], record)

    verdict, reason = outcome.verdict()
    print(f"Report: {page}\n{verdict}: {reason}", flush=True)
    return EXIT_STATUS[verdict]


if __name__ == "__main__":
    exit_with(main)
