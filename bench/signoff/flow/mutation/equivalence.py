"""Proves with ABC that no test can tell a mutant from the chip.

pdr cannot learn that two hundred pairs of registers stay equal. So the mutant reads the chip's own
registers, and must be proved to give them the same next values; by induction it then holds the
same. It keeps copies only of those that its fault may really change.

The surroundings are the formal model's, which can do all that the bench can and more.
"""

import random
from dataclasses import dataclass

from ..job import Job, find
from .circuit import FALSE, TRUE, Builder, Circuit, Ports

HEALING_CYCLES = 4
PDR_FRAMES, PDR_S = 24, 10
PATTERNS = 1 << 14


@dataclass
class Side:
    outputs: Ports
    next_states: list[int]


class Miter:
    """The chip beside one mutant."""

    def __init__(self, circuit: Circuit, variant: int, copied: set[int]) -> None:
        self.builder = builder = Builder()
        inputs = [builder.new_input() for _ in range(circuit.input_count)]
        self.copied = sorted(copied)
        self.states = [builder.new_node() for _ in circuit.latches]
        self.copies = [builder.new_node() if i in copied else state
                       for i, state in enumerate(self.states)]

        def side(number: int, states: list[int]) -> Side:
            for bit, literal in enumerate(circuit.inputs["f.chip.variant_i"]):
                inputs[literal // 2 - 1] = number >> bit & 1
            return Side(*circuit.copy(builder, inputs, states))

        self.chip, self.mutant = side(0, self.states), side(variant, self.copies)
        self.touched = {i for i, next_state in enumerate(self.chip.next_states)
                        if next_state != self.mutant.next_states[i]}

    def seen_to_differ(self) -> set[int]:
        """The touched registers whose next values differ in some random state."""
        values = self.builder.simulate(random.Random(1), PATTERNS)
        return {i for i in self.touched
                if values[self.chip.next_states[i]] != values[self.mutant.next_states[i]]}

    def registers_differ(self, indexes: list[int]) -> int:
        return self.builder.differ((self.chip.next_states[i] for i in indexes),
                                   (self.mutant.next_states[i] for i in indexes))

    def strays(self) -> int:
        """The reader or the EEPROM could notice, or a register without a copy would need one."""
        builder, chip, mutant = self.builder, self.chip.outputs, self.mutant.outputs

        def differ(port: str, when: int = TRUE) -> int:
            name = f"f.chip.{port}"
            return builder.both(when, builder.differ(chip[name], mutant[name]))

        read, request, program = (chip[f"f.chip.ee_{port}_o"][0]
                                  for port in ("read", "req", "program"))
        return builder.any_of(
            differ("io_pull_o"), differ("ee_read_o"), differ("ee_req_o"),
            differ("ee_addr_o", builder.any_of(read, request)), differ("ee_program_o", request),
            differ("ee_wdata_o", builder.both(request, program)),
            self.registers_differ(sorted(self.touched - set(self.copied))))

    def from_power_on(self) -> str:
        self.builder.next_states = (dict(zip(self.copies, self.mutant.next_states))
                                    | dict(zip(self.states, self.chip.next_states)))
        return self.builder.blif(self.strays())

    def from_any_state(self, deadline_cycles: int | None = None) -> str:
        """Both start alike, in any state that the proved assertions allow. A trace ends once they
        are alike again, since another starts there; with a deadline, it must end by then."""
        builder = self.builder
        ages = [builder.new_node() for _ in range(1 + (deadline_cycles or 0))]
        started, ended = ages[0], builder.new_node()
        void = builder.any_of(ended, *(bits[0] for name, bits in self.chip.outputs.items()
                                       if name.endswith(".failed")))
        alike = self.registers_differ(self.copied) ^ 1
        builder.next_states = dict(zip(ages, [TRUE, *ages]))
        builder.next_states[ended] = builder.both(started, builder.any_of(void, alike))
        for i, state in enumerate(self.states):
            start = builder.new_input()
            for register, side in ((self.copies[i], self.mutant), (state, self.chip)):
                builder.next_states[register] = builder.choose(started, side.next_states[i], start)
        late = ages[-1] if deadline_cycles else FALSE
        return builder.blif(builder.both(builder.both(started, void ^ 1),
                                         builder.any_of(self.strays(), late)))


def abc(job: Job, blif: str, command: str) -> str:
    job.write("miter.blif", blif)
    output = job.run("yosys-abc", "-c", f"read miter.blif; strash; scleanup; {command}")
    return find(r"^Property (proved|UNDECIDED)|^No output asserted in \d+ frames|was asserted|"
                r"^Explored all reachable states", output, "verdict of ABC")[0]


def prove_healing(job: Job, circuit: Circuit, variant: int) -> str:
    """How it was proved; empty if it was not. No trace outlives the deadline, so a search to that
    depth is a whole proof."""
    miter = Miter(circuit, variant, Miter(circuit, variant, set()).touched)
    frames = HEALING_CYCLES + 2
    verdict = abc(job, miter.from_any_state(HEALING_CYCLES), f"bmc3 -F {frames}")
    proved = verdict in (f"No output asserted in {frames} frames", "Explored all reachable states")
    return f"any difference ends unseen within {HEALING_CYCLES} cycles" if proved else ""


def prove_with_pdr(job: Job, circuit: Circuit, variant: int) -> str:
    """Likewise, for a difference that can last. It takes far longer to give up."""
    def proves(blif: str) -> bool:
        return abc(job, blif, f"pdr -F {PDR_FRAMES} -T {PDR_S}") == "Property proved"

    differing = Miter(circuit, variant, set()).seen_to_differ()
    if proves(Miter(circuit, variant, differing).from_any_state()):
        return "pdr, from any state that the lemmas allow"
    if any(proves(Miter(circuit, variant, copied).from_power_on())
           for copied in (set[int](), differing)):
        return "pdr, from power-on"
    return ""
