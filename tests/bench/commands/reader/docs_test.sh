#!/usr/bin/env bash
# Each test that docs/reference/reader.md names exists and is run, and its table has every command code.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
page=$SOURCE_DIR/docs/reference/reader.md

is_run() {
  local topic=${1%%:*} name=${1#*:}
  grep -sqF "RUN($name);" "$SOURCE_DIR/tests/drivers/gemcore/${topic}_test.c" ||
    grep -sqF "def test_$name(" "$SOURCE_DIR/tests/bench/commands/reader/${topic}_test.py"
}
if is_run t0:no_such_test; then fail 'an unknown test passes'; fi

quote='`'
grep -oE "${quote}[a-z0-9]+:[a-z0-9_]+$quote" "$page" | tr -d "$quote" >named
(($(wc -l <named) > 50)) || fail 'the page names too few tests'
while read -r name; do is_run "$name" || fail "the page names $name, which is no test"; done <named

# Which codes exist is asked of the reader itself.
for code in {0..255}; do printf 'reader %02X\n' "$code"; done >codes.script
exits 0 "$MEMOSIM" run codes.script --sim model
sed -n '/^## Commands/,/^## /p' "$page" | grep '^|' >table
awk '/^>/ { code = $NF } /^</ && !/^< (KO: )?04/ { print code }' stdout >known
(($(wc -l <known) > 40 && $(wc -l <known) < 50)) || fail "$(wc -l <known) codes are known"
while read -r code; do matches table "$quote${code}[ $quote].*$quote\w+:\w+$quote"; done <known

# The test card's page starts with a card that works.
sed -n '/^    testcard 1/,/^Save/s/^    //p' "$SOURCE_DIR/docs/reference/test-card.md" >my.card
exits 0 "$MEMOSIM" run - --card test --image my.card <<<'00 B0 00 00 02'
has stdout '< CA FE 90 00'
