"""The iCE40 card: from a card image to a bitstream, which is unpacked and judged as a card."""

import json
from pathlib import Path

from ..board import FPGA_DIR, LEDS, Board
from ..campaign import read_rows, run_campaign
from ..chip import add_array, read_chip
from ..design import UsageError, sources_in
from ..job import Argument, Job, StepError, find

CLOCK_MHZ = 5
EEPROM_CYCLES = 4096
BITSTREAM, UNPACKED = "memo_ice40.bin", "unpacked.v"
LIVES, QUICK_LIVES = 20, 2
CODE_WORDS = (0x06, 0x38, 0x3A)  # each is presented at the address of its counter, the next word
APPLICATION_WORD = 0x10


def write_image(job: Job, image: Path | None) -> list[str]:
    """memosim reads the image, as it takes more forms of text than Yosys, and checks it."""
    if image is None:
        image = job.folder / "sample.hex"
        job.run(job.design.memosim, "image", "new", image)
    status, output = job.attempt(job.design.memosim, "image", "show", "--json", image.absolute())
    words = [row["value"] for row in read_rows(output) if row["kind"] == "word"]
    if status != 0 or len(words) != 64:
        raise UsageError(output.strip().removeprefix("memosim: "))
    job.write("card.hex", "".join(f"{word}\n" for word in words))
    return words


def synthesise(job: Job, board: Board) -> None:
    chip, pins = job.design.chip, board.pins()
    job.write("pins.pcf", "".join(f"set_io {port} {pin}\n" for port, pin in pins.items()))
    settings = ("-DOWN_EEPROM" if chip and chip.contacts else
                f"-DEEPROM_CYCLES={chip and chip.eeprom_cycles or EEPROM_CYCLES}")
    job.yosys(*read_chip(job), *add_array(job),
              # Yosys can crash on a register that it takes for a state machine.
              *(['setattr -set fsm_encoding "none" w:*'] if chip else []),
              f"read_verilog -sv {settings} {' '.join(job.fetch(sources_in([FPGA_DIR])))}",
              *(f"delete -port memo_ice40/{led}" for led in LEDS if led not in pins),
              "synth_ice40 -top memo_ice40 -json netlist.json")


def route(job: Job, board: Board) -> str:
    """A latch, as in a clock gate, becomes a loop through a look-up table."""
    job.run("nextpnr-ice40", f"--{board.device}", "--package", board.package, "--pcf", "pins.pcf",
            "--freq", CLOCK_MHZ, "--seed", 1, "--json", "netlist.json", "--asc", "routed.asc",
            "--report", "routed.json", "--quiet", *(["--ignore-loops"] if job.design.chip else []))
    job.run("icepack", "routed.asc", BITSTREAM)
    report = json.loads(job.read("routed.json"))
    clocks = [clock["achieved"] for clock in report["fmax"].values()]
    if not clocks or min(clocks) < CLOCK_MHZ:
        raise StepError(f"every clock must reach {CLOCK_MHZ} MHz, and nextpnr gives {clocks}")
    cells, rams = (report["utilization"][kind] for kind in ("ICESTORM_LC", "ICESTORM_RAM"))
    if rams["used"] == 0 and not job.design.chip:
        raise StepError("the EEPROM is not in block RAM")
    skew = f", but the skew between its {len(clocks)} clocks is not timed" if clocks[1:] else ""
    return (f"{cells['used']:,} of {cells['available']:,} logic cells and {rams['used']} block "
            f"RAMs; routed for {min(clocks):.1f} MHz where {CLOCK_MHZ} are needed{skew}")


def unpack(job: Job, board: Board) -> None:
    """Writes UNPACKED from the bitstream and the pins alone, with Yosys's model of block RAM."""
    job.run("iceunpack", BITSTREAM, "unpacked.asc")
    package = board.package + (":4k" if board.device in ("hx4k", "lp4k") else "")
    job.write("cells.v", job.run("icebox_vlog", "-s", "-c", "-n", "memo_bitstream", "-d", package,
                                 "-p", "pins.pcf", "unpacked.asc"))
    job.yosys("read_verilog -defer -DNO_ICE40_DEFAULT_ASSIGNMENTS +/ice40/cells_sim.v",
              "read_verilog cells.v", "hierarchy -check -top memo_bitstream", "proc", "flatten",
              "delete t:$scopeinfo", "opt_expr -keepdc", "opt_clean -purge",
              f"write_verilog -noattr {UNPACKED}")


def image_script(words: list[str]) -> str:
    """Shows all that the image's own codes open, before and after a write and a loss of power."""
    codes = [f"00 20 00 {at + 1:02X} 04 {bytes.fromhex(words[at])[::-1].hex(' ')}"
             for at in CODE_WORDS]
    reads = [f"80 BE 00 {at:02X} 04" for at in range(len(words))]
    return "\n".join([*codes, *reads, f"80 DE 00 {APPLICATION_WORD:02X} 04 5A C3 0F 96",
                      "power off", "power on", *codes, reads[APPLICATION_WORD], ""])


def admits_issuer(words: list[str]) -> bool:
    """In issuer mode, with a CSC 0 that the datasheet allows and an attempt left for it."""
    return (words[4][0] in "4567" and words[7][0] != "F"
            and words[6] not in ("00000000", "80000000", "7FFFFFFF", "FFFFFFFF"))


def judge(job: Job, words: list[str]) -> str:
    """The bitstream shows only its contacts, so the datasheet judges it."""
    card: list[Argument] = ["--rtl", job.folder / UNPACKED, "--limits", "datasheet",
                            "--image", job.folder / "card.hex"]
    job.write("image.script", image_script(words))
    cycles = run_campaign(job, "run", job.folder / "image.script", *card, as_given=True).cycles
    summary = "unpacked again, it gave the image's words"
    if admits_issuer(words):
        lives = run_campaign(job, "regress", "--count", QUICK_LIVES if job.quick else LIVES,
                             "--no-sweeps", "--engine", "verilator", *card, as_given=True)
        summary += f" and lived {lives.verdict['lives']} lives"
        cycles += lives.cycles
    else:
        job.caveats["no random life was played, as this image lets no issuer in"] = False
    job.caveats = dict.fromkeys(job.caveats, False)  # the claim is no more than the contacts show
    return f"{summary} by the datasheet, in {cycles:,} cycles"


def make_card(job: Job, board: Board, image: Path | None) -> str:
    words = write_image(job, image)
    synthesise(job, board)
    summary = route(job, board)
    unpack(job, board)
    job.pages += [BITSTREAM, UNPACKED]
    return f"{summary}; {judge(job, words)}"


def check_fpga(job: Job) -> str:
    chip = job.design.chip
    summary = make_card(job, Board(), chip.image if chip else None)
    if chip:
        return summary
    output = job.run("icetime", "-d", "up5k", "-P", "sg48", "-c", CLOCK_MHZ, "routed.asc")
    return f"{summary}; icetime gives {find(r'[(]([0-9.]+ MHz)[)]$', output, 'estimate')[1]}"
