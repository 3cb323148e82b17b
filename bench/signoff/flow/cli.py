"""What the command-line entry points share."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from .design import ROOT, UsageError
from .job import StepError


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
    parser.add_argument("--build-dir", type=Path, default=ROOT / "build", metavar="DIR",
                        help="memosim's build folder (default: build)")
    return parser


def exit_with(main: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(main())
    except StepError as error:
        print(f"{error.output}\n{error.verdict.value}: {error}".lstrip(), file=sys.stderr)
        sys.exit(1)
    except (UsageError, OSError) as error:
        print(f"{Path(sys.argv[0]).name}: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # sys.exit would flush a broken standard output again
    except KeyboardInterrupt:
        sys.exit(130)
