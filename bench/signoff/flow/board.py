"""An iCE40 board: its device, and the pins that carry the contacts."""

import re
from dataclasses import dataclass
from pathlib import Path

from .design import RTL_DIR, UsageError

FPGA_DIR = RTL_DIR / "fpga"
CONTACTS = ("clk_i", "rst_ni", "vcc_ok_i", "io")
LEDS = ("active_led_no", "write_led_no")
# Each device, and its most usual package.
PACKAGES = {"up5k": "sg48", "up3k": "sg48", "u4k": "sg48", "hx1k": "tq144", "hx4k": "tq144",
            "hx8k": "ct256", "lp1k": "cm36", "lp4k": "cm81", "lp8k": "cm81"}


@dataclass(frozen=True)
class Board:
    device: str = "up5k"
    package: str = "sg48"
    pin_file: Path = FPGA_DIR / "icebreaker.pcf"

    def pins(self) -> dict[str, str]:
        """By port. The board's other pins are left alone."""
        pins: dict[str, str] = {}
        data = self.pin_file.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig",
                           errors="replace")
        for number, line in enumerate(text.splitlines(), 1):
            words = line.partition("#")[0].split()
            if not words or words[0] == "set_frequency":
                continue
            if words[0] != "set_io" or len(words) < 3 or not re.fullmatch(r"[A-Z]?\d+", words[-1]):
                raise UsageError(f"{self.pin_file}:{number}: expected set_io NAME PIN")
            if words[-2] in CONTACTS + LEDS:
                if words[-2] in pins or words[-1] in pins.values():
                    raise UsageError(f"{self.pin_file}:{number}: {words[-2]} or pin {words[-1]} "
                                     "is given twice")
                pins[words[-2]] = words[-1]
        if lacking := [name for name in CONTACTS if name not in pins]:
            raise UsageError(f"{self.pin_file}: no set_io line for {', '.join(lacking)}")
        return pins
