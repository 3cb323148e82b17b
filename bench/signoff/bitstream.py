#!/usr/bin/env python3
"""Builds a card's bitstream for an iCE40 board, unpacks it again, and judges that."""

import argparse
import shutil
import tempfile
from pathlib import Path

from flow import tools
from flow.board import PACKAGES, Board
from flow.chip import load_chip
from flow.cli import add_chip_options, chip_of, exit_with, make_parser, program_of, readable
from flow.design import IS_INSTALLED, RTL_DIR, Design, UsageError, load_design, sources_in
from flow.files import replace_file
from flow.job import Job, StepError, Verdict
from flow.steps.fpga import BITSTREAM, UNPACKED, make_card


def parse_arguments() -> argparse.Namespace:
    parser = make_parser(__doc__)
    parser.add_argument("output", type=Path, help="the bitstream to write, for iceprog")
    parser.add_argument("--device", choices=PACKAGES, default=Board.device)
    parser.add_argument("--package", help="default: the device's most usual one")
    parser.add_argument("--pcf", type=readable, metavar="FILE", help="default: the iCEBreaker's")
    parser.add_argument("--quick", action="store_true", help="judge it on fewer lives")
    add_chip_options(parser)
    options = parser.parse_args()
    options.package = options.package or PACKAGES[options.device]
    if options.output.suffix.lower() in (".hex", ".image", ".v", ".sv", ".f", ".pcf"):
        raise UsageError(f"{options.output} is where the bitstream would go; a card image goes "
                         "after --image, and a design after --rtl")
    if not options.output.absolute().parent.is_dir() or options.output.is_dir():
        raise UsageError(f"{options.output}: no file can be written there")
    if not options.pcf and (options.device, options.package) != (Board.device, Board.package):
        raise UsageError("another device or package needs its own pins: give --pcf FILE")
    if not options.rtl and (options.eeprom_array or options.eeprom_cycles or options.profile):
        raise UsageError("--eeprom-array, --eeprom-cycles and --profile need --rtl PATH")
    return options


def open_design(options: argparse.Namespace, scratch: Path) -> Design:
    if options.rtl:
        design = load_chip(program_of(options), chip_of(options), scratch)
        if design.chip and "fpga" in design.chip.excused:
            raise UsageError(f"{options.rtl}: {design.chip.excused['fpga']}")
        return design
    if IS_INSTALLED:
        return Design(scratch, {}, sources_in([RTL_DIR]), program_of(options))
    return load_design(program_of(options).parent)


def main() -> int:
    options = parse_arguments()
    board = Board(options.device, options.package, options.pcf or Board.pin_file)
    board.pins()
    if lacking := tools.lacking(tools.FOR_BITSTREAM):
        raise StepError(lacking, "", Verdict.MISSING)
    unpacked = options.output.with_suffix(".unpacked.v")
    with tempfile.TemporaryDirectory(prefix="memosim-fpga-") as scratch:
        job = Job(open_design(options, Path(scratch)), Path(scratch) / "fpga", options.quick)
        job.folder.mkdir()
        inputs = [board.pin_file, *(job.design.present_files() if job.design.chip else []),
                  *([options.image] if options.image else [])]
        for output in (options.output, unpacked):
            if output.exists() and any(output.samefile(each) for each in inputs):
                raise UsageError(f"{output} is an input, which the output would replace")
        try:
            summary = make_card(job, board, options.image)
        except StepError as error:
            kept = options.output.with_suffix(".failed")
            shutil.copytree(job.folder, kept, dirs_exist_ok=True)
            raise StepError(f"{error}; no bitstream was written, and {kept} has the log",
                            error.output.replace(str(job.folder), str(kept))) from error
        replace_file(unpacked, (job.folder / UNPACKED).read_bytes())
        replace_file(options.output, (job.folder / BITSTREAM).read_bytes())
    print(f"{options.output}: the bitstream\n{unpacked}: the same, unpacked, for --rtl\n"
          f"PASS: {job.with_caveats(summary)}", flush=True)
    return 0


if __name__ == "__main__":
    exit_with(main)
