# shellcheck shell=bash
# --vcd and --fst, as outside readers see them.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
# shellcheck source=tests/bench/sim/trace/vcd.sh
source "$SOURCE_DIR/tests/bench/sim/trace/vcd.sh"

printf 'fault parity 2\n80 BE 00 00 04\n' >read.script
wire_bytes="3B 02 53 01 80 BE BE 00 00 04 BE AA FF FF FF 90 00"
exits 0 "$MEMOSIM" run read.script
mv stdout untraced
cycles=$(grep -oE '[0-9]+ cycles' untraced | cut -d' ' -f1)

# sigrok reads the bytes: 3686400 / 372 is 9910 baud.
exits 0 "$MEMOSIM" run read.script --vcd wires.vcd --contacts-only
same stdout untraced
equal "$(awk '$1 == "$var" { print $5 }' wires.vcd | paste -sd' ')" "vcc rst clk io io_card io_reader"
equal "$(rises wires.vcd)" "$cycles"
exits 0 sigrok-cli -I vcd:downsample=100 -i wires.vcd -P uart:rx=io:baudrate=9910:parity=even \
  -A uart=rx-data
equal "$(cut -d' ' -f2 stdout | paste -sd' ')" "$wire_bytes"

# Counting rising edges in the file gives the ATR's delay of 1024 cycles.
rst_time=$(first_time wires.vcd memosim.rst 1)
start_time=$(first_time wires.vcd memosim.io_card 0)
equal "$(changes wires.vcd memosim.clk |
  awk -v from="$rst_time" -v to="$start_time" '$2 == 1 && $1 > from && $1 < to' | wc -l)" 1024

# The decoded rows, the strobes, and the state of model and RTL.
exits 0 "$MEMOSIM" run read.script --vcd all.vcd --fst all.fst
same stdout untraced
equal "$(labels all.vcd byte)" "3B,02,53,01,80,BE parity! refused,BE,00,00,04,BE,AA,FF,FF,FF,90,00"
equal "$(labels all.vcd phase)" "atr,atr,atr,atr,cla,ins,ins,p1,p2,p3,ack,data,data,data,data,sw1,sw2"
[[ $(labels all.vcd direction) == card,card,card,card,reader,* ]] || fail "directions"
[[ $(labels all.vcd command) == *ATR*,Read\ word\ 00* ]] || fail "commands"
equal "$(first_time all.vcd memosim.decoded.byte 3B)" "$start_time"
start_cycle=$(cycle_at all.vcd "$start_time")
mapfile -t strobes < <(changes all.vcd memosim.strobes.sample | awk '$2 == 1 { print $1 + 100 }')
equal "${#strobes[@]}" $((17 * 10 * 3))
equal $(($(cycle_at all.vcd "${strobes[0]}") - start_cycle)) 136
equal $(($(cycle_at all.vcd "${strobes[5]}") - start_cycle)) $((372 + 264))
changes all.vcd memosim.model.link_state >states
has states refusing
changes all.vcd memosim.rtl.io_pull_o >rtl_pull
changes all.vcd memosim.model.io_pull >model_pull
same rtl_pull model_pull
equal "$(wc -l <rtl_pull)" "$(changes all.vcd memosim.io_card | wc -l)"

# fst2vcd finds the same in the FST.
fst2vcd all.fst >from_fst.vcd
for signal in clk io decoded.byte decoded.command rtl.io_pull_o model.phase rtl.u_rx.state_q; do
  same <(changes from_fst.vcd "memosim.$signal") <(changes all.vcd "memosim.$signal")
done

# An FST alone has the same signals, unless one is left out.
exits 0 "$MEMOSIM" run read.script --fst plain.fst
same plain.fst all.fst
exits 0 "$MEMOSIM" run read.script --fst plain.fst --wave-signals=-decoded.cycle
lacks plain.gtkw decoded.cycle

# The save file names the FST and every signal in it. One that the user saved is left alone.
has all.gtkw "/all.fst\""
equal "$(grep -c '^memosim\.' all.gtkw)" "$(grep -c '^.var ' all.vcd)"
printf '[*]\n[*] GTKWave Analyzer\n' | tee all.gtkw >mine.gtkw
exits 0 "$MEMOSIM" run read.script --fst all.fst --contacts-only --wave-cycles :10
same all.gtkw mine.gtkw

# A range holds those cycles, at their own times, and the row of a character that began before it.
exits 0 "$MEMOSIM" run read.script --vcd part.vcd --wave-cycles $((start_cycle + 100)):$((start_cycle + 599))
same stdout untraced
equal "$(rises part.vcd)" 500
equal "$(labels part.vcd byte)" 3B
equal "$(changes part.vcd memosim.io | sed -n 2p)" "$(changes all.vcd memosim.io | sed -n 4p)"
exits 0 "$MEMOSIM" run read.script --fst none.fst --html none.html --wave-cycles 999999999:
has stderr "the run has only $cycles cycles"
exits 0 fst2vcd none.fst
for range in 5 5:4 :0 x:9 -1:9 1:2:3 1:99999999999999999999; do
  exits 2 "$MEMOSIM" run read.script --vcd bad.vcd --wave-cycles "$range"
  has stderr "--wave-cycles $range: "
done
exits 2 "$MEMOSIM" run read.script --wave-cycles 1:2
exits 2 "$MEMOSIM" run read.script --vcd bad.vcd --html bad.vcd
exits 2 "$MEMOSIM" run read.script --vcd bad.vcd --html no/such/folder.html
[[ ! -e bad.vcd && ! -e bad.gtkw ]] || fail "bad usage wrote a file"

# A full disk is an error, and leaves the old file whole and no other behind.
mkdir full work
for format in vcd fst html; do
  echo old >full/old
  exits 2 "$MEMOSIM" run read.script --sim model "--$format" /dev/full
  has stderr "/dev/full: cannot write: No space left"
  (trap '' XFSZ && ulimit -f 10 &&
    TMPDIR=work exits 2 "$MEMOSIM" run read.script --sim model "--$format" full/old)
  has stderr "File too large"
  equal "$(cat full/old) $(find full work -mindepth 1)" "old full/old"
done

# The last character and the command keep their rows, however long the line then stays quiet.
printf '80 BE 00 00 04\nio 1 400000\n' >quiet.script
exits 0 "$MEMOSIM" run quiet.script --sim model --vcd quiet.vcd
grep -v '^[01b]' quiet.vcd >texts.vcd
[[ $(labels texts.vcd byte) == *,90,00 ]] || fail "the last character is missing"
[[ $(labels texts.vcd command) == *,Read\ word\ 00* ]] || fail "the command is missing"

# After Ctrl-C each file is complete.
{ echo '80 BE 00 00 04' && printf 'io 1 20000\n%.0s' {1..20000}; } >endless.script
set -m # or the shell would have the program ignore SIGINT
"$MEMOSIM" run endless.script --sim model --vcd cut.vcd --fst cut.fst --html cut.html >stdout &
until [[ -n $(find -L "/proc/$!/fd" -maxdepth 1 -type f -size +1000k -newer endless.script) ]]; do
  kill -0 $! || fail "the run ended by itself"
  sleep 0.05
done
kill -INT $!
exits 130 wait $!
has cut.vcd 'sRead\040word\04000'
equal "$(fst2vcd cut.fst | tail -n 1)" "$(tail -n 1 cut.vcd)"
equal "$(tail -n 1 cut.html)" "</html>"
