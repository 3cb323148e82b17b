"""`check` on synchronous cards. Arguments: memosim, and the source folder."""

import json
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

from builder import I2c, ThreeWire, TwoWire, Wave

MEMOSIM, SOURCE_DIR = sys.argv[1:3]
EXAMPLES = pathlib.Path(SOURCE_DIR, "bench/examples/sync")
ATR = "A2 13 10 91"


def verification(wave, code=("FF", "FF", "FF"), shown="07 FF FF FF"):
    wave.reset().lsb_first(ATR).command("31 00 00").lsb_first("07 00 00 00").change("39 00 03")
    for number, byte in enumerate(code):
        wave.change(f"33 0{number + 1} {byte}")
    return wave.change("39 00 FF").command("31 00 00").lsb_first(shown)


def counter_card():
    wave = Wave(12, 10, {"io": "io", "clk": "clk", "rst": "rst"})
    return wave.reset().lsb_first("10 2B 4D 01 23 45 67 89 00 01 7F")


class Checked(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)

    def memosim(self, status, *arguments, script=None):
        done = subprocess.run([MEMOSIM, *map(str, arguments)], input=script, text=True,
                              capture_output=True, check=False)
        self.assertEqual(done.returncode, status, done.stdout[-2000:] + done.stderr)
        return done.stdout + done.stderr

    def check(self, status, wave, card, *options):
        if wave is not None:
            pathlib.Path("wave.vcd").write_text(wave.vcd())
        output = self.memosim(status, "check", "wave.vcd", "--card", card, "--json", *options)
        self.lines = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
        return output

    def field(self, name, *kinds):
        return [line[name] for line in self.lines if line["kind"] in kinds]

    def breaks(self, rule, wave, card):
        self.check(1, wave, card)
        self.assertEqual(set(self.field("rule", "violation")), {rule})


