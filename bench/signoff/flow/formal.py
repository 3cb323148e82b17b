"""The formal models of rtl/formal, their properties, and the bugs planted against them."""

import tomllib
from dataclasses import dataclass

from .design import RTL_DIR, sources_in
from .job import Job, StepError

FORMAL_DIR = RTL_DIR / "formal"


@dataclass(frozen=True)
class Property:
    """A table of properties.toml."""

    name: str
    claim: str
    bug: str
    file: str
    text: str
    replacement: str
    breaks: str
    top: str = "formal_chip"

    def own(self, flags: list[str], suffix: str) -> list[str]:
        """This property's assertions (.failed) or covers (.reached). It must have some."""
        own = [flag for flag in flags
               if flag.endswith(suffix) and flag.split(".")[-3:-2] == [self.name]]
        if not own:
            raise StepError(f"the model has no {self.name}.*{suffix}")
        return own


def load_properties() -> list[Property]:
    tables = tomllib.loads((FORMAL_DIR / "properties.toml").read_text())
    return [Property(name, **table) for name, table in tables.items()]


def checker_names(job: Job) -> list[str]:
    """Fetches the checkers, and the Yosys scripts that go with them."""
    job.fetch([*FORMAL_DIR.glob("*.ys"), FORMAL_DIR / "properties_map.v"])
    return job.fetch(source for source in sources_in([FORMAL_DIR]) if source.suffix == ".sv")


def elaborate(job: Job, top: str, bug: Property | None = None) -> list[str]:
    """Yosys commands that leave a flat model, with an output for each assertion and cover."""
    names = job.fetch(job.design.sources) + checker_names(job)
    if bug:
        source = job.read(bug.file) if bug.file in names else ""
        if source.count(bug.text) != 1:
            raise StepError(f"cannot plant the bug of {bug.name}: {bug.file} must hold "
                            f"'{bug.text}' once; see rtl/formal/properties.toml")
        job.write(bug.file, source.replace(bug.text, bug.replacement))
    return [f"read_verilog -sv -formal {' '.join(names)}", f"hierarchy -check -top {top}",
            "script name_properties.ys"]
