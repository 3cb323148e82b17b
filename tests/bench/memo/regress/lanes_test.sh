#!/usr/bin/env bash
# The lanes give what Verilator gives, a fault in them is caught, and they give way when they must.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

few=(regress --count 8 --no-sweeps --shrink 0)
exits 0 "$MEMOSIM" "${few[@]}" --engine verilator --results verilator.jsonl
exits 0 "$MEMOSIM" "${few[@]}" --engine lanes --results lanes.jsonl
has stderr 'the RTL ran in'
same lanes.jsonl verilator.jsonl

# A compiler that first edits the generated C. Planes 1 and 8 are the model's pull and the RTL's,
# 9 is ee_read_o, and 12 the lowest bit of ee_addr_o.
cat >cc <<'END'
#!/usr/bin/env bash
sed -i "s/^}\$/$1}/" lanes.c
exec cc "${@:2}" -O0
END
chmod +x cc
planted() {
  MEMOSIM_LANES=portable CC="$PWD/cc $2" exits "$1" "$MEMOSIM" regress --life 14 --engine lanes
  has stderr '(portable)'
}
planted 0 ';'
planted 1 'p[8]=p[1];'
has stdout 'the engines disagree: the lanes missed a difference'
planted 1 'p[12]=zero;'
has stdout 'the engines disagree: the lanes find a mismatch'
[[ ! -e regress-failures ]] || fail 'the chip was blamed'

gives_way() {
  exits 0 "${@:2}" --engine lanes --json
  has stderr "using Verilator: $1"
  has stdout '"engine":"verilator"'
}
gives_way 'here the reader must follow' "$MEMOSIM" regress --life 14 --sim rtl
gives_way 'the lanes take neither' "$MEMOSIM" regress --life 14 --rtl-random-init 1
mkdir bin
ln -s "$(command -v verilator)" "$(command -v verilator_bin)" "$(command -v perl)" bin
gives_way 'yosys is needed' env PATH="$PWD/bin" "$MEMOSIM" regress --life 14

# A step of the lanes is a rising edge, so this chip's register would differ from Verilator's.
cat >falling.v <<'END'
module memo_chip(input clk_i, vcc_ok_i, rst_ni, io_i, ee_busy_i, input [31:0] ee_rdata_i,
  output reg io_pull_o, output ee_read_o, ee_req_o, ee_program_o, output [5:0] ee_addr_o,
  output [31:0] ee_wdata_o);
  always @(negedge clk_i) io_pull_o <= ee_busy_i;
  assign {ee_read_o, ee_req_o, ee_program_o, ee_addr_o, ee_wdata_o} = 0;
endmodule
END
exits 1 "$MEMOSIM" regress --life 14 --rtl falling.v --engine lanes --shrink 0
has stderr 'using Verilator: the lanes need each register to take the rising edge of clk_i'
