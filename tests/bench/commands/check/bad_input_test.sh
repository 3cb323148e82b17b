#!/usr/bin/env bash
# Malformed files, and traffic that is not asynchronous ISO 7816, never pass.
# shellcheck disable=SC2016  # the dollars are VCD's
# shellcheck source=tests/bench/commands/check/common.sh
source "$SOURCE_DIR/tests/bench/commands/check/common.sh"

refuses "No such file" missing.vcd
refuses "is a folder" .
refuses "is a device" /dev/zero
: >empty.vcd
refuses "empty.vcd: is empty" empty.vcd
echo "Time [s],Channel 0" >export.csv
refuses "export.csv: no rows of numbers" export.csv
head -c 300 "$MEMOSIM" >binary
refuses "this is no VCD, FST or sigrok file" binary

record good.vcd 1e6 vcc=vcc,rst=rst,io=io "$MEMO_READ"
spoilt() {
  sed "$2" good.vcd >bad.vcd
  refuses "$1" bad.vcd
}
spoilt "bad.vcd:1: '1 parsec' is no timescale" 's/1ns/1 parsec/'
spoilt "bad.vcd:4: a section lacks its \$end" '3s/\$end//'
spoilt "bad.vcd:3: \$var needs" '3s/ ! vcc//'
spoilt "ends before \$enddefinitions" '7,$d'
spoilt "bad.vcd:40: time goes back" '40s/#[0-9]*/#5/'
spoilt "bad.vcd:40: '#12x' is no time" '40s/#[0-9]*/#12x/'
spoilt "more than 53 days" '$s/#[0-9]*/#99999999999999999999999/'
spoilt "bad.vcd:40: identifier '?' has no \$var" '40s/ / 1? /'
spoilt "bad.vcd:40: '2?' is neither" '40s/ / 2? /'
spoilt "bad.vcd:40: '12' is no binary value" '40s/ / b12 # /'
spoilt "a value lacks its identifier" '$a1'
spoilt "I/O is unknown (x)" '40s/ [01]#/ x#/'
spoilt "RST is unknown (x)" '40s/ / x" /'
record on.vcd 1e6 vcc=vcc,rst=rst,io=io "on 3B 00 reader 00 44 00 00 00 wait=500"
for ending in '#2000000000' '#20000000 0" 0!' '$dumpoff x! x" $end #20000000 $dumpon 1! 1" 1# $end'; do
  echo "#19000000 x# $ending" | cat on.vcd - >unknown.vcd
  refuses "I/O is unknown (x) at 0.019" unknown.vcd
done
echo '#19000000 $dumpoff x! x" x# $end #2000000000' | cat on.vcd - >stopped.vcd
exits 0 "$MEMOSIM" check stopped.vcd  # the card is not mute: nobody was looking
gzip <good.vcd | head -c 300 >cut.vcd.gz
refuses "gzip data is damaged" cut.vcd.gz

# The limits.
head -c 1048577 /dev/zero | tr '\0' b | cat good.vcd - >long.vcd
refuses "a word is longer than 1048576 bytes" long.vcd
seq 250001 | sed 's/.*/$var wire 1 & s $end/' >many.vcd
refuses "many.vcd:250001: there are more than 250000 variables" many.vcd
seq 101 | sed 's/.*/$scope module s $end/' >deep.vcd
refuses "scopes nest deeper than 100" deep.vcd

record good.sr 1e6 vcc,rst,io "$MEMO_READ" 10000
/usr/bin/python3 - <<'END'
import zipfile
good = zipfile.ZipFile("good.sr")
def rewrite(path, change, extra=0):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as out:
        for name in good.namelist():
            data = change(name, good.read(name))
            if data is not None:
                out.writestr(name, data)
        for i in range(extra):
            out.writestr(str(i), b"", zipfile.ZIP_STORED)
def metadata(old, new):
    return lambda name, data: data.replace(old, new) if name == "metadata" else data
