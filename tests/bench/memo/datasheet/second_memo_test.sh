#!/usr/bin/env bash
# The Memo that was designed apart from ours passes by the datasheet. CI also runs it in full.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
design=$SOURCE_DIR/bench/examples/second-memo
chip=(--limits datasheet --rtl "$design")

exits 0 "$MEMOSIM" conform --quick "${chip[@]}"
exits 0 "$MEMOSIM" tear --quick "${chip[@]}"
exits 0 "$MEMOSIM" regress --count 30 --no-sweeps "${chip[@]}"
matches stdout '^PASS: 30 of 30 lives'
exits 0 "$MEMOSIM" run "$SOURCE_DIR/bench/examples/personalise.script" "${chip[@]}"

exits 1 "$MEMOSIM" regress --count 3 --no-sweeps --shrink 0 --rtl "$design"
has stdout 'judge a design of your own with --limits datasheet'
