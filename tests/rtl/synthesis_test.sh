#!/usr/bin/env bash
# Yosys synthesises the RTL with its stock script, and the design rules catch what they should.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

cp "$SOURCE_DIR"/rtl/*.sv "$SOURCE_DIR/rtl/synth/design_rules.ys" .
modules=$(printf '%s\n' *.sv | grep -v '_pkg\.sv$' | xargs)
checked="read_verilog -sv *_pkg.sv $modules; script design_rules.ys"

exits 0 yosys -q -p "$checked; synth -top memo_chip -noabc; tee -o cells stat"
matches cells 'DFF'
lacks cells 'LATCH'

# breaks FILE SED-SCRIPT MESSAGE
breaks() {
  sed "$2" "$SOURCE_DIR/rtl/$1" >"$1"
  exits 1 yosys -q -p "read_verilog -sv $1; rename ${1%.sv} memo_chip; script design_rules.ys"
  has stderr "$3"
}
breaks memo_io.sv 's/assign level_o =/always @* if (pull_i) level_o =/' 'selection is not empty'
breaks memo_io.sv 's/ or negedge rst_ni//' 'selection is not empty'
breaks memo_io.sv '/assign fell_o/d' 'has no driver'