class Decoding(Checked):
    def test_a_verification(self):
        for names in None, {"rst": "D0", "io": "D1", "clk": "D2"}:
            self.check(0, verification(TwoWire(names=names)), "sle4442", "--replay")
            self.assertEqual(self.field("bytes", "reset", "command"), [
                ATR, "31 00 00 07 00 00 00", "39 00 03", "33 01 FF", "33 02 FF", "33 03 FF",
                "39 00 FF", "31 00 00 07 FF FF FF"])

    def test_a_wrong_code_replays_only_on_the_card_that_it_is_wrong_for(self):
        wave = verification(TwoWire(), shown="03 00 00 00")
        self.check(1, wave, "gpm2k", "--replay")
        self.assertEqual(self.field("simulated", "difference"), ["31 00 00 07 FF FF FF"])
        pathlib.Path("card.image").write_text("sync-card 1 gpm2k\ncode 12 34 56\nend\n")
        self.check(0, wave, "gpm2k", "--replay", "--image", "card.image")

    def test_a_quick_card_in_a_session_that_had_begun(self):
        wave = TwoWire().change("38 30 CA", pulses=20).command("30 30 00").lsb_first("CA FF")
        self.assertIn("as if its code", self.check(0, wave, "gpm2k", "--replay"))

    def test_three_wires(self):
        wave = ThreeWire().reset().lsb_first("92 23 10 91").change("F3 FC 0F")
        wave.command("CC FC 00").pulse(1).lsb_first("0F").bits("1")
        wave.command("4E 00 00").pulse(1).lsb_first("FF" * 300)
        self.check(0, wave, "sle4418", "--replay")
        self.assertEqual(self.field("bytes", "command"),
                         ["F3 FC 0F", "CC FC 00 0F", "4E 00 00" + " FF" * 256, "FF " * 43 + "FF"])
        self.check(1, wave, "gpm8k", "--replay")

    def test_three_wires_read_on_after_a_reset(self):
        for last, status in ("FF", 0), ("5A", 1):
            memory = f"92 23 10 91 FF FF 81 15 {last}"
            self.check(status, ThreeWire().reset().lsb_first(memory), "sle4428", "--replay")
            self.assertEqual(self.field("bytes", "reset"), [memory])

    def test_bits_outside_any_operation_are_counted_and_fail_a_replay(self):
        for card, wave, pulses in (
                ("gpm2k", TwoWire().reset().lsb_first(ATR + " 0F"), 4),
                ("gpm2k", TwoWire().lsb_first("FF").reset().lsb_first(ATR), 8),
                ("gpm8k", ThreeWire().lsb_first("55").reset().lsb_first("92 23 10 91"), 8),
                ("gfm2k", I2c().read("00", "FF- 3F-"), 2),
                ("gpm103", Wave(12, 10, counter_card().names).bits("101").reset().bits("00"), 3)):
            with self.subTest(card=card, pulses=pulses):
                self.check(0, wave, card)
                self.assertIn(f"; {pulses} pulses not decoded", self.field("text", "verdict")[0])
                self.assertIn("replay is incomplete", self.check(2, wave, card, "--replay"))
        self.check(0, TwoWire().reset().lsb_first(ATR + " FF"), "gpm2k", "--replay")
        self.assertEqual(self.field("verdict", "verdict"), ["PASS"])

    def test_any_address_pins(self):
        def session(select, shown):
            wave = I2c().frame("A0-").frame(f"{select:X}+ 07+ 5A+").wait(4000)
            return wave.frame(f"{select:X}+ 07+", stop=False).frame(f"{select + 1:X}+ {shown}-")

        for card, select in ("24c02", 0xA2), ("24c02", 0xAE), ("24c04", 0xA6):
            self.check(0, session(select, "5A"), card, "--replay")
            self.assertEqual(self.field("name", "command"), ["other device", "write", "read"])
            self.check(1, session(select, "5B"), card, "--replay")
        two_chips = session(0xA4, "5B").frame("A2+ 00+")
        self.check(0, two_chips, "24c02", "--replay")
        self.assertEqual(self.field("verdict", "verdict"), ["PARTIAL"])
        self.check(1, two_chips, "24c02", "--replay", "--select", "A4")

    def test_a_page_wraps_and_the_busy_time_is_the_cards_own(self):
        for busy_us, exact_status in (3000, 0), (4500, 1):
            wave = I2c().frame("A0+ 0F+ 01+ 02+").wait(busy_us).frame("A0-").wait(1000)
            wave.read("0F", "01+ FF-").read("00", "02-").frame("A1+ FF-").frame("90+")
            self.check(0, wave, "gfm2k", "--replay")
            self.assertEqual(self.field("bytes", "command"), [
                "A0 0F 01 02", "A0", "A0 0F A1 01 FF", "A0 00 A1 02", "A1 FF", "90"])
            self.check(exact_status, wave, "gfm2k", "--replay", "--exact-timing")
        quick = I2c().frame("A0+ 00+ 01+").wait(1000).read("00", "01-")
        self.check(0, quick, "gfm2k", "--replay")
        self.check(1, quick, "gfm2k", "--replay", "--exact-timing")
        self.check(1, I2c().frame("A0+ 0F+ 01+ 02+").wait(5000).read("10", "02-"), "gfm2k",
                   "--replay")

    def test_a_carry(self):
        for filled, status in ("FF", 0), ("00", 1):
            wave = counter_card()
            for _ in range(2):
                wave.strobe("rst").pulse(1, high_us=10000)
            self.check(status, wave.lsb_first(f"1E {filled}"), "gpm103", "--replay")
            self.assertEqual(self.field("name", "command"), ["read", "write", "carry", "read"])

    def test_no_verdict_without_a_card_or_its_protocol(self):
        self.assertIn("never pulls", self.check(2, TwoWire().reset().lsb_first("FF" * 4), "gpm2k"))
        self.assertIn("nothing", self.check(2, TwoWire().lsb_first("55" * 9), "gpm2k"))
        self.assertIn("--c8", self.check(2, counter_card(), "gpm896"))
        self.assertIn("too slowly", self.check(2, verification(TwoWire()), "gpm2k",
                                               "--sample-rate", 100000))
        self.assertIn("--pcap", self.check(2, None, "gpm2k", "--pcap", "out.pcap"))


