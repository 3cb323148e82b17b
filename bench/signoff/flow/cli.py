"""What the command-line entry points share."""

import argparse
import os
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import NoReturn

from .design import ROOT, Chip, UsageError
from .job import StepError


def program_name() -> str:
    """The one that the user typed."""
    is_command = any(word.startswith("--memosim=") for word in sys.argv[1:2])
    return "memosim" if is_command else Path(sys.argv[0]).name


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
    parser.add_argument("--build-dir", type=Path, default=ROOT / "build", metavar="DIR",
                        help="memosim's build folder (default: build)")
    parser.add_argument("--memosim", type=Path, help=argparse.SUPPRESS)  # the program that ran this
    return parser


def program_of(options: argparse.Namespace) -> Path:
    return Path(options.memosim or options.build_dir / "memosim").absolute()


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def readable(text: str) -> Path:
    if not (os.path.isfile(text) and os.access(text, os.R_OK)):
        raise argparse.ArgumentTypeError(f"{text}: not a file that can be read")
    return Path(text).absolute()


def add_chip_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rtl", type=Path, metavar="PATH", help="your own chip")
    parser.add_argument("--limits", choices=("datasheet", "rulings"),
                        help="datasheet: judge it by that and ISO 7816-3 alone")
    parser.add_argument("--profile", type=readable, metavar="FILE",
                        help="judge it by these figures in place of our rulings")
    parser.add_argument("--image", type=readable, metavar="FILE",
                        help="what the card holds at first (default: the sample card)")
    parser.add_argument("--eeprom-array", metavar="NAME", help="the chip's own EEPROM array")
    parser.add_argument("--eeprom-cycles", type=positive, metavar="N",
                        help="the length of every operation of an EEPROM outside the chip")


def chip_of(options: argparse.Namespace) -> Chip:
    """Each setting of a chip has the name of its option."""
    given = vars(options)
    return Chip(options.rtl.absolute(), options.limits == "datasheet",
                **{each.name: given[each.name] for each in fields(Chip) if each.name in given})


def exit_with(main: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(main())
    except StepError as error:
        print(f"{error.output}\n{error.verdict.value}: {error}".lstrip(), file=sys.stderr)
        sys.exit(1)
    except (UsageError, OSError) as error:
        print(f"{program_name()}: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # sys.exit would flush a broken standard output again
    except KeyboardInterrupt:
        sys.exit(130)
