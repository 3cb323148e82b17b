#!/usr/bin/env bash
# A design's own checks are ordinary failures in every command, and what is ignored is in the verdict.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

# A lawful chip whose variants stop at their first write, on lines 1 to 4 of checks.svh.
cp -r "$SOURCE_DIR/bench/examples/second-memo" chip
sed -i -e 's/^module memo_chip (/& input wire [2:0] variant_i,/' \
  -e 's/^endmodule/`include "checks.svh"\n&/' chip/memo_chip.v
cat >chip/checks.svh <<'END'
idle: assert property (@(posedge clk_i) variant_i == 1 |-> !ee_req_o);
always @(posedge clk_i) if (variant_i == 2 && ee_req_o) $error("<b>&\"word\"</b>");
always @(posedge clk_i) if (variant_i == 3 && ee_req_o) $finish;
assert property (@(posedge clk_i) ee_req_o |-> ##[1:3] @(negedge clk_i) ee_busy_i);
always @(posedge clk_i) if (ee_req_o) begin $display("{talk"); $fdisplay(32'h8000_0001, "{talk"); end
END
chip=(--rtl chip --limits datasheet)
verdict() { jq -r 'select(.kind == "verdict").verdict' stdout; }
printf '%s\n' reset '00 20 00 07 04 AA AA AA AA' >write.script

exits 0 "$MEMOSIM" run write.script "${chip[@]}" --json
equal "$(verdict)" PARTIAL
has stdout 'cannot take an assertion, which was not checked, at checks.svh:4'
has stdout '--engine-command'
has stderr '{talk'

for variant in 1 2 3; do
  exits 1 "$MEMOSIM" run write.script "${chip[@]}" --rtl-variant $variant --json --junit run.xml
  equal "$(verdict)" FAIL
  matches stdout "at cycle [0-9]+ the design.* at checks.svh:$variant"
  xmllint --xpath '//failure' run.xml >failure
  has failure "checks.svh:$variant"
done

for command in 'conform --quick --rules standard.sample-1,*reply*' 'tear --quick' \
  'regress --count 3 --no-sweeps --engine verilator' 'regress --count 3 --no-sweeps'; do
  read -ra words <<<"$command"
  rm -f report.xml
  exits 1 "$MEMOSIM" "${words[@]}" "${chip[@]}" --rtl-variant 2 --jobs 2 --json --junit report.xml
  equal "$(verdict)" FAIL
  has stdout 'checks.svh:4'
  xmllint --xpath '//failure' report.xml >failure
  has failure 'the design reports an error at checks.svh:2'
done

# The last is regress, whose script is shrunk and has a page.
jq -s 'map(select(.kind == "failure"))[0]' stdout >failure
script=$(jq -r .script failure)
(($(grep -cv '^#' "$script") <= 4)) || fail "not short: $(cat "$script")"
has "${script%.script}.html" 'checks.svh:2'
lacks "${script%.script}.html" '<b>&'
exits 1 bash -c "$(jq -r .command failure)"
has stdout 'the design reports an error at checks.svh:2'
