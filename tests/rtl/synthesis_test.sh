#!/usr/bin/env bash
# Yosys synthesises the RTL with its stock script.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

cp "$SOURCE_DIR"/rtl/*.sv .
modules=$(printf '%s\n' *.sv | grep -v '_pkg\.sv$' | xargs)

exits 0 yosys -q -p "read_verilog -sv *_pkg.sv $modules; synth -flatten -top memo_chip -noabc;
  check -assert; tee -o cells stat"
matches cells 'DFF'
lacks cells 'LATCH'
