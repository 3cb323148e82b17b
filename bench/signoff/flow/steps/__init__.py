"""Every step of the sign-off, in the order of the report."""

from collections.abc import Sequence
from dataclasses import replace

from .. import tools as t
from ..design import Design
from ..runner import Step
from . import (all_values, asic, build, covers, equivalence, four_state, fpga, lint, mutation,
               proofs, regression, simulation, timing)

BUILT = ["build"]
ICARUS = [t.YOSYS, t.IVERILOG, t.VVP]

STEPS = [
    Step("build", "Build", build.build, [t.CMAKE, t.CXX, t.VERILATOR]),
    Step("lint", "Lint", lint.lint, [t.VERILATOR, t.YOSYS]),
    Step("conform", "Conformance", simulation.conform, [], BUILT),
    Step("tear", "Power cuts", simulation.tear, [], BUILT),
    Step("regress", "Regression", regression.regress, [], BUILT),
    Step("coverage", "Code coverage", regression.cover_code, [], BUILT),
    Step("prove", "Every code and word", all_values.prove_all_values, [t.YOSYS], BUILT),
    Step("proofs", "Proofs", proofs.prove, [t.YOSYS, t.ABC]),
    Step("witnesses", "Covers and planted bugs", covers.check_covers, ICARUS, BUILT),
    Step("mutation", "Mutation", mutation.mutate, [t.YOSYS, t.ABC, t.CXX, t.VERILATOR],
         [*BUILT, "proofs"]),
    Step("synthesis", "Synthesis", asic.synthesise, [t.YOSYS, t.ABC, t.OSU035_LIBERTY]),
    Step("timing", "Static timing", timing.time_netlist, [t.YOSYS, t.OPENSTA], ["synthesis"]),
    Step("equivalence", "Netlist equivalence", equivalence.prove_netlist, [t.YOSYS, t.ABC],
         ["synthesis"]),
    Step("gates", "Gate-level simulation", simulation.gates, [t.YOSYS, t.CXX, t.VERILATOR],
         [*BUILT, "synthesis"]),
    Step("four-state", "Four-state replay", four_state.replay_four_state,
         [*ICARUS, t.OSU035_MODELS], [*BUILT, "timing"]),
    Step("random-start", "Random initial state", simulation.random_start, [], BUILT),
    Step("fpga", "FPGA", fpga.check_fpga, [*t.FOR_BITSTREAM, t.ICETIME, t.ICETIME_DATABASE], BUILT),
    Step("systemc", "SystemC, with jitter", simulation.systemc, [], BUILT),
]

# Short steps come last, to fill the cores evenly.
FIRST = ("build", "synthesis", "proofs", "witnesses", "mutation", "gates", "prove", "fpga",
         "coverage", "regress")


def longest_first(steps: Sequence[Step]) -> list[Step]:
    return sorted(steps, key=lambda step: (*FIRST, step.name).index(step.name))


def steps_for(design: Design) -> list[Step]:
    """memosim builds a user's chip by itself, so that needs no CMake."""
    if not design.chip:
        return STEPS
    unneeded = [t.CMAKE] if design.sources else [t.CMAKE, t.CXX, t.VERILATOR]
    unneeded += [t.OSU035_LIBERTY, t.OSU035_MODELS] if design.chip.liberty else []
    return [replace(step, tools=[tool for tool in step.tools if tool not in unneeded],
                    needs=[need for need in step.needs if need != "proofs"])
            for step in STEPS]
