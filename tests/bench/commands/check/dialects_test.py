"""One short session, as instruments and simulators write it. Argument: memosim."""

import json
import os
import pathlib
import struct
import subprocess
import sys
import tempfile
import unittest
import zipfile

MEMOSIM = sys.argv[1]
TRAFFIC = ["3B 00", "00 B0 00 00 01 5A 90 00"]


def session(etu=100, rounds=(("3B 00 00 B0 00 00 01 B0 5A 90 00", 1),), gap_etu=17):
    """(time in us, io, rst) at each change. A round is bytes, and what divides their etu."""
    changes, time = [(0, 0, 0), (etu, 1, 0), (6 * etu, 1, 1)], 11 * etu
    for text, divisor in rounds:
        step = etu // divisor
        for byte in bytes.fromhex(text):
            bits = [0, *(byte >> n & 1 for n in range(8)), bin(byte).count("1") % 2, 1]
            changes += [(time + n * step, bit, 1) for n, bit in enumerate(bits)
                        if n == 0 or bit != bits[n - 1]]
            time += gap_etu * step
    return changes + [(time + 5 * etu, 1, 1)]


def samples(period=10):
    """The same, every `period` us."""
    changes = session()
    return [(time, io, rst) for (start, io, rst), (end, _, _) in zip(changes, changes[1:])
            for time in range(start, end, period)]


def table(head, rows):
    return "\n".join([head, *rows, ""])


def volts(head, row=lambda t, io, rst: f"{t * 1e-6:.4E},{0.04 + 5 * io},{0.04 + 5 * rst}"):
    return table(head, (row(*sample) for sample in samples()))


def vcd(timescale="1us", stamp=str, declared="", each="", changes=None):
    return table(f"$timescale {timescale} $end $scope module top $end {declared}\n"
                 "$var wire 1 i io $end $var wire 1 r rst $end $upscope $end $enddefinitions $end",
                 (f"#{stamp(t)} {io}i {rst}r {each}" for t, io, rst in changes or session()))


class Checked(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)

    def check(self, status, capture, options):
        if isinstance(capture, str):
            pathlib.Path("capture").write_text(capture, encoding="utf-8")
            capture = "capture"
        done = subprocess.run([MEMOSIM, "check", capture, "--json", *map(str, options)],
                              text=True, capture_output=True, check=False)
        self.assertEqual(done.returncode, status, done.stdout[-1500:] + done.stderr)
        return [json.loads(line) for line in done.stdout.splitlines()], done.stderr

    def decodes(self, capture, *options, names=None):
        """Returns the verdict with its notes."""
        lines, _ = self.check(0, capture, options)
        events = [line for line in lines if line["kind"] in ("atr", "tpdu")]
        self.assertEqual([event["bytes"] for event in events], TRAFFIC)
        self.assertAlmostEqual(events[1]["time"] - events[0]["time"], 0.0034, delta=2e-5)
        if names is not None:
            self.assertEqual([each["name"] for each in lines[0]["channels"].values()], names)
        return lines[-1]["text"]

    def refuses(self, cause, capture, *options):
        lines, message = self.check(2, capture, options)
        self.assertIn(cause, message)
        self.assertNotIn("violation", [line["kind"] for line in lines])


class Names(Checked):
    def test_rows_with_only_a_time_do_not_hide_the_names(self):
        for count in 1, 2, 500:
            head = table("x-axis,1,2\nsecond,Volt,Volt",
                         (f"{-n * 1e-5:.4E},," for n in range(count, 0, -1)))
            self.decodes(volts(head), "--io", 1, "--rst", 2, names=["1", "2"])

    def test_names_stand_above_units_quantities_and_settings(self):
        for below in ('"Time (s)","Voltage (V)","Voltage (V)"', "s,-,-", "[s],[V],[V]", "s,,",
                      '"Attenuation = ",10,1\nTime (s),Voltage (V),Voltage (V)',
                      "Probe,10,1\nCoupling,DC,AC\nTime,Volt,Volt"):
            with self.subTest(below):
                self.decodes(volts(f'"Channel Data","CH 1","CH 2"\n{below}'), "--io", "CH 1",
                             names=["CH 1", "CH 2"])

    def test_namesakes_and_numbers(self):
        self.decodes(volts("Time (s),Probe,Probe"), "--rst", "Probe#2", names=["Probe", "Probe#2"])
        self.decodes(volts("Time (s),CH3,CH1"), "--io", 3, "--rst", 1, names=["CH3", "CH1"])

    def test_a_signal_named_like_a_unit_is_a_channel(self):
        rows = (f"{io},{rst}" for _, io, rst in samples())
        self.decodes(table("io_s,sample_rst", rows), "--sample-rate", 100000,
                     names=["io_s", "sample_rst"])


