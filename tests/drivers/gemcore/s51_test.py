"""Runs seeded random programs on the reader's interpreter and on ucsim's s51. Argument: memosim."""

import json
import pathlib
import random
import re
import shutil
import subprocess
import sys
import tempfile
import unittest

MEMOSIM = sys.argv[1]
S51 = shutil.which("ucsim_51") or "s51"  # newer releases of ucsim have the first name
PROGRAMS = 200
CELLS = range(0xF8, 0x100)  # what @R0 and @R1 point at: clear of our code and of s51's registers
RETI = 0x32

# The standard opcodes in table 4 of the reader's manual, but for RET and RETI.
ROWS = [0x00, 0x10, 0x20, 0x30, 0x40, 0x50, 0x60, 0x70, 0x90, 0xB0, 0xC0, 0xD0, 0xE0, 0xF0]
JUMPS = [0x40, 0x50, 0x60, 0x70, 0x80]
OPCODES = sorted({row + column for row in ROWS for column in [4, *range(6, 16)]} - {0xD4}
                 | {0x00, 0x03, 0x13, 0x23, 0x33, 0xB3, 0xC3, 0xD3, *JUMPS})


def value(rng):
    return rng.choice([0, 1, 0x7F, 0x80, 0xFF, rng.randrange(256), rng.randrange(256)])


def step(rng, opcode):
    """The instruction, after what makes its pointer safe. A jump may pass over an INC A."""
    row, column = opcode & 0xF0, opcode & 0x0F
    code = [0x78 + column % 2, rng.choice(CELLS)] if column in (6, 7) else []
    code.append(opcode)
    if column >= 4 and (row in (0x70, 0xB0) or column == 4 and 0x20 <= row <= 0x90):
        code.append(value(rng))
    if opcode in JUMPS or row == 0xB0 and column >= 4 or opcode >= 0xD8 and row == 0xD0:
        code += [1, 0x04]
    return code


def program(rng, opcodes):
    code = []
    for cell in CELLS:
        code += [0x78, cell, 0x76, value(rng)]
    for register in range(8):
        code += [0x78 + register, value(rng)]
    code += [0x74, value(rng), rng.choice([0xC3, 0xD3])]
    for opcode in opcodes:
        code += step(rng, opcode)
        if rng.random() < 0.3:  # fold A and C into a register, so that no wrong result is lost
            register = rng.randrange(2, 8)
            code += [0x38 + register, 0xF8 + register]
    return code + [0x7A, rng.randrange(1, 5), 0x33, 0x3B, 0xDA, 0xFC]  # a loop


def on_interpreter(programs):
    """A, R0 to R7, the carry and the cells, for each program."""
    return_cells = [0x7C, CELLS[0], 0x78, 0, 0x22]
    lines = ["reset", "reader 17 01"] + [
        "reader " + bytes([0x16, 0, 0, 0, 0, 0, 0, len(code + end)] + code + end).hex(" ")
        for code in programs for end in ([RETI], return_cells)]
    output = subprocess.run([MEMOSIM, "run", "-", "--card", "gpm2k", "--json"], text=True,
                            input="\n".join(lines), capture_output=True, check=True).stdout
    replies = [list(bytes.fromhex(line["response"]))
               for line in map(json.loads, output.splitlines()) if line["kind"] == "reader"][1:]
    return [registers[2:] + cells[1:] for registers, cells in zip(replies[::2], replies[1::2])]


def intel_hex(address, code):
    record = bytes([len(code), address >> 8, address & 0xFF, 0] + code)
    return f":{record.hex().upper()}{-sum(record) & 0xFF:02X}\n"


def on_s51(programs):
    wanted = ["sfr[0xe0]", *(f"iram[{n}]" for n in range(8)), "sfr[0xd0]/128",
              *(f"iram[{cell}]" for cell in CELLS)]
    image, commands = "", ""
    for number, code in enumerate(programs):
        start = 256 * number
        image += "".join(intel_hex(start + at, code[at:at + 16]) for at in range(0, len(code), 16))
        commands += f"run {start} {start + len(code)}\n"
        commands += "".join(f"expr 1000000+{each}\n" for each in wanted)
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "programs.ihx")
        path.write_text(image + ":00000001FF\n")
        pathlib.Path(folder, "commands").write_text(commands + "quit\n")
        output = subprocess.run([S51, "-t", "8052", "-b", "-e", 'exec "commands"', path],
                                cwd=folder, stdin=subprocess.DEVNULL, text=True,
                                capture_output=True, check=True, timeout=300).stdout
    values = [int(digits) for digits in re.findall(r"^1000(\d{3})$", output, re.MULTILINE)]
    return [values[at:at + len(wanted)] for at in range(0, len(values), len(wanted))]


class AgainstS51(unittest.TestCase):
    def test_every_standard_opcode(self):
        self.assertEqual(len(OPCODES), 166)
        rng = random.Random(8051)
        deck = OPCODES * 24
        rng.shuffle(deck)
        programs = [program(rng, deck[number::PROGRAMS]) for number in range(PROGRAMS)]
        ours, theirs = on_interpreter(programs), on_s51(programs)
        self.assertEqual((len(ours), len(theirs)), (PROGRAMS, PROGRAMS))
        for code, our, their in zip(programs, ours, theirs):
            self.assertEqual(our, their, bytes(code).hex(" "))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
