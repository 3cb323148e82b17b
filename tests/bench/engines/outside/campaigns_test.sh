#!/usr/bin/env bash
# One campaign gives the same results on every engine.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
examples=$SOURCE_DIR/bench/examples
second=$examples/second-memo
OBJCACHE=$(command -v ccache || true)
export OBJCACHE

# agree 'COMMAND...' 'ENGINE...'...: the JSON of each engine is that of the first, but for its name.
agree() {
  local engine
  rm -f first
  for engine in "${@:2}"; do
    eval "\"\$MEMOSIM\" $1 --limits datasheet --json $engine" >stdout 2>stderr || true
    jq -e -s 'last | .text | test("^(PARTIAL|PASS)")' stdout >/dev/null || fail "$1 $engine"
    jq -c 'del(.engine, .cross_checked, .caveats, .seconds) | if .kind == "verdict" then del(.text) else . end' stdout >got
    [[ -f first ]] || cp got first
    same first got
  done
}

printf '%s\n' reset '80 BE 00 00 04' >reset.script
read -ra modules < <("$MEMOSIM" hdl icarus)
exits 0 iverilog "${modules[@]}" -I "$second/rtl" -y "$second/rtl" -y "$examples/eeprom-inside" \
  "$examples/testbench/slot_tb.v"
read -ra modules < <("$MEMOSIM" hdl verilator)
exits 0 verilator --binary --vpi --public-flat-rw "${modules[@]}" -y "$second/rtl" \
  -y "$examples/eeprom-inside" "$examples/testbench/slot_tb.v"

exits 0 "$MEMOSIM" run reset.script --engine icarus
has stdout 'in lockstep agreed'

inside="--rtl '$examples/eeprom-inside/chip.f'"
agree "regress --no-sweeps --count 2 --jobs 2 --rtl '$second'" '--engine verilator' '--engine icarus'
agree 'regress --life 1 --eeprom-array u_ee.mem' "$inside" "$inside --engine icarus" \
  '--engine-command obj_dir/Vslot_tb'
agree "conform --rules bit-length,refusal-start --jobs 2" "$inside" '--engine-command obj_dir/Vslot_tb'
agree 'run reset.script' "$inside --eeprom-array u_ee.mem" "--engine-command 'vvp -N a.out' --eeprom-array u_ee.mem"
