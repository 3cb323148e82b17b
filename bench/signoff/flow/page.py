"""The report: one HTML page that needs no other file."""

import time
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from .design import BENCH_DIR
from .files import replace_file
from .job import Table, Verdict
from .outcome import Outcome
from .runner import Result

NOT_COVERED = ("Analogue behaviour and the pads; the real EEPROM macro; layout, with its wires, "
               "clock tree and process corners; design for test; side channels and fault "
               "injection. The FPGA top has not run on a board.")
STYLE = BENCH_DIR / "support" / "page.css"
# The stylesheet's class for each verdict but a failure.
TONES = {"PASS": "PASS"} | dict.fromkeys(
    ("QUICK PASS", "PARTIAL PASS", "INCOMPLETE", "SKIPPED", "N/A"), "PARTIAL")
NOT_RUN = (Verdict.SKIPPED, Verdict.EXCUSED)
OPEN_ROWS = 16  # a longer table starts folded


def badge(verdict: str) -> str:
    return f'<span class="id {TONES.get(verdict, "FAIL")}">{verdict}</span>'


def grid(header: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """A table of cells that are HTML already."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in header)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return (f'<div class="wide"><table><thead><tr>{head}</tr></thead>\n'
            f"<tbody>{body}</tbody></table></div>")


def findings(table: Table) -> str:
    rows = ([escape(cell) for cell in row] for row in table.rows)
    return (f"<details{' open' if len(table.rows) <= OPEN_ROWS else ''}>"
            f"<summary>{escape(table.title)}</summary>{grid(table.header, rows)}</details>")


def section(result: Result) -> str:
    name = result.step.name
    links = [f'<a href="{name}/{quote(file)}">{escape(file)}</a>' for file in result.files]
    return "\n".join([
        f'<section id="{name}"><h2>{escape(result.step.title)} {badge(result.verdict.value)}</h2>',
        f"<p>{escape(result.summary)}</p>",
        f"<pre>{escape(result.output)}</pre>" if result.output else "",
        *(findings(table) for table in result.tables if table.rows),
        f'<p class="note">{" · ".join([f"<code>--only {name}</code>", *links])}</p></section>'])


def overview_row(result: Result) -> list[str]:
    ran = result.verdict not in NOT_RUN
    title = escape(result.step.title)
    return [f'<a href="#{result.step.name}">{title}</a>' if ran else title,
            badge(result.verdict.value), escape(result.summary),
            f"{result.cpu_s:.0f}&nbsp;s" if ran else ""]


def write_page(outcome: Outcome, path: Path) -> None:
    verdict, reason = outcome.verdict()
    results = outcome.results.values()
    facts = outcome.facts | {"Wall time": f"{time.monotonic() - outcome.started:.0f} s"}
    title = "chip checks" if outcome.of_users_chip else "sign-off"
    text = "\n".join([
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Memo {title}: {verdict}</title>",
        f"<style>\n{STYLE.read_text()}</style></head><body><main>",
        f"<h1>GemClub-Memo {title}</h1>",
        f'<p class="verdict {TONES.get(verdict, "FAIL")}">{verdict}: {escape(reason)}.</p><dl>',
        *(f"<dt>{escape(key)}</dt><dd>{escape(value)}</dd>" for key, value in facts.items()),
        "</dl>",
        grid(["Step", "Verdict", "Finding", "CPU"], map(overview_row, results)),
        f"<p><strong>Not covered.</strong> {NOT_COVERED}</p>",
        *(section(result) for result in results if result.verdict not in NOT_RUN),
        "<section><h2>Tools</h2>",
        grid(["Tool", "Version"], (map(escape, row) for row in outcome.versions.items())),
        "</section></main></body></html>\n"])
    replace_file(path, text.encode(errors="replace"))
