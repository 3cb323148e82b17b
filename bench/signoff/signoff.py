#!/usr/bin/env python3
"""Takes the RTL as far as open tools can, and writes DIR/signoff/index.html."""

import argparse
import fcntl
import os
import shutil
import signal
import tempfile
import textwrap
from dataclasses import replace
from pathlib import Path

from flow.chip import load_chip
from flow.cli import (add_chip_options, chip_of, exit_with, make_parser, positive, program_of,
                      readable)
from flow.design import IS_INSTALLED, Design, UsageError, load_design
from flow.liberty import load_library
from flow.lint_waivers import load_waivers
from flow.outcome import EXIT_STATUS, begin_outcome, digest
from flow.page import write_page
from flow.runner import Result, Runner, lacking_tools, with_needs
from flow.steps import STEPS, longest_first, steps_for

NAMES = [step.name for step in STEPS]
PAGE = "index.html"
CHIP_SETTINGS = ("--profile", "--image", "--eeprom-array", "--eeprom-cycles", "--engine")
TEAMS_FILES = {"--waivers": "require its code coverage to be complete but for these points",
               "--lint-waivers": "lint_off lines, as in a Verilator .vlt file",
               "--liberty": "your own cells (default: OSU 0.35 um)",
               "--sdc": "your own timing constraints"}


def step_names(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in names:
        if name not in NAMES:
            raise argparse.ArgumentTypeError(f"no step '{name}'; there are {', '.join(NAMES)}")
    return names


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
    parser.add_argument("--out", type=Path, metavar="FOLDER",
                        help="for the report and logs (default: DIR/signoff, and with --rtl "
                             "memosim-signoff)")
    parser.add_argument("--mutation-seed", type=positive, default=1, metavar="N",
                        help="draws the mutants (default: %(default)s)")
    add_chip_options(parser)
    parser.add_argument("--engine", choices=("verilator", "lanes", "icarus"),
                        help="what simulates your chip in the campaigns")
    for name, purpose in TEAMS_FILES.items():
        parser.add_argument(name, type=readable, metavar="FILE", help=purpose)
    options = parser.parse_args()
    if not options.rtl:
        given = ["--limits datasheet"] if options.limits == "datasheet" else []
        given += [name for name in (*CHIP_SETTINGS, *TEAMS_FILES)
                  if getattr(options, name[2:].replace("-", "_"))]
        if given:
            raise UsageError(f"{' and '.join(given)} would need --rtl PATH")
    if not options.rtl and IS_INSTALLED:
        raise UsageError("give --rtl PATH; the sign-off of memosim's own RTL runs in a checkout")
    if options.memosim:
        options.build_dir = options.memosim.parent
    return options


def claim_folder(folder: Path) -> None:
    """Holds it until the run ends. Its steps' folders will be emptied, so it must be ours."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise UsageError(f"another sign-off is running in {folder}") from error
    page = folder / PAGE
    is_report = page.is_file() and b"<title>Memo " in page.read_bytes()
    if any(folder.iterdir()) and not is_report:
        raise UsageError(f"{folder} holds files, and no report of memosim's; choose another --out")


def open_design(options: argparse.Namespace, scratch: Path) -> Design:
    if not options.rtl:
        return replace(load_design(options.build_dir), mutation_seed=options.mutation_seed)
    if options.lint_waivers:
        load_waivers(options.lint_waivers)
    if options.liberty:
        load_library(options.liberty)
    return replace(load_chip(program_of(options), chip_of(options), scratch),
                   mutation_seed=options.mutation_seed)


def show(result: Result) -> None:
    print(f"{result.verdict.value:<12} {result.step.name:<12} {result.wall_s:4.0f} s  "
          f"{result.summary}", flush=True)
    if result.output:
        print(textwrap.indent(result.output, "    "), flush=True)


def sign_off(design: Design, options: argparse.Namespace) -> int:
    usual = Path("memosim-signoff") if design.chip else design.build_dir / "signoff"
    folder = (options.out or usual).absolute()
    page = folder / PAGE
    claim_folder(folder)

    # From here on the page tells the truth about this run, however the run ends.
    steps = steps_for(design)
    excused = design.chip.excused if design.chip else {}
    chosen = with_needs(steps, set(options.only or NAMES) - excused.keys())
    outcome = begin_outcome(design, steps, chosen, options.quick)
    write_page(outcome, page)
    for name in NAMES:
        if (folder / name).exists():
            shutil.rmtree(folder / name)

    def record(result: Result) -> None:
        outcome.results[result.step.name] = result
        try:
            present = digest(design.present_files())
        except (UsageError, OSError):
            present = ""
        if present != outcome.facts["RTL SHA-256"]:
            outcome.fault = "the RTL changed during the run"
        write_page(outcome, page)
        show(result)

    first_with: dict[str, str] = {}
    for name in (name for name in NAMES if name in excused):
        first = first_with.setdefault(excused[name], name)
        show(replace(outcome.results[name],
                     summary=excused[name] if first == name else f"as for {first}"))
    due = [step for step in steps if step.name in chosen]
    unstarted = lacking_tools(due)
    for result in unstarted.values():
        record(result)
    runner = Runner(design, folder, options.quick, options.jobs, options.timeout)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: runner.stop.set())
    runner.run(longest_first([step for step in due if step.name not in unstarted]), record)

    verdict, reason = outcome.verdict()
    print(f"Report: {page}\n{verdict}: {reason}", flush=True)
    return EXIT_STATUS[verdict]


def main() -> int:
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="memosim-signoff-") as scratch:
        return sign_off(open_design(options, Path(scratch)), options)


if __name__ == "__main__":
    exit_with(main)
