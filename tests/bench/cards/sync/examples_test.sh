#!/usr/bin/env bash
# Each synchronous card runs its example, and what the run leaves can be used again.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
cp "$SOURCE_DIR"/bench/examples/sync/* .

# Each kind of card whose image has the synchronous form must have an example.
exits 2 "$MEMOSIM" image new - --card unknown
count=0
for card in $(grep -oE '[a-z0-9]+(\|[a-z0-9]+)+' stderr | tr '|' ' '); do
  [[ $("$MEMOSIM" image new - --card "$card" 2>&1) == sync-card* ]] || continue
  read -ra words < <(sed -n '1s/^# memosim //p' "$card.script")
  exits 0 "$MEMOSIM" "${words[@]}" --save saved.image
  matches stdout "^PASS: the $card model ran .*; ([1-9][0-9]*) of \1 expectations held"
  exits 0 "$MEMOSIM" run - --card "$card" --image saved.image --save again.image <<<reset
  same saved.image again.image
  count=$((count + 1))
done
((count == 17)) || fail "$count cards were tried"

# The stand-in is what the documentation says, and the run says that it is one.
hmac() {
  printf '%b' "$(sed -E 's/ ?(..)/\\x\1/g' <<<"$1")" |
    openssl mac -digest SHA256 -macopt hexkey:404142434445 HMAC | sed -E 's/(..)(..).*/\1 \2/'
}
signed='10 2B 4D 01 23 45 67 89 00 01 7F 0F FF 01 02 03 04 05 06'
first=$(hmac "$signed")
exits 0 "$MEMOSIM" run gam326.script --card gam326
has stdout "< $first 90 00"
has stdout "< $(hmac "$signed $first") 90 00"
[[ $(grep -c 'note: .*stand-in' stdout) == 2 ]] || fail 'each response needs its note'

exits 0 "$MEMOSIM" run - --card sle5536 --bit-order lsb <<<$'reset\nexpect 08 D4 B2 80'
exits 2 "$MEMOSIM" run gpm2k.script --card gpm2k --kernel systemc
has stderr 'synchronous'
exits 2 "$MEMOSIM" run gpm2k.script --card gpm2k --eeprom-cycles 100

# A card that needs more time than the reader gives fails in the open.
exits 0 "$MEMOSIM" run - --card gfm2k --eeprom-cycles 9000 <<<$'00 D0 00 00 02 01 02\nexpect 90 00'
exits 1 "$MEMOSIM" run - --card gfm2k --eeprom-cycles 15000 <<<'00 D0 00 00 01 01'
has stdout 'the card violates sync.busy'

exits 0 "$MEMOSIM" run - --card gpm256 <<'END'
reader 17 01
reader 12
cut 5000
reader 16 00 00 00 00 00 00 03 B2 80 FD
expect F7
END

# A write that a program starts is complete before the card is saved.
exits 0 "$MEMOSIM" run - --card gfm2k --save written.image <<'END'
reader 17 01
reader 16 00 00 00 00 00 00 15 11 71 41 61 74 A0 92 B2 74 07 92 B2 74 5A 92 B2 41 71 51 00 22
END
has written.image 'FF FF FF FF FF FF FF 5A FF'

# The interpreter's page starts with a command that works.
sed -n "/^    memosim run/,/^    END/s/^    //p" "$SOURCE_DIR/docs/other-cards/interpreter.md" >first.sh
PATH=$(dirname "$MEMOSIM"):$PATH exits 0 bash first.sh
has stdout "1 of 1 expectations held"