class Rules(Checked):
    def test_clock(self):
        self.check(0, TwoWire(11, 9).reset().lsb_first(ATR), "gpm2k")
        self.breaks("sync.clock-high", TwoWire(14.1, 7.1).reset().lsb_first(ATR), "gpm2k")
        self.breaks("sync.clock-low", TwoWire(7.1, 14.1).reset().lsb_first(ATR), "gpm2k")
        self.breaks("sync.clock-period", TwoWire(9.1, 9.3).reset().lsb_first(ATR), "gpm2k")
        self.check(0, None, "gpm2k", "--sample-rate", 500000)
        self.breaks("sync.clock-period", ThreeWire().change("33 40 00", low_us=20), "gpm8k")
        self.breaks("sync.clock-low", I2c(1.01, 2).frame("A0+"), "gfm2k")

    def test_commands(self):
        start = lambda: TwoWire().reset().lsb_first(ATR)  # noqa: E731
        self.breaks("sync.frame", start().command("30 00"), "gpm2k")
        self.breaks("sync.frame", start().command("35 00 00"), "gpm2k")
        self.breaks("sync.frame", ThreeWire().reset().lsb_first(ATR).command("0E 00"), "gpm8k")
        self.breaks("sync.output", start().command("30 00 00").pulse(0, then=1), "gpm2k")
        self.breaks("sync.programming", counter_card().strobe("rst").pulse(1, high_us=4000),
                    "gpm103")

    def test_i2c(self):
        def after_a_poll():
            return I2c().frame("A0+")

        def start(wave, hold_us=1):
            return wave.set(io=0).wait(hold_us).set(clk=0).bits("101000000").stop()

        self.breaks("sync.bus-free", start(after_a_poll().wait(1)), "gfm2k")
        self.breaks("sync.start-hold", start(after_a_poll().wait(2), hold_us=0.4), "gfm2k")
        self.breaks("sync.stop-setup", I2c().frame("A0+", stop=False).stop(0.4), "gfm2k")
        wave = I2c().frame("A0+", stop=False).wait(1).set(io=1).wait(1).set(clk=1).wait(0.4)
        self.breaks("sync.start-setup", start(wave), "gfm2k")
        wave = I2c().frame("A0+", stop=False).wait(2).set(io=1).wait(0.03).set(clk=1).wait(2)
        self.breaks("sync.data-setup", wave.set(clk=0).bits("00000000").stop(), "gfm2k")
        self.breaks("sync.busy", I2c().frame("A0+ 00+ 00+").wait(10100).frame("A0-"), "gfm2k")


class OwnWaves(Checked):
    def test_each_example_replays_and_differs_from_another_card(self):
        scripts = sorted(EXAMPLES.glob("*.script"))
        self.assertEqual(len(scripts), 17)
        for script in scripts:
            with self.subTest(script.stem):
                image = script.with_suffix(".image")
                options = ["--image", image] if image.exists() else []
                self.memosim(0, "run", script, "--card", script.stem, "--vcd", "wave.vcd", *options)
                self.check(0, None, script.stem, "--replay", "--exact-timing", *options)
                if script.stem not in ("sle4418", "sle4432", "gfm4k"):
                    other = self.memosim(0, "image", "new", "-", "--card", script.stem)
                    pathlib.Path("other.image").write_text(other.replace(" 10 ", " 11 ").replace(
                        "FF", "7E").replace("04 16", "00 00"))
                    self.check(1, None, script.stem, "--replay", "--image", "other.image")

    def test_rows(self):
        self.memosim(0, "run", "-", "--card", "gpm896", "--vcd", "wave.vcd",
                     script="00 B0 00 00 02")
        waves = pathlib.Path("wave.vcd").read_text()
        for text in " c4 ", " c8 ", "s96 ", "smaker ", "sread":
            self.assertIn(text, waves)

    def test_a_reader_that_is_too_fast_shows_in_the_waves(self):
        self.memosim(0, "run", "-", "--card", "gpm2k", "--vcd", "wave.vcd",
                     script="clock 2000000\nreset")
        self.assertIn("ssync.clock-", pathlib.Path("wave.vcd").read_text())
        self.check(1, None, "gpm2k")

    def test_sigrok_reads_a_gfm(self):
        self.memosim(0, "run", EXAMPLES / "gfm2k.script", "--card", "gfm2k", "--vcd", "wave.vcd",
                     "--contacts-only")
        decoded = subprocess.check_output(
            ["sigrok-cli", "-I", "vcd:downsample=1000", "-i", "wave.vcd", "-P",
             "i2c:scl=clk:sda=io,eeprom24xx", "-A", "eeprom24xx=ops"], text=True)
        self.assertEqual([line.partition(": ")[2] for line in decoded.splitlines()], [
            "Byte write (addr=0F, 1 byte): CA", "Byte write (addr=10, 1 byte): FE",
            "Byte write (addr=11, 1 byte): 01",
            "Sequential random read (addr=0F, 3 bytes): CA FE 01",
            "Sequential random read (addr=0E, 5 bytes): FF CA FE 01 FF"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1] + sys.argv[3:])
