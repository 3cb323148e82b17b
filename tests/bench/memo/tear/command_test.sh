#!/usr/bin/env bash
# tear on the model and on the RTL: its hazards, their scripts, and its reports.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
wrong_chip=$1

# By docs/reference/chip.md. An operation that starts at s is torn by a cut at s + 1 to s + D.
D=100
step=$((D + 64))
last_byte=$((7 * 4464 + 2 * 5952))
first_op=$((last_byte + 4400))
two_ops="$((first_op + 1))..$((first_op + step + D))"
# The balance's flag is set by the eleventh operation, and erased by the next command's third.
second_word=$((first_op + 13 * step + 4836 + 5952))
cat >windows <<END
torn-word $two_ops
blocked-card $two_ops
dead-code $two_ops
open-access $two_ops
lost-attempt $two_ops
lost-last-attempt $two_ops
odd-counter $((first_op + step + 1))..$((first_op + step + D))
stale-flag $((first_op + 10 * step + 1))..$((second_word + first_op + 2 * step + D))
END

# The RTL alone must find the same windows, from its points around each operation.
for sim in rtl model; do
  exits 0 "$MEMOSIM" tear --sim $sim --eeprom-cycles $D --seed 2 --json --html report.html \
    --junit report.xml
  jq -r 'select(.kind == "hazard") | "\(.id) \(.first_cycle)..\(.last_cycle)"' stdout >found
  same found windows
  has stdout '"verdict":"PASS"'
  jq -se 'map(select(.kind == "rule")) | all(.held and .trials > 0)' stdout >/dev/null ||
    fail 'a rule held without a trial'
done
mv stdout full
[[ $(grep -c '<figure>' report.html) == $(grep -c '"kind":"transaction"' full) ]] ||
  fail 'a timeline for each transaction'
has report.html "<title>$((first_op + 1))..$((first_op + step)): hazard</title>"
lacks report.html 'against a rule'
has report.xml 'failures="0"'
# Both contacts at every cycle, and five more patterns while the EEPROM works.
jq -se --argjson D $D 'map(select(.kind == "transaction")) |
  all(.cuts == 2 * (.cycles + 1 + 5 * $D * .eeprom_operations) and
      (.restore_cuts > 0) == (.id | test("^(balance|both)")))' full >/dev/null || fail 'a cycle was missed'

# A hazard's script cuts at the first cycle of its window, so one cycle sooner it must pass.
# The seed picks the contact that it cuts.
forms=''
while read -r id; do
  jq -r --arg id "$id" 'select(.id == $id).script' full >script
  exits 1 "$MEMOSIM" run script
  has stdout ', found '
  if grep -q '^cut ' script; then
    forms+=' vcc'
    awk '$1 == "cut" { $2 -= 1 } 1' script >sooner
  else
    forms+=' rst'
    tac script | awk 'last == "rst 0" { $3 -= 1 } { last = $0; print }' | tac >sooner
  fi
  exits 0 "$MEMOSIM" run sooner
done < <(cut -d' ' -f1 windows | grep -v odd-counter)
[[ $forms == *vcc* && $forms == *rst* ]] || fail "only one contact was cut: $forms"

exits 0 "$MEMOSIM" tear --quick --jobs 1
matches stdout '^PARTIAL: .* on model and RTL in lockstep; .* not a full run: --quick'
matches stdout '^stale-flag .* not tried'
mv stdout one-job
exits 0 "$MEMOSIM" tear --quick --jobs 4
same stdout one-job
exits 0 "$MEMOSIM" tear --quick --sim model --seed 1
mv stdout seed-1
exits 0 "$MEMOSIM" tear --quick --sim model --seed 2
! cmp -s stdout seed-1 || fail 'the seed moves no point'

# This RTL sets bit 0 of every word that it programs.
exits 1 "$MEMOSIM" tear --quick --rtl "$wrong_chip" --rtl-variant 5 --json
mv stdout wrong
exits 1 bash -c "$(jq -r 'select(.id == "lockstep").command' wrong)"
has stdout 'mismatch on EEPROM'
has stdout "$(jq -er 'select(.id == "lockstep").explanation.summary' wrong)"
has "$(jq -r 'select(.id == "lockstep").explanation.page' wrong)" '"differs":"writes"'
exits 1 bash -c "$(jq -r 'select(.id == "attempts-kept").command' wrong)"
has stdout 'found 39 C0000001'
has "$(jq -rs 'map(select(.held == false))[0].explanation.page' wrong)" '"summary":'
