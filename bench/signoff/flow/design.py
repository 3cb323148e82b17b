"""Where the design and the program are, as a build folder records them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

SIGNOFF_DIR = Path(__file__).resolve().parent.parent
BENCH_DIR = SIGNOFF_DIR.parent  # or, once installed, share/memosim
ROOT = BENCH_DIR.parent
IS_INSTALLED = (BENCH_DIR / "rtl").is_dir()
RTL_DIR = (BENCH_DIR if IS_INSTALLED else ROOT) / "rtl"
SYNTH_DIR = RTL_DIR / "synth"
ARRAY = "words"  # what a chip's own EEPROM array is called in the designs that the flow writes


class UsageError(Exception):
    """Bad usage or input: exit status 2."""


def sources_in(paths: list[Path]) -> list[Path]:
    """The files of memosim_rtl_sources() in CMake: each folder's packages come first."""
    sources: list[Path] = []
    for path in paths:
        if path.is_dir():
            for pattern in ("*_pkg.sv", "*.sv", "*.v"):
                sources += sorted(path.glob(pattern))
        else:
            sources.append(path)
    return list(dict.fromkeys(sources))


@dataclass(frozen=True)
class Chip:
    """A user's own, in place of the RTL that the program has built in."""

    path: Path
    by_datasheet: bool = False
    profile: Path | None = None
    waivers: Path | None = None
    sdc: Path | None = None
    liberty: Path | None = None
    lint_waivers: Path | None = None
    eeprom_array: str | None = None
    eeprom_cycles: int | None = None
    image: Path | None = None
    engine: str | None = None
    # What reading it shows.
    top: str = "memo_chip"
    contacts: list[list[str]] = field(default_factory=list)  # role and name, if they are its own
    array_taken_out: str = ""
    files: list[Path] = field(default_factory=list)
    verilator_lint: list[str] = field(default_factory=list)  # the lines of its output
    excused: dict[str, str] = field(default_factory=dict)  # each step that does not apply, and why

    @property
    def judging(self) -> list[str]:
        """memosim's options for what binds it. Without any, our rulings do."""
        return [*(["--limits", "datasheet"] if self.by_datasheet else []),
                *(["--profile", str(self.profile)] if self.profile else [])]


@dataclass(frozen=True)
class Design:
    build_dir: Path
    cache: dict[str, str]
    sources: list[Path]  # for Yosys
    program: Path | None = None
    chip: Chip | None = None
    mutation_seed: int = 1

    @property
    def memosim(self) -> Path:
        return self.program or self.build_dir / "memosim"

    @property
    def fault_simulator(self) -> Path:
        """Beside the program in a build, and else in the prefix's libexec."""
        folder = self.memosim.parent
        return (folder.parent / "libexec/memosim" if IS_INSTALLED else folder) / "fault_simulator"

    def chip_options(self, given: Sequence[object] = ()) -> list[str]:
        """What a memosim command with these options needs besides, to judge this design."""
        if not (chip := self.chip):
            return []
        options: dict[str, object] = {"--chip-image": chip.image,
                                      "--eeprom-cycles": chip.eeprom_cycles}
        if "--rtl" in given:  # something that we made of the chip
            options |= {"--eeprom-array": chip.eeprom_array and ARRAY}
        else:
            options |= {"--rtl": chip.path, "--eeprom-array": chip.eeprom_array,
                        "--engine": chip.engine}
        return [*(str(word) for option, value in options.items() if value and option not in given
                  for word in (option, value)), *chip.judging]

    def present_files(self) -> list[Path]:
        """All that the verdict is about, as it is now."""
        if not self.chip:
            return load_design(self.build_dir).sources
        chip = self.chip
        settings = (chip.profile, chip.sdc, chip.liberty, chip.lint_waivers, chip.image)
        return [*chip.files, *(path for path in settings if path)]


def load_design(build_dir: Path) -> Design:
    """The RTL that the build has built in, so that every step judges the same design."""
    cache_file = build_dir / "CMakeCache.txt"
    try:
        lines = cache_file.read_text(errors="surrogateescape").splitlines()
    except OSError as error:
        raise UsageError(f"{cache_file}: {error.strerror}; `./run build` makes it") from error
    entries = (line.partition("=") for line in lines)
    cache = {key.partition(":")[0]: value for key, _, value in entries}
    if not cache.get("MEMOSIM_RTL"):
        raise UsageError(f"{build_dir} is not a build of memosim")
    if Path(cache.get("CMAKE_HOME_DIRECTORY", "")).resolve() != ROOT:
        raise UsageError(f"{build_dir} was configured from another checkout than {ROOT}")
    sources = sources_in([ROOT / path for path in cache["MEMOSIM_RTL"].split(";")])
    if not sources or not all(source.is_file() for source in sources):
        raise UsageError(f"{cache_file}: MEMOSIM_RTL names no RTL: {cache['MEMOSIM_RTL']}")
    return Design(build_dir.resolve(), cache, sources)
