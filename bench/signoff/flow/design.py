"""Where the design and the program are, as a build folder records them."""

from dataclasses import dataclass
from pathlib import Path

SIGNOFF_DIR = Path(__file__).resolve().parent.parent
ROOT = SIGNOFF_DIR.parent.parent
RTL_DIR = ROOT / "rtl"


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
class Design:
    build_dir: Path
    cache: dict[str, str]
    sources: list[Path]

    @property
    def memosim(self) -> Path:
        return self.build_dir / "memosim"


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