class Units(Checked):
    def timed(self, label, per_us):
        rows = (f"{t * per_us:.9f},{io},{rst}" for t, io, rst in session())
        return table(f"{label},io,rst", rows)

    def test_units_in_labels(self):
        for label, per_us in (("t/usec", 1), ("Time in ms", 1e-3), ("time_ns", 1e3), ("t [µs]", 1),
                              ("Zeit (msec)", 1e-3), ("Sample Time (s)", 1e-6)):
            with self.subTest(label):
                self.decodes(self.timed(label, per_us))

    def test_units_in_cells(self):
        def shown(t):
            return f"{t}.000 us" if t < 1000 else f"{t // 1000}.{t % 1000:03} 000 ms"

        self.decodes(table("Times;io;rst", (f"{shown(t)};{io};{rst}" for t, io, rst in session())))
        self.decodes(volts("t,io,rst", lambda t, io, rst: f"{t}us,{40 + 4900 * io} mV,{5 * rst}V"))
        rows = (f"{io},{rst}" for _, io, rst in samples())
        self.decodes(table("# Sample interval: 10 us\nio,rst", rows))

    def test_digits_in_groups(self):
        for marks in ",.", ".,", " .", "\u00a0,":
            table_of = str.maketrans(",.", marks)
            rows = (f'"{t:,.1f}"'.translate(table_of) + f";{io};{rst}" for t, io, rst in session())
            self.decodes(table("t (us);io;rst", rows))

    def test_a_list_of_changes_shows_no_slow_edge(self):
        rows = (f"{t + 0.001 * (t % 7)},{3.3 * io},{3.3 * rst}" for t, io, rst in session())
        self.decodes(table("t (us),io,rst", rows))

    def test_a_missing_unit_must_fit_the_traffic_or_be_given(self):
        self.decodes(self.timed("Time", 1e-6))
        for label, per_us, unit in ("Time", 1, "us"), ("t", 1e-3, "ms"), ("t (10 ns)", 100, "10ns"):
            for names in ",io,rst", ",a,b":
                capture = self.timed(label, per_us).replace(",io,rst", names)
                self.refuses("the time base is in doubt", capture)
                self.decodes(capture, "--time-unit", unit)

    def test_a_wrong_timescale_is_not_the_cards_fault(self):
        for timescale in "1ps", "1 s", "1ms":
            self.refuses("the time base is in doubt", vcd(timescale))
            self.decodes(vcd(timescale), "--time-unit", "us")
        self.refuses("a phase of CLK", vcd("1ps"), "--card", "gpm2k", "--clk", "io", "--io", "rst")

    def test_times_that_count_samples(self):
        ticks = vcd("1ps", lambda t: t // 10)
        self.decodes(ticks, "--sample-rate", 100000)
        self.decodes(ticks, "--sample-rate", 100000, "--time-unit", "sample")
        self.decodes(vcd("1ns", lambda t: t * 1000), "--sample-rate", 100000)
        rows = (f"{t // 10},{io},{rst}" for t, io, rst in session())
        self.decodes(table("n,io,rst", rows), "--sample-rate", 100000)

    def test_round_times_are_exact_only_if_the_traffic_is_faultless(self):
        self.decodes(table("Time (s),io", (f"{t * 1e-6:.5f},{io}" for t, io, _ in samples())))
        self.decodes(vcd("100us", lambda t: t // 100))
        self.decodes(self.timed("Time (s)", 1e-6))
        fast = session(104, (("3B 10 13 FF 10 13 FC FF 10 13 FC", 1),
                             ("00 B0 00 00 01 B0 5A 90 00", 4)))
        for timescale, stamp in ("1us", str), ("13us", lambda t: t // 13):
            lines, _ = self.check(0, vcd(timescale, stamp, changes=fast), ())
            self.assertEqual(lines[-2]["bytes"], TRAFFIC[1])
        slow = vcd("100us", lambda t: t // 100, changes=session(gap_etu=11))
        self.refuses("sample rate is too low", slow)
        rounded = (f"{t * 1.04e-6:.1E},{io},{rst}" for t, io, rst in session())
        self.refuses("lost their precision", table("Time (s),io,rst", rounded))


class Unused(Checked):
    def test_an_fpgas_analyser(self):
        for bus in (lambda n: n // 100), (lambda n: n % 256), (lambda n: 10 * (n > 50)):
            rows = (f"{n},{n % 1024},{int(n == 99)},{io},{rst},{bus(n):x}"
                    for n, (_, io, rst) in enumerate(samples()))
            capture = table("Sample in Buffer,Sample in Window,TRIGGER,u/io[0:0],u/rst,state[7:0]\n"
                            "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX", rows)
            self.decodes(capture, "--sample-rate", 100000, "--io", "io",
                         names=["u/io[0:0]", "u/rst"])
            self.refuses("--sample-rate", capture)

    def test_a_spoilt_column_matters_only_if_it_is_used(self):
        for spoilt, cause in ("busy", "no level"), ("", "lacks a level"), (7, "neither 0 nor 1"):
            rows = (f"{t},{io},{rst},{spoilt if t == 15000 else 1}" for t, io, rst in samples())
            capture = table("t (us),io,rst,other", rows)
            self.decodes(capture)
            self.refuses(cause, capture, "--vcc", "other")
        counter = volts("t (us),io,rst,other", lambda t, io, rst: f"{t},{io},{rst},{t * t % 977}")
        self.assertIn("not read: the column 'other'", self.decodes(counter))
        self.refuses("probe's factor", counter, "--vcc", "other")

    def test_over_range(self):
        for mark in "9.9E+37", "∞", "Infinity", "OL":
            def row(t, io, rst, every):
                return f"{t},{mark if io and t % every == 0 else 5 * io + 0.04},{5 * rst + 0.04}"

            seldom = volts("t (us),io,rst", lambda *sample: row(*sample, 700))
            self.assertNotIn("over range", self.decodes(seldom))
            always = volts("t (us),io,rst", lambda *sample: row(*sample, 1))
            self.assertIn("io is over range", self.decodes(always))

    def test_simulators_dialects(self):
        self.decodes(vcd(stamp=lambda t: f"{t}.0"))
        self.decodes(vcd("1ms", lambda t: t / 1000))
        self.decodes(vcd(declared="$scope module $end $end"))
        for declared, each in (("0 z empty", "b z"), ("4 z odd", "b12 z"), ("1 z odd", "2z"),
                               ("-1 z none", ""), ("1 z", "1z"), ("1 z " + "n" * 1000, "1z"),
                               (f"1 {'z' * 40} long", "1" + "z" * 40)):
            self.decodes(vcd(declared=f"$var wire {declared} $end", each=each))
        self.refuses("'2' is no binary value", vcd(declared="$var wire 1 z vcc $end", each="2z"))

    def test_sessions(self):
        def zipped(members):
            with zipfile.ZipFile("session", "w") as archive:
                for name, data in members.items():
                    archive.writestr(name, data)
            return pathlib.Path("session")

        members = {"header": "[header]\ntotal samples = 1000000\ntotal blocks = 9\n"
                             "samplerate = 100 kHz\nprobe0 = io\nprobe1 = rst\nprobe2 = spare\n"}
        for probe in 0, 1:
            digits = "".join(str(sample[1 + probe]) for sample in samples())
            packed = int(digits[::-1], 2).to_bytes(len(digits) // 8 + 1, "little")[:-1]
            members |= {f"L-{probe}/{n}": packed[100 * n:100 * n + 100] for n in range(3)}
        self.assertIn("as when a range was saved", self.decodes(zipped(members)))
        del members["L-0/1"]
        self.refuses("L-0/1: missing", zipped(members))

        analog = "[device 1]\nsamplerate=100 kHz\ntotal analog=1\nanalog1=io\n"
        trace = b"".join(struct.pack("<f", 0.04 + 5 * io) for _, io, _ in samples())
        self.refuses("sigrok-cli -i FILE.sr -O csv",
                     zipped({"version": "2", "metadata": analog, "analog-1-1-1": trace}))
        self.decodes(subprocess.check_output("sigrok-cli -i session -O csv".split(), text=True))
        self.assertIn("analog channels", self.decodes(zipped({
            "metadata": analog + "capturefile=logic-1\nunitsize=1\nprobe1=io\nprobe12=spare\n",
            "logic-1-1": bytes(io for _, io, _ in samples())})))

    def test_logic_2s_folder(self):
        times = [t * 1e-6 for t, _, _ in session()[1:2] + session()[3:]]
        whole = b"<SALEAE>" + struct.pack(f"<iiIddQ{len(times) - 1}d", 0, 0, 0, 0, times[-1],
                                          len(times) - 1, *times[:-1])
        pathlib.Path("digital_3.bin").write_bytes(whole)
        self.decodes(pathlib.Path("digital_3.bin"), "--io", 3)
        for length in 20, 50:
            pathlib.Path("digital_0.bin").write_bytes(whole[:length])
            self.assertIn("not read: digital_0.bin", self.decodes(pathlib.Path("."), names=["3"]))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1] + sys.argv[2:])
