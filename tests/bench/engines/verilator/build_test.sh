#!/usr/bin/env bash
# --rtl builds sources once, is never stale, and explains what it cannot build.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
examples=$SOURCE_DIR/bench/examples
printf 'reset\nexpect KO\n' >reset.script

# A chip that only says which sources it was built from. `bit` is a name in Verilog-2005.
mkdir -p 'my chip/first' 'my chip/second' && cd 'my chip'
cat >chip.v <<'END'
`include "mark.vh"
module memo_chip (input clk_i, rst_ni, vcc_ok_i, io_i, ee_busy_i, input [31:0] ee_rdata_i,
    output io_pull_o, ee_read_o, ee_req_o, ee_program_o, spare_o, output [5:0] ee_addr_o,
    output [31:0] ee_wdata_o);
  wire bit;
  assign #1 {io_pull_o, ee_read_o, ee_req_o, ee_program_o} = 0;
  initial $display("mark %0d", `MARK + `MORE);
endmodule
module tb;
  reg clk;
  initial begin @(posedge clk) wait (clk) #5 $finish; end
endmodule
END
echo '`define MARK 10' >second/mark.vh
echo '+incdir+first+second +define+MORE=1 chip.v' >chip.f
cd ..
mute() { exits 0 "$MEMOSIM" run reset.script --no-monitor --sim rtl --rtl 'my chip/chip.f'; }
build_id() {
  exits 1 "$MEMOSIM" regress --life 1 --sim rtl --shrink 0 --rtl "$1" --results results.jsonl
  jq -r 'select(.build) | .build' results.jsonl | head -n 1 | grep .
}

shared_cache=$XDG_CACHE_HOME
export XDG_CACHE_HOME=$PWD/cache

# Of three runs at once, one builds.
for n in 1 2 3; do
  "$MEMOSIM" run reset.script --no-monitor --sim rtl --rtl 'my chip/chip.f' >"out$n" 2>"err$n" &
done
wait
[[ $(cat err? | grep -c '^mark 11$') == 3 && $(cat err? | grep -c 'built in') == 1 ]] ||
  fail "not one build for three runs: $(cat err?)"
touch 'my chip/chip.v'
first_id=$(build_id 'my chip/chip.f')
lacks stderr 'building my chip/chip.f:'

# An edit that keeps the size and the date; then a new file that hides the first.
touch -r 'my chip/second/mark.vh' date
echo '`define MARK 20' >'my chip/second/mark.vh'
touch -r date 'my chip/second/mark.vh'
mute
has stderr 'mark 21'
[[ $(build_id 'my chip/chip.f') != "$first_id" ]] || fail "two designs have one identity"
echo '`define MARK 10' >'my chip/first/mark.vh'
mute
has stderr 'mark 11'
[[ $(build_id 'my chip/chip.f') == "$first_id" ]] || fail "the identity depends on more than contents"

# A damaged entry is made again, and an old one goes.
rm cache/memosim/module-*/chip.so
old=cache/memosim/module-0123456789abcdef0123456789abcdef
mkdir $old && touch -d '40 days ago' $old
mute
has stderr 'mark 11'
[[ ! -e $old ]] || fail "an unused entry was kept"

exits 2 "$MEMOSIM" run reset.script --rtl 'my chip/chip.f' --vcd 'my chip/first/mark.vh'
has 'my chip/first/mark.vh' 'MARK 10'

exits 2 "$MEMOSIM" conform --rtl 'my chip'
has stderr 'chip.f has defines, which apply only if --rtl names that list'
has stderr 'mark.vh could come from'

mkdir wrong && cp -r "$examples"/second-memo/{rtl,memo_chip.v} wrong
sed -i -e 's/\[5:0\]  ee_addr_o/[7:0] ee_addr_o/' -e 's/ee_busy_i/busy/' wrong/memo_chip.v
exits 2 "$MEMOSIM" conform --rtl wrong
[[ $(wc -l <stderr) == 1 ]] || fail "wrong ports take more than one message"
has stderr 'output [7:0] ee_addr_o must be output [5:0] ee_addr_o. Missing: input ee_busy_i. Not connected by the bench: input busy.'
sed -i '20s/^/wire wire;/' wrong/rtl/gcm_t0.v
exits 2 "$MEMOSIM" conform --rtl wrong
matches stderr '^memosim: wrong does not compile: .*/wrong/rtl/gcm_t0.v:20:[0-9]+: syntax error'
exits 2 env PATH=/nowhere "$MEMOSIM" conform --rtl wrong
has stderr 'verilator is needed'

# The same chip behind a wrapper that sees only its pad.
export XDG_CACHE_HOME=$shared_cache
grep -v expect "$examples/line-faults.script" >line-faults.script
exits 0 "$MEMOSIM" run line-faults.script --limits datasheet --json --rtl "$examples/second-memo"
mv stdout wanted
exits 0 "$MEMOSIM" run line-faults.script --limits datasheet --json --rtl "$examples/inout-pad/chip.f"
same stdout wanted
