#!/usr/bin/env bash
# Code coverage, as lcov's tracefile and as a page of the source.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

# Stored results whose every count is known.
printf '%s\n' 'module m;' '  if (a < b) begin' '    x = 1;' '  end else begin' '    x = 2;' '  end' \
  '  logic [1:0] t;' '  default: ;' >m.sv
point() {
  jq -nc --arg metric "$1" --arg name "$2" --arg source "m.sv:$3" --arg span "$4" \
    --argjson lives "$5" '{kind: "point", $metric, $name, $source, file: "m.sv", $span, $lives}'
}
exits 0 "$MEMOSIM" regress --life 1 --sim model --results life.jsonl
{
  head -n 2 life.jsonl
  point line 'm (if) a' 2 2-3 1 && point line 'm (else) a' 2 4-5 0 && point line 'm (case) d' 8 8 0
  point toggle 'm.t[0]' 7 '' 1 && point toggle 'm.t[1]' 7 '' 0
  echo '{"kind":"end"}'
} >known.jsonl
printf '%s\n' 'reason No <state> leads here.' 'line m (case) *' >waivers
exits 0 "$MEMOSIM" merge known.jsonl --waivers waivers --lcov m.info --coverage-html m.html
equal "$(paste -sd' ' m.info)" "TN: SF:m.sv BRDA:2,0,0,1 BRDA:2,0,1,0 BRDA:7,1,0,1 BRDA:7,1,1,0 \
BRF:4 BRH:2 DA:2,1 DA:3,1 DA:4,0 DA:5,0 DA:7,1 LF:5 LH:3 end_of_record"
has m.html 'class="partly"><td>2<td>1<td>  if (a &lt; b) begin <mark class="hole" title="no life hit this">else<'
has m.html 'class="missed"><td>5<td>0<td>    x = 2;'
has m.html '>t[1]</mark>'
has m.html 'title="No &lt;state&gt; leads here.">case<'
rm m.sv
exits 0 "$MEMOSIM" merge known.jsonl --coverage-html m.html
has m.html 'm.sv: cannot read'

# Verilator's own points, of a chip that is quick to build. No life passes on it, so none counts.
chip="my chip's é/memo chip.sv"
mkdir "${chip%/*}"
cat >"$chip" <<'END'
module memo_chip (
    input logic clk_i, rst_ni, vcc_ok_i, io_i, ee_busy_i, input logic [31:0] ee_rdata_i,
    output logic io_pull_o, ee_read_o, ee_req_o, ee_program_o, output logic [5:0] ee_addr_o,
    output logic [31:0] ee_wdata_o);
  always_ff @(posedge clk_i)
    if (io_i) begin
      ee_addr_o <= 1;
    end
endmodule
END
exits 1 "$MEMOSIM" regress --life 1 --shrink 0 --rtl "$chip" --engine verilator \
  --lcov chip.info --coverage-html chip.html
has chip.info "SF:$(pwd -P)/$chip"
has chip.html 'ee_addr_o &lt;= 1;'
equal "$(grep '^DA' chip.info | paste -sd' ')" 'DA:2,0 DA:3,0 DA:4,0 DA:5,0 DA:6,0 DA:7,0'
exits 0 lcov --summary chip.info --rc lcov_branch_coverage=1 --rc branch_coverage=1
has chip.info 'BRDA:4,1,31,0'
exits 2 "$MEMOSIM" regress --life 1 --sim model --lcov none.info
has stderr '--lcov: line coverage is not measured'
