"""A team's lint waivers: the `lint_off` lines of a Verilator configuration file."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from .design import UsageError
from .structure import Finding

OPTIONS = {"rule": "", "file": "*", "lines": "", "match": "*", "contents": "*"}
# The lines of such a file that waive nothing.
OTHER_LINES = re.compile(r"`\w+|(coverage|tracing|timing)_\w+|(no_)?(clocker|inline)|public\w*|"
                         r"clock_enable|forceable|(full|parallel)_case|hier_\w+|split_var|sc_bv|"
                         r"isolate_assignments|sformat|profile_data")


def fits(text: str, pattern: str) -> bool:
    """Only * and ? are wild."""
    wild = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
    return re.fullmatch(wild, text, re.DOTALL) is not None


@dataclass(frozen=True)
class Waiver:
    place: str
    is_off: bool  # or else a lint_on, which takes an earlier waiver back
    rule: str
    file: str
    lines: range
    match: str
    contents: str

    def covers(self, finding: Finding) -> bool:
        """UNUSED also stands for UNUSEDSIGNAL, as in Verilator. A relative name fits any folder."""
        file, _, line = finding.source.rpartition(":")
        path = Path(file).absolute()
        return (finding.rule.startswith(self.rule) and int(line or 1) in self.lines
                and any(fits(str(path), folder + self.file) for folder in ("", "*/"))
                and fits(finding.text, self.match)
                and (self.contents == "*" or path.is_file()
                     and fits(path.read_text(errors="replace"), self.contents)))


def parse_waiver(place: str, words: list[str]) -> Waiver:
    options = dict(OPTIONS)
    for flag, value in zip(words[1::2], [*words[2::2], None]):
        name = flag.lstrip("-").replace("msg", "rule")
        if name not in options or value is None:
            raise ValueError(f"'{flag}' is not one of -{', -'.join(OPTIONS)} with its value")
        options[name] = value
    if not (span := re.fullmatch(r"(?:(\d+)(?:-(\d+))?)?", options["lines"])):
        raise ValueError(f"-lines takes N or N-M, and not '{options['lines']}'")
    lines = range(int(span[1] or 0), 1 + int(span[2] or span[1] or 2**31))
    return Waiver(place, words[0] == "lint_off", options["rule"].upper(),
                  re.sub(r"^(\.\.?/)+", "", options["file"]), lines, options["match"],
                  options["contents"])


def load_waivers(path: Path) -> list[Waiver]:
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig",
                       errors="replace")
    text = re.sub(r'("[^"\n]*")|/\*.*?\*/|(?://|#)[^\r\n]*',
                  lambda found: found[1] or "\n" * found[0].count("\n"), text, flags=re.DOTALL)
    waivers = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            words = shlex.split(re.sub(r"(-lines\s+\d+)\s*-\s*(?=\d)", r"\1-", line))
            if words[:1] in (["lint_off"], ["lint_on"]):
                waivers.append(parse_waiver(f"{path.name}:{number}", words))
            elif words and not OTHER_LINES.fullmatch(words[0]):
                raise ValueError(f"expected lint_off, as in a Verilator .vlt file: '{words[0]}'")
        except ValueError as error:
            raise UsageError(f"{path}:{number}: {error}") from error
    return waivers


def waiver_of(finding: Finding, waivers: list[Waiver]) -> Waiver | None:
    last = next((each for each in reversed(waivers) if each.covers(finding)), None)
    return last if last and last.is_off else None
