#!/usr/bin/env bash
# scriptor -> pcscd -> libgempc410 -> pty -> reader -> contacts -> model and RTL in lockstep.
# pcscd's socket has a fixed path, so the test runs in a mount namespace with a /run of its own.
if [[ ${1:-} != isolated ]]; then
  for flags in --mount '--mount --map-root-user'; do
    # shellcheck disable=SC2086  # the flags are split on purpose
    if unshare $flags true 2>/dev/null; then exec unshare $flags bash "$0" isolated; fi
  done
  echo 'Skipped: this system gives no mount namespace.'
  exit 77
fi
set -e
mount -t tmpfs tmpfs /run
[[ ! -d /dev/bus/usb ]] || mount -t tmpfs tmpfs /dev/bus/usb
unset PCSCLITE_CSOCK_NAME TMPDIR
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
trap 'jobs -p | xargs -r kill -KILL; rm -rf "$scratch"' EXIT

eventually() {
  for _ in {1..600}; do
    if "$@" >stdout 2>stderr; then return; fi
    sleep 0.1
  done
  cat ./*.log >&2
  fail "never came true: $*"
}
card_answers() { scriptor </dev/null; }
card_is_out() { ! scriptor </dev/null && grep -q 'No smartcard' stderr; }

# plays SCRIPT: scriptor must get the response that each of the script's expect lines gives.
plays() {
  sed -E 's/ *#.*//; /^(expect|$)/d' "$1" >commands
  sed -nE 's/ *#.*//; s/\?/./g; s/^expect (.*)/^< (OK: )?\1( |$)/p' "$1" >expected
  [[ $(tail -n 1 commands) ]] || fail "$1 has no commands"
  exits 0 scriptor commands
  grep '^<' stdout >responses
  local line=0 command pattern response
  exec 3<expected 4<responses
  while read -r command && read -r response <&4; do
    if [[ $command == reset && $(sed -n "$((line + 1))p" expected) != *3B\ 02* ]]; then continue; fi
    read -r pattern <&3
    line=$((line + 1))
    [[ $response =~ $pattern ]] || fail "$command got $response, expected $pattern"
  done <commands
  [[ $line == $(wc -l <expected) ]] || fail "only $line responses"
}

stops() {
  kill -INT "$1"
  wait "$1" || true
}

exits 2 "$MEMOSIM" pcscd --pty link
has stderr 'no reader is served there'

"$MEMOSIM" reader --pty link --control console --save card.hex >reader.log 2>&1 &
reader=$!
eventually test -L link
"$MEMOSIM" pcscd --pty link >pcscd.log 2>&1 &
pcscd=$!
eventually card_answers

plays "$SOURCE_DIR/bench/examples/personalise.script"
plays "$SOURCE_DIR/bench/examples/credit.script"
echo remove >console
eventually card_is_out
echo insert >console
eventually card_answers
printf '80 BE 00 0C 04\nexpect FA 00 00 00 90 00\n80 BE 00 10 04\nexpect 69 82\n' >balance.script
plays balance.script

exits 2 "$MEMOSIM" pcscd --pty link
has stderr 'another pcscd is in the way'

# A second pcscd beside the first, with a card that takes the driver down its other paths.
"$MEMOSIM" reader --pty link2 --card test --image "$SOURCE_DIR/bench/reader/examples/t0.card" \
  --no-monitor >reader2.log 2>&1 &
second_reader=$!
eventually test -L link2
"$MEMOSIM" pcscd --pty link2 --socket-dir private >pcscd2.log 2>&1 &
second_pcscd=$!
export PCSCLITE_CSOCK_NAME=$PWD/private/pcscd.comm
eventually card_answers
has pcscd2.log 'export PCSCLITE_CSOCK_NAME='
printf '00 A4 04 00 02 3F 00 00\n00 B0 00 00 00\n' >commands
exits 0 scriptor commands
tr -d '\n' <stdout | tr -s ' ' >joined
has joined '< 6F 02 84 00 90 00'
has joined "< $(printf '%02X ' {0..255})90 00"
exits 2 "$MEMOSIM" pcscd --pty link2 --socket-dir private
has stderr 'another pcscd is in the way'
unset PCSCLITE_CSOCK_NAME
plays balance.script

stops "$second_pcscd"
stops "$pcscd"
kill "$reader" "$second_reader"
wait "$reader" || fail "the reader's verdict: $(cat reader.log)"
wait "$second_reader" || fail "the second reader's verdict: $(cat reader2.log)"
matches reader.log '^PASS: .* [1-9][0-9]{5,} cycles agreed in lockstep$'
tail -n 1 reader.log
exits 0 "$MEMOSIM" run balance.script --image card.hex
