#!/usr/bin/env bash
# The lanes give what Verilator gives, a fault in them is caught, and they give way when they must.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

few=(regress --count 8 --no-sweeps --shrink 0)
exits 0 "$MEMOSIM" "${few[@]}" --engine verilator --results verilator.jsonl
exits 0 "$MEMOSIM" "${few[@]}" --engine lanes --results lanes.jsonl
has stderr 'the RTL ran in'
same lanes.jsonl verilator.jsonl

# With no model beside it, the RTL runs in the closed loop.
few+=(--limits datasheet)
exits 0 "$MEMOSIM" "${few[@]}" --engine verilator --results verilator.jsonl
exits 0 "$MEMOSIM" "${few[@]}" --engine lanes --results lanes.jsonl
has stderr 'the RTL ran in'
same lanes.jsonl verilator.jsonl

rules=(conform --limits datasheet --rules 'rapid.edge-*,rapid.parity' --json)
for engine in verilator lanes; do
  exits 0 "$MEMOSIM" "${rules[@]}" --engine "$engine"
  grep '"kind":"rule"' stdout >"$engine.jsonl"
done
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
has stdout 'the engines disagree: Verilator passes it, and in the lanes: a mismatch'

# A fault in the closed loop: the chip reads the wrong word.
closed() {
  MEMOSIM_LANES=portable CC="$PWD/cc $1" exits 1 "$MEMOSIM" "${@:2}" --engine lanes --limits datasheet
  has stdout 'the engines disagree'
}
closed 'p[12]=zero;' regress --life 14
closed 'p[12]=zero;' conform --quick --rules verify-bits --jobs 1
[[ ! -e regress-failures ]] || fail 'the chip was blamed'

gives_way() {
  exits 0 "${@:2}" --engine lanes --json
  has stderr "using Verilator: $1"
  has stdout '"engine":"verilator"'
}
gives_way 'the lanes take neither' "$MEMOSIM" regress --life 14 --rtl-random-init 1
mkdir bin
ln -s "$(command -v verilator)" "$(command -v verilator_bin)" "$(command -v perl)" bin
gives_way 'yosys is needed' env PATH="$PWD/bin" "$MEMOSIM" regress --life 14
