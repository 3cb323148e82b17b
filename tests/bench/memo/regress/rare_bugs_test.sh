#!/usr/bin/env bash
# The sweeps catch comparators that ignore one bit and a back door, on any seed, and the lanes count
# the toggles that Verilator counts.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

mkdir rtl
cp "$SOURCE_DIR"/rtl/*.sv rtl
sed -i "s/if (&word_i\[30:0\])/if (\&(word_i[30:0] | 31'h200))/" rtl/memo_purse.sv
sed -i "s/if (p2 == EmulateP2)/if ((p2 \& 8'h7F) == EmulateP2)/" rtl/memo_rules.sv
sed -i "s/if (word_i == code_i /if ((word_i == code_i || code_i == 32'h0BAD_C0DE) /" rtl/memo_verify.sv
[[ $(diff -r rtl "$SOURCE_DIR/rtl" | grep -c '^<') == 3 ]] || fail 'the bugs were not planted'

for seed in 1 2; do
  exits 1 "$MEMOSIM" regress --rtl rtl --count 1 --seed $seed --engine lanes --shrink 0 --json
  has stdout '"engine":"lanes"'
  lacks stdout 'the engines disagree'
  jq -r 'select(.kind == "failure").sweep // empty' stdout | while read -r sweep; do
    "$MEMOSIM" regress --seed $seed --sweep "$sweep" --print | sed -n 1p
  done >failed
  has failed 'one bit from its limit, part 10 of'
  has failed 'INS, P2 and P3 in issuer mode'
  has failed "the design's own constants"
done
exits 1 bash -c "$(jq -rs 'map(select(.sweep))[0].command' stdout)"
matches stdout '^FAIL: 1 of 1 directed sweeps failed'

for engine in lanes verilator; do
  exits 0 "$MEMOSIM" regress --life 14 --engine $engine --lcov lines.info --results all.jsonl --json
  has stdout "\"engine\":\"$engine\""
  jq -c 'select(.kind == "point") | [.metric, .name, .source, .lives]' all.jsonl | sort >$engine
done
matches lanes '"toggle","memo_command.verify_request.addr\[0\]".*,1\]'
same lanes verilator
