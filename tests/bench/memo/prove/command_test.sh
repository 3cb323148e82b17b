#!/usr/bin/env bash
# What runs out of its budget is not proved, and what prove cannot heed is refused.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
chip=(--rtl "$SOURCE_DIR/bench/examples/second-memo/chip.f")

exits 3 "$MEMOSIM" prove "${chip[@]}" --seconds 1 --jobs 1 --json --junit proof.xml
equal "$(jq -r 'select(.kind == "property") | .id + ":" + .result' stdout | paste -sd,)" \
  "$(printf '%s:not proved\n' headers codes data secrecy purse start-up | paste -sd,)"
equal "$(jq -c 'select(.kind == "verdict") | [.verdict, .proved, .closed]' stdout)" \
  '["NOT PROVED",0,false]'
has stdout 'more than 1 CPU s'
equal "$(grep -o '<failure' proof.xml | wc -l)" 6

exits 3 "$MEMOSIM" prove "${chip[@]}" --megabytes 16
matches stdout '^NOT PROVED: .*more than 16 MB'
[[ ! -e prove-failures ]] || fail 'it left a counterexample'

exits 2 "$MEMOSIM" prove --limits rulings
has stderr 'takes no --limits rulings'
exits 2 "$MEMOSIM" prove --rtl missing/
