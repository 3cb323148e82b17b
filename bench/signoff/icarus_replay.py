#!/usr/bin/env python3
"""Replays a file of `memosim run --stimulus` on the RTL in Icarus, four-state."""

from pathlib import Path

from flow.cli import exit_with, make_parser
from flow.design import UsageError, load_design
from flow.job import Job
from flow.replay import compile_rtl_replay, load_stimulus, replay


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("stimulus", type=Path, nargs="?",
                        help="without one, only compile DIR/icarus/rtl.vvp")
    parser.add_argument("--no-compile", action="store_true", help="use the last rtl.vvp")
    options = parser.parse_args()
    if options.no_compile and not options.stimulus:
        parser.error("--no-compile needs a stimulus file")
    design = load_design(options.build_dir)
    try:
        stimulus = load_stimulus(options.stimulus) if options.stimulus else None
    except ValueError as error:
        raise UsageError(error) from error

    job = Job(design, design.build_dir / "icarus")
    job.folder.mkdir(exist_ok=True)
    job.write("log.txt", "")
    program = "rtl.vvp" if options.no_compile else compile_rtl_replay(job)
    if stimulus:
        replay(job, program, stimulus)
        print(f"PASS: Icarus agreed on {stimulus.cycles} cycles", flush=True)
    return 0


if __name__ == "__main__":
    exit_with(main)
