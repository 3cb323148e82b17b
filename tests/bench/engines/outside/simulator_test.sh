#!/usr/bin/env bash
# What only a simulator of its own can show, and each way in which one can go wrong.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
here=$SOURCE_DIR/tests/bench/engines/outside
examples=$SOURCE_DIR/bench/examples

read -ra modules < <("$MEMOSIM" hdl icarus)
exits 0 iverilog "${modules[@]}" -o "$PWD/tb.vvp" "$here/troubled_tb.v"
echo reset >reset.script

# run STATUS SCRIPT PLUSARGS [OPTION...]
run() { exits "$1" "$MEMOSIM" run "$2" --limits datasheet --engine-command "vvp -N $PWD/tb.vvp $3" "${@:4}"; }
simulators() { grep -las "^vvp.-N.$PWD/tb.vvp" /proc/[0-9]*/cmdline | cut -d/ -f3; }
none_is_left() {
  for _ in {1..100}; do
    [[ $(simulators) ]] || return 0
    sleep 0.1
  done
  fail "a simulator has outlived memosim"
}

exits 2 "$MEMOSIM" run reset.script --limits datasheet --engine-command 'echo no licence; exit 7'
matches stderr 'did not start: it ended with status 7 .*its last output: no licence'
exits 2 "$MEMOSIM" run reset.script --limits datasheet --engine-command true --rtl "$examples/second-memo"
has stderr 'cannot apply'
run 2 reset.script '' --eeprom-array u_ee.mem
has stderr 'no such array'
exits 1 vvp tb.vvp
has stdout 'memosim must start this simulation'

run 0 reset.script +power_on_ns=1000000 --json
has stdout '"response":"3B 02 53 01"'
equal "$(grep -c 'simulator: the testbench is at cycle 5432' stderr)" 1

# ISO 7816-3 allows 40,000 cycles, which is 10.9 ms here.
run 1 reset.script +power_on_ns=15000000
has stdout 'no ATR within 40000 cycles'
has stdout "--engine-command 'vvp -N $PWD/tb.vvp +power_on_ns=15000000'"
[[ -s failure.html ]] || fail 'the failure has no page'

# A card that must be off for 50 ms. The scripts add 27 ms and 54 ms to the reader's own pause.
printf 'reset\npower off\nclock stop %s\npower on\n' 100000 >short.script
printf 'reset\npower off\nclock stop %s\npower on\n' 200000 >long.script
run 1 short.script +off_ns=50000000
run 0 long.script +off_ns=50000000

run 1 reset.script +error --json --junit error.xml
has stdout 'at cycle 5432 the design reports an error at troubled_tb.v:'
has error.xml 'a rule is broken'
run 1 reset.script +unknown
matches stdout 'at cycle 5432 .*I/O is X or Z'
run 1 reset.script +finish
matches stdout 'at cycle 5432 .*finish.*the testbench is at cycle 5432'
run 1 reset.script +spin --engine-timeout 6
matches stdout 'no longer answers.*its last output: the testbench is at cycle 5432'
none_is_left

# It is killed while it spins; and then memosim is.
spin() {
  "$MEMOSIM" run reset.script --limits datasheet --engine-timeout "$1" \
    --engine-command "$2 vvp -N $PWD/tb.vvp +spin; echo gone" >stdout 2>stderr &
  bench=$!
  until grep -q 'at cycle 5432' stderr; do
    kill -0 $bench || fail 'memosim has ended'
    sleep 0.1
  done
}
: >stderr
spin 600 'test -e once && exit; touch once; exec'
kill -KILL "$(simulators)"
wait $bench && fail 'a dead simulator passes'
matches stdout 'ended by a signal \(Killed\); its last output: the testbench is at cycle 5432'
: >stderr
spin 600 ''
kill -KILL $bench
none_is_left

# --engine icarus takes a list's defines and parameters, and finds data beside the sources.
mkdir chip
cp "$examples"/second-memo/memo_chip.v chip/
echo 00 >chip/data.hex
# shellcheck disable=SC2016  # the backtick is Verilog's
sed -i -e 's/^module memo_chip (/module memo_chip #(parameter LAST = 0) (/' -e '/^endmodule/i \
  reg [7:0] data [0:0]; initial $readmemh("data.hex", data); integer cycle = 1;\
  always @(posedge clk_i) begin cycle <= cycle + `STEP; assert (cycle != LAST + data[0]); end\
  assert property (@(posedge clk_i) 1);' chip/memo_chip.v
printf '%s\n' "+incdir+$examples/second-memo/rtl" "$examples"/second-memo/rtl/*.v memo_chip.v \
  +define+STEP=1 >chip/good.f
(cat chip/good.f && echo -GLAST=777) >chip/bad.f
exits 1 "$MEMOSIM" run reset.script --limits datasheet --engine icarus --rtl chip/bad.f
matches stdout 'at cycle 777 .* memo_chip.v:[0-9]+'
has stdout '--engine icarus'
"$MEMOSIM" run reset.script --limits datasheet --engine icarus --rtl chip/good.f >stdout 2>stderr || true
matches stdout '^PARTIAL.*: .*Icarus cannot check the design.s concurrent assertions'
exits 2 "$MEMOSIM" run reset.script --engine icarus --rtl chip/good.f --vcd chip/memo_chip.v
has chip/memo_chip.v 'module memo_chip'
echo 'module memo_chip(input a); wire = ; endmodule' >broken.v
exits 2 "$MEMOSIM" run reset.script --engine icarus --rtl broken.v
matches stderr 'broken.v:1: '
