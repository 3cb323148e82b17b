"""Icarus replays recorded pins four-state, on the RTL and on the gate netlist."""

from ..job import Job
from ..replay import SCRIPTS_DIR, card_life, compile_bench, compile_rtl_replay, record, replay
from ..tools import OSU035_MODELS
from .asic import fetch_netlist


def replay_four_state(job: Job) -> str:
    stimulus = record(job, SCRIPTS_DIR / "short.script" if job.quick else card_life(job))
    replay(job, compile_rtl_replay(job), stimulus)
    compile_bench(job, "gates.vvp", "chip_replay", "-Ttyp", fetch_netlist(job), OSU035_MODELS.name)
    replay(job, "gates.vvp", stimulus)
    return (f"from an all-X start, RTL and gates each gave the recorded outputs and no X on "
            f"{stimulus.cycles:,} cycles")
