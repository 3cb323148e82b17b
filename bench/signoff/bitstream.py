#!/usr/bin/env python3
"""Builds the Memo for an iCEBreaker board, with a card image in its block RAM."""

import tempfile
from pathlib import Path

from flow.cli import exit_with, make_parser
from flow.design import load_design
from flow.files import replace_file
from flow.job import Job
from flow.steps.fpga import BITSTREAM, make_bitstream


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("output", type=Path, help="the bitstream to write, for iceprog")
    parser.add_argument("--image", type=Path, metavar="FILE", help="default: the sample card")
    options = parser.parse_args()
    if options.output.suffix.lower() == ".hex":
        parser.error(f"{options.output} would be overwritten; a card image goes after --image")
    design = load_design(options.build_dir)
    with tempfile.TemporaryDirectory() as folder:
        job = Job(design, Path(folder))
        summary = make_bitstream(job, options.image)
        replace_file(options.output, (job.folder / BITSTREAM).read_bytes())
    print(f"{options.output}: {summary}", flush=True)
    return 0


if __name__ == "__main__":
    exit_with(main)
