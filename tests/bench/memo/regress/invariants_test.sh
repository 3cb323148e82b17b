#!/usr/bin/env bash
# Each invariant fails on a wrong chip that runs alone, as it would if the model shared the bug.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
chip=(--rtl "$1")

# breaks FAULTS INVARIANT CAUSE LINE...
breaks() {
  printf '%s\n' invariants "${@:4}" >script
  FAULTS=$1 exits 1 "$MEMOSIM" run script --sim rtl "${chip[@]}"
  matches stdout "breaks the invariant $2 at cycle [0-9]+: .*$3"
  exits 0 "$MEMOSIM" run script
}
user='eeprom word 04 80000000'
code_1='00 20 00 39 04 11 11 11 11'
first='80 DE 00 0C 04 FF 00 00 00'
open=('eeprom word 0B 000000FF' 'eeprom word 0C 00000005')

breaks user_reads=0x10 secrecy 'Read of word 10.*needs CSC 1, which has not been presented' "$user" 'eeprom word 05 20000000' 'eeprom word 10 00000007' \
  '80 BE 00 10 04'
breaks stale_read=1 secrecy 'sends 05 as D0' "$user" "${open[@]}" '80 BE 00 0C 04'
breaks issuer_updates=7 write-right 'Update of word 07.*never allowed' '80 DE 00 07 04 01 00 00 00'
breaks scratch_word=0x3F write-right 'programs word 3F' "$user" "${open[@]}" reset
breaks attempts=5 write-right 'word 39 .*must refuse with 6982' 'eeprom word 39 F0000000' "$code_1"
breaks compare_first=1 attempts 'no attempt stored.*our ruling' "$code_1"
breaks counter_rewritten=1 attempts 'clears counter 39.*tearing safety' 'eeprom word 39 80000000' \
  '00 20 00 39 04 01 00 00 00'
breaks forbidden_works=1 attempts '6300: 7FFFFFFF is a forbidden value' 'eeprom word 38 7FFFFFFF' \
  '00 20 00 39 04 FF FF FF 7F'
breaks takes_p3=5 status 'calls for 6700' '80 BE 00 00 05'
breaks refuses_updates=1 status 'answers 6D00' "$user" "$code_1" "$first"
breaks deaf_to=0x80 line 'accepts 80' 'fault parity 1' '80 BE 00 00 04'
breaks atr_cold=40001 progress 'no ATR' 'power on'
breaks turnaround=3571201 progress 'falls silent' '80 BE 00 00 04'
breaks flag_left_open=1 atomic 'still open' "$user" "${open[@]}" '80 BE 00 00 04'
breaks ctc_last=1 atomic 'its CTC' "$user" "$code_1" "$first"
# By docs/reference/chip.md, the twelfth operation ends at cycle 47552 + 12 * 4160 - 64.
breaks flag_late=1 atomic 'its balance' "$user" "$code_1" 'cut 97420' "$first" reset '80 BE 00 00 04'

# This RTL sets bit 0 of every word that it programs. Random lives find that too.
chip=(--rtl "$2" --rtl-variant 5)
breaks '' stored 'holds 00000011' '00 20 00 07 04 AA AA AA AA' '80 DE 00 10 04 10 00 00 00'
exits 1 "$MEMOSIM" regress --count 10 --no-sweeps --sim rtl "${chip[@]}" --shrink 0
has stdout 'breaks the invariant stored'

# A pull that hides behind the reader's own low bits is still the card's, and excuses nothing.
printf 'invariants\n00 20 00 07 04 AA AA AA AA\nexpect KO\n' >stuck.script
exits 1 "$MEMOSIM" run stuck.script --limits datasheet --rtl "$2" --rtl-variant 11
has stdout 'invariant line'
