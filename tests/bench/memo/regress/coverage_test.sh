#!/usr/bin/env bash
# A coverage hole fails a run unless a reason excuses it.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

exits 1 "$MEMOSIM" regress --sim model --count 30 --no-sweeps --require functional --json --results few.jsonl
jq -r 'select(.kind == "hole").name' stdout >holes
has stdout "\"holes\":$(wc -l <holes),\"commands\""

# The bins say what happened: this one life's script shows whether it went into rapid mode.
for life in 1 2 3 4 5 6; do
  "$MEMOSIM" regress --life $life --print | "$MEMOSIM" run - --sim model --json >played
  went=$(jq -s 'any(.kind == "apdu" and .command[3:5] == "40" and .response == "90 00")' played)
  exits 0 "$MEMOSIM" regress --life $life --sim model --results life.jsonl
  [[ $(jq 'select(.name == "header.rapid.issuer.9000").lives == 1' life.jsonl) == "$went" ]] ||
    fail "life $life"
  echo "$went" >>seen
done
has seen true
has seen false

{ echo 'reason Too few lives.' && sed 's/^/functional /' holes; } >all.waivers
exits 0 "$MEMOSIM" merge few.jsonl --require functional --waivers all.waivers
has stdout "$(wc -l <holes) waived"
sed '$d' all.waivers >most.waivers
exits 1 "$MEMOSIM" merge few.jsonl --require functional --waivers most.waivers
has stdout "not hit: functional $(tail -n 1 holes)"

printf 'reason Any.\nfunctional *\nfunctional no.such.bin\n' >stale.waivers
exits 0 "$MEMOSIM" merge few.jsonl --require functional --waivers stale.waivers
has stderr 'stale.waivers:3: this waiver excuses nothing'
echo 'functional *' >bare.waivers
exits 2 "$MEMOSIM" merge few.jsonl --waivers bare.waivers
has stderr "bare.waivers:1: a waiver needs a 'reason'"
exits 2 "$MEMOSIM" regress --count 1 --require all --sim model
has stderr 'line coverage is not measured'
