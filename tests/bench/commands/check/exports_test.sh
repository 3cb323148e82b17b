#!/usr/bin/env bash
# The exports of logic analysers and oscilloscopes, also after a spreadsheet; and what is refused.
# shellcheck disable=SC2016  # the dollars are sed's
# shellcheck source=tests/bench/commands/check/common.sh
source "$SOURCE_DIR/tests/bench/commands/check/common.sh"

export_as() { /usr/bin/python3 "$SOURCE_DIR/tests/bench/commands/check/export.py" "$@"; }
characters() { jq -c 'select(.kind == "character") | [.bytes, .cycle, (.time * 1e7 | round)]' stdout; }

# alike CAPTURE: it has the reference's characters, at the same times and cycles.
alike() {
  exits 0 "$MEMOSIM" check --json --characters "$@"
  characters >found
  same reference found
}

record clocked.sr 1e7 vcc,rst,clk,io "hz=3571200 on 3B 00 off"
record plain.sr 1e6 rst,io "$MEMO_READ"
for session in clocked plain; do
  exits 0 "$MEMOSIM" check --json --characters $session.sr
  characters >reference
  has reference 3B
  for format in logic1 logic2 dsview saleae0 saleae1 dsl; do
    export_as $session.sr $format $session.$format
    alike $session.$format
  done
done
decodes memo_read.txt plain.saleae0/digital_1.bin
for options in "" :label=channel; do
  sigrok-cli -i plain.sr -O "csv$options" >sigrok.csv
  alike sigrok.csv
done
record odd.sr 3e6 rst,io "$MEMO_READ" # whose times sigrok cuts to 333 ns a sample
for options in time=true time=true:dedup=true:label=channel; do
  sigrok-cli -i odd.sr -O "csv:$options" >sigrok.csv
  decodes memo_read.txt sigrok.csv
done
sigrok-cli -i plain.sr -O csv:header=false >bare.csv
refuses "give it with --sample-rate" bare.csv
alike bare.csv --sample-rate 1000000

saved() {
  "$@" <plain.logic2 >saved.csv
  alike saved.csv
}
saved sed 's/,/;/g; s/\./,/; s/$/\r/; 1s/^/\xEF\xBB\xBF/'
saved sed 's/,/\t/g; s/\./,/; 1s/^/My card\n2026\n\n/; 9s/$/\n\t\t/'
saved sed -E 's/[^,]+/"&"/g; s/\./,/; s/$/,,/'
saved sed '1s/.*/Zeit,A,B/'
saved sed '1d; s/,/ /g'
saved sed -E 's/,([01])/,\1.00/g'
saved sed -E 's/([^,]*),(.*)/\2,\1/'
saved sed -E '1s/^/,/; 2,$s/^/7,/; s/$/,a remark/'
saved sed '2s/^/-0.002,,\n/; $s/$/\n1,,/'
saved iconv -t UTF-16
saved gzip
head -c -3 plain.logic2 >cut.csv
alike cut.csv
has stdout "cut off in its last line"
export_as plain.sr rounded rounded.csv
refuses "lost their precision" rounded.csv
sed -E 's/^(-?0\.[0-9]{4})[0-9]*/\1/' plain.logic2 >rounded.csv
refuses "lost their precision" rounded.csv

spoilt() {
  sed "$2" plain.logic2 >bad.csv
  refuses "$1" bad.csv
}
spoilt "bad.csv:20: 'soon' is no time" '20s/^[^,]*/soon/'
spoilt "bad.csv:2: 'NaN' is no time" '2s/^[^,]*/NaN/'
spoilt "bad.csv:20: the row lacks a level" '20s/,.*/,,/'
spoilt "bad.csv:20: '#VALUE!' is no time" '20s/^[^,]*/#VALUE!/'
spoilt "bad.csv:20: time goes back" '20s/^[^,]*/0/'
spoilt "bad.csv:20: 'high' is no level" '20s/.$/high/'
spoilt "bad.csv:20: the row lacks a level" '20s/..$//'
spoilt "bad.csv:20: the row has more cells" '20s/$/,1/'
spoilt "the capture has a gap" '20s/.$/X/'
spoilt "the times are dates" 's/^-\?0\./2026-01-01T10:00:00./'
spoilt "one column for each channel" '1s/.*/Time[s], Data[Hex], x[3:0]/'
saved sed "s/\$/$(printf ',0%.0s' {1..63})/"
has stdout "not read: the columns after the first 64 channels"
head -c -9 plain.saleae1/digital_1.bin >cut.bin
refuses "the export is cut off" cut.bin
head -c -60 plain.dsl >cut.dsl
refuses "damaged or cut off" cut.dsl

# Formats that cannot be read are named, with the way out.
/usr/bin/python3 -m zipfile -c session.sal plain.sr
refuses "Logic 2 session (.sal), which cannot be read: in Logic 2, use File > Export" session.sal
printf '\x7f\x01\x02\x03\x04' >session.logicdata
refuses "Logic 1 session" session.logicdata
exits 0 "$MEMOSIM" check plain.sr --pcap packets
refuses "this is a pcap file" packets
printf '<SALEAE>\0\0\0\0\1\0\0\0' >analog_0.bin
refuses "export analog ones as CSV" analog_0.bin

# Volts.
printf '%s\n' "atr 3B 00" >atr.txt
record scope.sr 5e6 vcc=vcc,rst=rst,io=io "hz=5000000 on 3B 00 wait=999 rst=0 wait=50 io=0 wait=50 vcc=0 wait=99"
for format in keysight pico rigol tektronix; do
  export_as scope.sr $format scope.csv rise_ns=800
  decodes atr.txt scope.csv
done
for vcc in 1.8 3; do
  export_as scope.sr keysight scope.csv vcc=$vcc noise=0.06
  decodes atr.txt scope.csv
done
for shape in "vcc=1.2 low=0.23" "vcc=1.1 low=0.2 high=0.82" vcc=1.3; do
  # shellcheck disable=SC2086
  export_as scope.sr keysight scope.csv $shape noise=0.01
  decodes atr.txt scope.csv
  equal "$(jq -r '.channels.vcc.name // empty' stdout)" vcc
done
# breaks RULE TEXT SHAPE...
breaks() {
  export_as scope.sr keysight scope.csv "${@:3}"
  exits 1 "$MEMOSIM" check scope.csv
  matches stdout "VIOLATION $1.* : $2"
  has stdout "FAIL: 1 violation in 1 ATR"
}
breaks voltage.edge "I/O rises in 1[2-5].. ns" rise_ns=1500
breaks voltage.level "I/O is low at 1\.[01]" low=1.1
breaks voltage.level "I/O is high at 3\.0" high=3
breaks voltage.supply "Vcc is [34]\." vcc=4
breaks voltage.supply "Vcc is 1\.4" vcc=1.45 noise=0.01
breaks voltage.level "I/O is low at 0\.3" vcc=1.2 low=0.35 noise=0.01
export_as scope.sr keysight scope.csv vcc=50 low=25
refuses "probe's factor" scope.csv
