"""The campaigns of memosim itself, on the RTL and on the gate netlist."""

from pathlib import Path

from ..campaign import Campaign, run_campaign
from ..chip import add_array
from ..design import BENCH_DIR
from ..job import Argument, Job, find
from ..replay import card_life
from .asic import READ_CELLS, fetch_netlist, prepare

GATE_LIVES, QUICK_GATE_LIVES = 10_000, 100
# Verilator runs the gates when the lanes cannot.
SLOW_GATE_LIVES, QUICK_SLOW_GATE_LIVES = 200, 2
QUICK_GATE_RULES = "sample-*,window-*,refusal-start,turnaround,write-reply,atr-delay"


def conformance(job: Job, *options: Argument) -> Campaign:
    return run_campaign(job, "conform", *(["--quick"] if job.quick else []), *options)


def conform(job: Job) -> str:
    job.pages.append("conform.html")
    campaign = conformance(job, "--html", job.folder / "conform.html")
    fields = ("title", "source", "limit", "measured", "unit")
    job.table("Rules", "Rule", *(field.capitalize() for field in fields)).extend(
        [rule["id"], *(str(rule.get(field, "")) for field in fields)]
        for rule in campaign.of_kind("rule"))
    return campaign.text


def tear(job: Job) -> str:
    job.pages.append("tear.html")
    campaign = run_campaign(job, "tear", "--html", job.folder / "tear.html",
                            *(["--quick"] if job.quick else []))
    job.table("Hazards of the datasheet's design", "Hazard", "Cut at cycles").extend(
        (hazard["title"], f"{hazard['first_cycle']}..{hazard['last_cycle']}")
        for hazard in campaign.of_kind("hazard") if hazard["seen"])
    return campaign.text


def random_start(job: Job) -> str:
    script, starts = card_life(job), 8 if job.quick else 200
    cycles = sum(run_campaign(job, "run", script, "--quiet", "--rtl-random-init", seed).cycles
                 for seed in range(1, starts + 1))
    return f"{starts} random initial states each lived a card's life: {cycles:,} cycles"


def systemc(job: Job) -> str:
    output = job.run(BENCH_DIR / "systemc" / "sweep.sh", job.design.memosim,
                     2 if job.quick else 41, *job.design.chip_options())
    return find(r"^PASS: (.*)", output, "verdict")[1]


def flatten_netlist(job: Job) -> Path:
    """Verilator cannot read the cells' own models, so their Liberty functions stand in."""
    prepare(job)
    job.yosys(READ_CELLS, f"read_verilog {fetch_netlist(job)}", *add_array(job),
              "hierarchy -check -top memo_chip", "flatten", "opt_expr", "opt_dff",
              "opt_clean -purge", "write_verilog -noattr gates.v")
    return job.folder / "gates.v"


def gates(job: Job) -> str:
    on_gates = ("--rtl", flatten_netlist(job))
    rules = conformance(job, *on_gates, "--rtl-random-init", "1",
                        *(["--rules", QUICK_GATE_RULES] if job.quick else []))
    probe = run_campaign(job, "regress", "--life", 1, "--engine", "lanes", *on_gates)
    size: list[Argument] = (
        [QUICK_GATE_LIVES if job.quick else GATE_LIVES] if probe.verdict["engine"] == "lanes" else
        [QUICK_SLOW_GATE_LIVES if job.quick else SLOW_GATE_LIVES, "--no-sweeps"])
    lives = run_campaign(job, "regress", "--count", *size, *on_gates)
    return (f"the netlist held {rules.verdict['rules']} conformance rules and lived "
            f"{lives.verdict['lives']:,} lives and {lives.verdict['sweeps']['count']} sweeps: "
            f"{rules.cycles + lives.cycles + lives.verdict['sweeps']['cycles']:,} cycles")
