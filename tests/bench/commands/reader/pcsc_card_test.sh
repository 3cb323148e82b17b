#!/usr/bin/env bash
# run --pcsc and regress --pcsc -> libpcsclite -> pcscd -> libgempc410 -> memosim reader.
# The argument is the faulty chip. Each pcscd has a socket of its own, in the scratch folder.
unset TMPDIR
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
trap 'jobs -p | xargs -r kill -KILL; rm -rf "$scratch"' EXIT
export PCSCLITE_CSOCK_NAME=$PWD/pcsc/pcscd.comm
faulty=(--rtl "$1" --limits datasheet)

if ! unshare --mount true 2>/dev/null && ! unshare --mount --map-root-user true 2>/dev/null; then
  echo 'This system gives no mount namespace, which a private pcscd needs.'
  [[ -n ${CI:-} ]] || exit 77
  exit 1
fi

eventually() {
  for _ in {1..1200}; do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 0.1
  done
  fail "never came true: $*"
}
card_answers() { scriptor </dev/null; }
serve() {
  "$MEMOSIM" reader --pty link --control console --record sent.script --save now.hex "$@" </dev/null >reader.log 2>&1 &
  reader=$!
  eventually test -L link
  "$MEMOSIM" pcscd --pty link --socket-dir pcsc >pcscd.log 2>&1 &
  pcscd=$!
  eventually card_answers
}
unserve() {
  kill -KILL "$pcscd"
  kill "$reader"
  wait 2>/dev/null
}
regress() { exits "$1" "$MEMOSIM" regress --pcsc gemcore "${@:2}"; }
run() { exits "$1" "$MEMOSIM" run - --pcsc gemcore "${@:2}"; }
# Starts a regression, and returns once it has written to the card.
start_regress() {
  "$MEMOSIM" regress --pcsc gemcore --image card.hex --saved "$1" >regress.out 2>regress.err &
  regression=$!
  eventually test -s "$1"
  eventually card_has_changed
}
card_has_changed() { ! cmp -s now.hex card.hex; }

# A script that such a reader cannot play needs no reader to be refused.
for line in 'cut 5' 'eeprom word 10 00000001' '80 40 00 3B 04' 'FF CA 00 00 00' 'reader 12'; do
  printf 'reset\n%s\nreset\n' "$line" | run 2
  has stderr '<stdin>:2: a PC/SC reader'
done
run 2 <<<reset
has stderr 'cannot reach pcscd'

printf 'eeprom word %s\n' '01 0BADCAFE' '06 C0DE0000' '0C 00000064' '17 01020304' '38 C0DE1111' >make.script
exits 0 "$MEMOSIM" run make.script --sim model --save card.hex

serve --image card.hex
exits 2 "$MEMOSIM" run make.script --pcsc gemcore --vcd waves.vcd
exits 2 "$MEMOSIM" regress --pcsc other
has stderr "fits no reader; pcscd has 'memosim GemCore 00 00'"

printf '%s\n' '80 BE 00 17 04' 'expect 04 03 02 01 90 00' '80 BE 00 06 04' 'expect 90 00' 'power off' \
  '80 BE 00 17 04' 'expect KO' | run 1 --json --junit run.xml
equal "$(jq -c 'select(.kind == "expect") | .held' stdout | xargs)" 'true false true'
has run.xml 'expected 90 00, got 69 82'

# The sample's code is wrong for this card, and is tried once.
regress 2 --saved never.hex
has stderr 'does not take the image'"'"'s CSC 0 (status 6300), and 1 of its four attempts are spent'
[[ ! -e never.hex ]] || fail 'it went on after a wrong code'

regress 0 --image card.hex --count 2 --saved first.hex --junit regress.xml
matches stdout '^PASS: 2 of 2 lives .* as they were.* [0-9]{3} replies judged'
same first.hex card.hex
equal "$(stat -c %a first.hex)" 600
regress 2 --image card.hex --saved first.hex
has stderr 'first.hex exists'
"$MEMOSIM" regress --pcsc gemcore --image card.hex --max-writes 3 --saved worn.hex >stdout 2>stderr &&
  fail 'no life passes'
matches stdout '^EMPTY: 0 of 20 lives .*--max-writes'

start_regress interrupted.hex
kill -TERM $regression
exits 143 wait $regression
same now.hex card.hex

start_regress pulled.hex
echo remove >console
exits 2 wait $regression
matches regress.out '^INTERRUPTED: .*NOT put back'
matches regress.err 'cannot reach the card.*(removed|No smart card)'
echo insert >console
eventually card_answers
exits 0 "$MEMOSIM" image new sample.hex
regress 2 --restore sample.hex
has stderr 'another card: its word 01 is 0BADCAFE'
exits 0 eval "$(sed -n 's/.*in the reader, try: //p' regress.err)"
matches stdout 'holds the saved words again; [1-9][0-9]* had to be written'
unserve
same now.hex card.hex
has sent.script ' 80 DE 00 05 04'
if grep -E ' DE 00 [048C][467] | DE 00 [37BF][89AB] ' sent.script; then
  fail 'an Update named the mode, a code or a counter'
fi

# Its ATR is lawful, and not our model's. It ignores the access conditions.
export FAULTS='atr_version=2 ignored_conditions=0xFF'
rm now.hex
serve --image card.hex "${faulty[@]}"
run 0 <<<reset
has stdout '<stdin>:1: difference: reset: the card answers 3B 02 53 02, and our model 3B 02 53 01'
regress 1 --image card.hex --saved faulty.hex --json
equal "$(jq 'select(.kind == "verdict") | .put_back' stdout)" true
replay=$(jq -r 'select(.kind == "violation") | .command' stdout)
unserve
exits 1 eval "$replay --rtl '$1'"
matches stdout 'breaks the invariant (secrecy|write-right)'
exits 0 eval "$replay"

# Nothing is sent to a card of another kind, or to one that could not be put back.
echo 'eeprom word 04 80000000' | exits 0 "$MEMOSIM" run - --sim model --save user.hex
echo 'eeprom word 07 E0000000' | exits 0 "$MEMOSIM" run - --sim model --save last.hex
refuses() {
  rm -f now.hex
  serve "${@:2}"
  regress 2 --saved never.hex
  has stderr "$1"
  unserve
  if grep -E '(00 20|80 DE) 00' sent.script; then fail "$1, and yet it was written to"; fi
}
refuses 'not in issuer mode' --image user.hex
refuses 'one attempt left' --image last.hex
refuses 'is no Memo' --card gemclub
