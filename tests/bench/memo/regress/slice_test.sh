#!/usr/bin/env bash
# A seeded slice of the regression passes, and is the same however it is split.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

exits 0 "$MEMOSIM" regress --seed 7 --count 400 --junit lives.xml
matches stdout '^PASS: 400 of 400 lives of seed 7 passed on model and RTL in lockstep'
xmllint --noout lives.xml
[[ $(grep -c '<testcase.* life ' lives.xml) == 400 ]] || fail 'one case a life'
sweeps=$(grep -c '<testcase.* sweep ' lives.xml)
has stdout "; $sweeps of $sweeps directed sweeps passed"
[[ ! -e regress-failures ]] || fail 'a folder for no failure'

exits 0 "$MEMOSIM" regress --count 20 --jobs 1 --results one.jsonl
mv stdout one-job
exits 0 "$MEMOSIM" regress --count 20 --jobs 3 --results three.jsonl
same stdout one-job
same three.jsonl one.jsonl
for shard in 0 1 2; do
  exits 0 "$MEMOSIM" regress --count 20 --shard $shard/3 --results "shard-$shard.jsonl"
  has stdout '(only '
done
exits 0 "$MEMOSIM" merge shard-*.jsonl --results merged.jsonl
same stdout one-job
same merged.jsonl one.jsonl

digest() { "$MEMOSIM" regress --no-sweeps --json "$@" | jq -r 'select(.kind == "verdict").digest'; }
[[ $(digest --count 3 --sim model) == "$(digest --count 3 --sim rtl)" ]] || fail 'the sides differ'
[[ $(digest --count 3 --seed 2) != "$(digest --count 3)" ]] || fail 'the seed changes nothing'

# A life is a script like any other.
"$MEMOSIM" regress --life 5 --print >life.script
exits 0 "$MEMOSIM" run life.script --quiet
has stdout " $(jq 'select(.life == 5).cycles' one.jsonl) cycles"

for bad in '--shard 4/3' '--shard 2' '--count 0' '--life 1 --count 2' '--sweep 9999' '--sweep 1 --life 1' '--results no/folder'; do
  # shellcheck disable=SC2086  # options with their values
  exits 2 "$MEMOSIM" regress --sim model $bad
  lacks stdout PASS
done