rewrite("gap.sr", lambda name, data: None if name == "logic-1-2" else data)
rewrite("bare.sr", lambda name, data: None if name == "metadata" else data)
rewrite("hollow.sr", lambda name, data: None if "logic" in name else data)
rewrite("rate.sr", metadata(b"1 MHz", b"0 Hz"))
rewrite("unit.sr", metadata(b"unitsize=1", b"unitsize=0"))
rewrite("odd.sr", metadata(b"unitsize=1", b"unitsize=3"))
rewrite("probe.sr", metadata(b"probe3", b"probe9"))
rewrite("wordy.sr", metadata(b"[global]", b"#" * 70000))
rewrite("crowd.sr", lambda name, data: data, 100000)
raw = bytearray(open("good.sr", "rb").read())
raw[good.getinfo("logic-1-3").header_offset + 60] ^= 0x10
open("flipped.sr", "wb").write(raw)
END
refuses "logic-1-2: missing" gap.sr
refuses "no 'metadata' member" bare.sr
refuses "holds no logic samples" hollow.sr
refuses "'0 Hz' is no sample rate" rate.sr
refuses "unitsize is '0'" unit.sr
refuses "middle of a sample" odd.sr
refuses "not read: the channel '2', which has no samples" probe.sr
refuses "metadata: too long" wordy.sr
refuses "more than 100000 members" crowd.sr
refuses "logic-1-3: its data is damaged" flipped.sr
head -c 700 good.sr >cut.sr
refuses "damaged or cut off" cut.sr

echo "80 BE 00 00 04" >read.script
exits 0 "$MEMOSIM" run read.script --fst good.fst --contacts-only
head -c $(($(stat -c %s good.fst) / 2)) good.fst >cut.fst
refuses "FST file is damaged" cut.fst
cp good.fst holed.fst
head -c 200 /dev/zero | tr '\0' '\377' | dd of=holed.fst bs=1 seek=380 conv=notrunc status=none
exits 2 "$MEMOSIM" check holed.fst
[[ $(echo holed.fst*) == holed.fst ]] || fail "temporary files were left"

refuses "no channel is named 'data' (--io); there are: probes.vcc" good.vcd --io data
refuses "name the same channel" good.vcd --io io --rst io
refuses "need --replay" good.vcd --image card.hex
refuses "need --replay" good.vcd --sim rtl

# Sound files, but no card: silence, a bare clock, a serial port, and a synchronous memory card.
uart="vcc=1 io=1 wait=9000 reader etu=384 pace=10 48 65 6C 6C 6F 3B 20 77 6F 72 6C 64 wait=9000"
synchronous="on times=200 low=150 wait=300 low=450 wait=150 again off"
for words in "wait=9000" "vcc=1 io=1 clk=1 wait=9000" "$uart" "$synchronous"; do
  for wires in vcc,rst,clk,io vcc=vcc,rst=rst,clk=clk,io=io io=io; do
    record other.sr 12e6 $wires "$words"
    exits 2 "$MEMOSIM" check other.sr
    matches stderr "no traffic|not asynchronous ISO 7816"
  done
done
record other.sr 1e6 rst,io "on 3B 80 0E 8E reader 00 11 22 33 off"
refuses "protocol other than T=0 and T=1" other.sr
record other.sr 1e6 rst=rst,io=io "on 3B 00 wait=999 rst=0 reader times=20 55 again"
refuses "while the card is off or in reset" other.sr
record other.sr 1e6 rst=rst,io=io "on times=9 3B 00 warm again 3B 00 wait=999 rst=0 reader times=20 55 again"
refuses "while the card is off or in reset" other.sr
record other.sr 5e5 rst,io "on 3B 02 53 01 reader 80 40 00 3B 04 card 90 00 rapid reader 80 BE off"
refuses "sample rate is too low" other.sr
record other.sr 12e6 rst=rst,clk=clk,io=io "on wait=50000 off"
exits 1 "$MEMOSIM" check other.sr
has stdout "there is no ATR"
