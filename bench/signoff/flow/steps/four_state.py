"""A card's life in Icarus, from an all-X start: on the RTL, and on the gates with their delays."""

from pathlib import Path

from ..campaign import run_campaign
from ..chip import WITH_ARRAY, add_array, read_chip
from ..delays import models_from_liberty, osu035_models, sdf_for_icarus
from ..eeprom_array import CORE
from ..job import Job
from ..netlist import TOP
from ..replay import compile_rtl_replay, record, replay, script_for_icarus
from .asic import fetch_netlist, mapped_netlist, prepare, teams_liberty

# The cells' models have no delay of their own, and each ATR raises io_pull_o.
ANNOTATION = """
  initial $sdf_annotate("{}");
  realtime input_changed = 0;
  always @(clk_i, rst_ni, vcc_ok_i) input_changed = $realtime;
  always @(posedge io_pull_o)
    if (io_pull_o === 1'b1 && $realtime == input_changed) $fatal(1, "the SDF file gave no delay");
endmodule
"""


def users_rtl(job: Job) -> Path:
    """Yosys elaborates it, with no optimisation, as Icarus knows less SystemVerilog."""
    (job.folder / "rtl").mkdir()
    job.yosys(*read_chip(job), *add_array(job), "write_verilog -noattr rtl/chip.v")
    return job.folder / "rtl"


def gates_with_delays(job: Job) -> Path:
    library = prepare(job)
    netlist = mapped_netlist(job, library)
    sdf = (job.folder.parent / "timing" / "netlist.sdf").read_text(errors="replace")
    job.write("gates.sdf", sdf_for_icarus(sdf, netlist, library))
    path = "".join(f"\\{byte:03o}" for byte in bytes(job.folder / "gates.sdf"))
    gates = job.read(fetch_netlist(job)).replace("endmodule", ANNOTATION.format(path))
    if add_array(job):
        job.yosys(f"read_json {WITH_ARRAY}", "write_verilog -noattr top.v")
        gates = gates.replace(f"module {TOP}", f"module {CORE}") + job.read("top.v")
    models = models_from_liberty(job, netlist, library) if teams_liberty(job) else osu035_models()
    job.write("gates.v", models + gates)
    job.write("gates.f", f"--top-module {TOP}\ngates.v\n")
    return job.folder / "gates.f"


def live(job: Job, script: Path, design: Path) -> int:
    return run_campaign(job, "run", script, "--quiet", "--rtl", design, "--engine", "icarus").cycles


def replay_four_state(job: Job) -> str:
    script = script_for_icarus(job)
    if job.design.chip:
        live(job, script, users_rtl(job))
    else:  # every output must be known in every cycle, used or not
        replay(job, compile_rtl_replay(job), record(job, script))
    cycles = live(job, script, gates_with_delays(job))
    return (f"from an all-X start, the RTL and the gates with their SDF delays each ran a script "
            f"of {cycles:,} cycles, with no X on an output in use")
