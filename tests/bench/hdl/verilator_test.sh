#!/usr/bin/env bash
# The modules through DPI-C, from an installed and moved memosim.
# shellcheck source=tests/bench/hdl/simulator.sh
source "$SOURCE_DIR/tests/bench/hdl/simulator.sh"

# Verilator's run-time library is then compiled only once.
OBJCACHE=$(command -v ccache || true)
export OBJCACHE

compile() {
  read -ra arguments < <(memosim hdl verilator)
  exits 0 verilator --binary "${arguments[@]}" "$@"
  program=obj_dir/V$(basename "$1" .v)
}
simulate() { "$program" "$@"; }

folder=$(memosim hdl folder)
for module in "$folder"/*.sv; do
  exits 0 verilator --lint-only -Wall --timing -y "$folder" "$module"
done

examples_pass_and_wrong_designs_fail
cat "$examples"/{line-faults,personalise,credit,pull-card,block-code}.script >life.script
scripts_and_tasks_match_a_run life.script
