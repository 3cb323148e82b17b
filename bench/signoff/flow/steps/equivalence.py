"""Proves that the gate netlist gives the RTL's outputs, for every sequence of inputs."""

import json
import re

from ..chip import X_AS_ZERO, read_chip
from ..job import Job, StepError, Verdict
from ..netlist import CLOCK, TOP, Netlist, nets_of
from .asic import READ_CELLS, fetch_netlist, mapped_netlist, prepare

SOLVER_LIMIT_S = 120
OFF_STEPS = 8  # four cycles, for a reset that needs the clock


def powered_chip(netlist: Netlist) -> str:
    """memo_chip with a running clock, and its supply off at first. Its outputs count from then."""
    inputs, outputs = netlist.ports("input"), netlist.ports("output")
    sources = {name: name for name in inputs} | {
        CLOCK: "phase", "vcc_ok_i": "on && vcc_ok_i", "rst_ni": "on && rst_ni"}
    sources |= {name: f"own_{name}" for name in outputs}
    ports = [f"{direction} [{len(bits) - 1}:0] {name}" for direction in ("input", "output")
             for name, bits in netlist.ports(direction).items()]
    return "\n".join([
        f"module powered_chip ({', '.join(ports)});",
        f"reg phase = 0; reg [{OFF_STEPS - 1}:0] age = 0; wire on = age[{OFF_STEPS - 1}];",
        "always @($global_clock) {phase, age} <= {!phase, age << 1 | 1'b1};",
        *(f"wire [{len(bits) - 1}:0] own_{name}; assign {name} = on ? own_{name} : 0;"
          for name, bits in outputs.items()),
        f"{TOP} chip ({', '.join(f'.{name}({source})' for name, source in sources.items())});",
        "endmodule\n"])


def write_circuit(job: Job, name: str, *reading: str) -> None:
    job.yosys(*reading, "script comparable.ys", f"write_aiger -zinit -symbols {name}.aig")


def is_equal(job: Job, reading: str) -> bool:
    """No answer is neither, and fails the step."""
    write_circuit(job, "netlist", READ_CELLS, reading, f"hierarchy -check -top {TOP}")
    # dsec's own limit is only approximate.
    status, output = job.attempt("timeout", SOLVER_LIMIT_S, "yosys-abc", "-c",
                                 "dsec rtl.aig netlist.aig")
    if status == 0 and re.search(r"^Networks are equivalent", output, re.MULTILINE):
        return True
    if re.search(r"NOT EQUIVALENT|was asserted in frame", output):
        return False
    raise StepError(f"the netlist is not proved equal to the RTL: ABC gave no answer within "
                    f"{SOLVER_LIMIT_S} s, as with a fault that takes many cycles to show", output,
                    Verdict.TIMEOUT)


def with_wrong_gate(netlist: Netlist) -> str:
    """Inverts io_pull_o."""
    module = netlist.module
    port, wrong = module["ports"]["io_pull_o"], [nets_of(module).stop]
    module["cells"]["wrong"] = {"type": "$_NOT_", "connections": {"A": port["bits"], "Y": wrong}}
    port["bits"] = wrong
    del module["netnames"]["io_pull_o"]
    return json.dumps({"modules": {TOP: module}})


def prove_netlist(job: Job) -> str:
    netlist = mapped_netlist(job, prepare(job))
    job.write("powered_chip.v", powered_chip(netlist))
    write_circuit(job, "rtl", *read_chip(job), *([X_AS_ZERO] if job.design.chip else []))
    if not is_equal(job, f"read_verilog {fetch_netlist(job)}"):
        raise StepError("the netlist differs from the RTL")
    job.write("wrong.json", with_wrong_gate(netlist))
    if is_equal(job, "read_json wrong.json"):
        raise StepError("the proof also holds for a netlist with a wrong gate")
    return ("from power-on, for all inputs, the netlist gives the RTL's outputs after each edge of "
            "the clock; one with a wrong gate does not pass")
