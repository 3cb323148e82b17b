#!/usr/bin/env bash
# conform on the model, on the RTL and on an RTL that samples a cycle late; and its reports.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
late_chip=$1

# The margins follow from the datasheet's sample points: an edge may come 136 cycles late or
# 372 - 265 early, and the parity bit's edge has nine tenths of the sum's error.
exits 0 "$MEMOSIM" conform --sim model --json --html full.html --junit full.xml --jobs 3
jq -r 'select(.kind == "rule") | "\(.id) \(.source): \(.limit) \(.measured) \(.margin)"' stdout >rules
for line in 'sample-3 datasheet: 264 264 0' 'edge-early datasheet: >=74 107 33' \
  'sum-short datasheet: >=74 107 33' 'sum-long datasheet: >=74 151 77' \
  'rise-time ISO 7816-3: >=5 69 64' 'gap-sent datasheet: <=4464 4279 185' \
  'verify-stored ruling: >=0 63 63' 'atr-cold ISO 7816-3: 400..40000 1024 624' \
  "waiting-time ISO 7816-3: <=3571200 $((4400 + 16 * 200064)) $((3571200 - 4400 - 16 * 200064))"; do
  has rules "standard.$line"
done
jq -se 'map(select(.kind == "rule")) | all(.held and .trials > 0)' stdout >/dev/null ||
  fail 'a rule held without a trial'
# Three bytes, ten bits, every cycle.
[[ $(jq -s 'map(select(.id // "" | startswith("standard.sample")).trials) | add' stdout) == $((3 * 3720)) ]] ||
  fail 'the glitch missed a cycle'
has stdout '"verdict":"PASS"'
has stdout '"partial":false'
has full.xml "tests=\"$(wc -l <rules)\" failures=\"0\""
[[ $(grep -c '<figure>' full.html) == 8 ]] || fail 'four plots at each speed'
has full.html '<title>-107..136: received correctly</title>'
has full.html '<title>4033..4162: the card repeats</title>'
has full.html Signature
lacks full.html 'against a rule'
lacks full.html 'http'
mv stdout three-jobs
exits 0 "$MEMOSIM" conform --sim model --json --jobs 1
same stdout three-jobs

exits 0 "$MEMOSIM" conform --quick --html quick.html --junit quick.xml
matches stdout '^PARTIAL: .* on model and RTL in lockstep; .* not a full run: --quick'
lacks stdout PASS
lacks quick.html Signature
has quick.xml 'Not a full run'
[[ ! -e conform-failures ]] || fail 'a folder for no failure'
exits 0 "$MEMOSIM" conform --sim model --rules 'Rapid.listen, atr-*'
matches stdout '^PARTIAL: 8 of 8 rules .* only some rules'

# Lockstep notes the mismatch, and the RTL is still measured.
odd="a <b> & 'c'"
cp "$late_chip" "$odd.so"
exits 1 "$MEMOSIM" conform --quick --rules 'sample-*' --rtl "./$odd.so" --json --scripts "$odd" \
  --html late.html --junit late.xml
mv stdout late
[[ $(jq -r 'select(.held == false) | "\(.id) \(.measured) \(.margin)"' late | xargs) == \
  'standard.sample-1 137 -1 lockstep >=1 null' ]] || fail "$(cat late)"
exits 1 bash -c "$(jq -r 'select(.id == "standard.sample-1").command' late)"
has stdout 'I/O falls at cycle 5952, outside 3720..4464'
exits 1 bash -c "$(jq -r 'select(.id == "lockstep").command' late)"
has stdout 'model: pulled low; RTL: released'
exits 0 "$MEMOSIM" run "$odd/standard.sample-1.script"
has late.xml 'failures="2"'
has late.html "$(sha256sum <"$late_chip" | cut -d' ' -f1)"
has late.html 'against a rule'
lacks late.html '<b>'
lacks late.xml '<b>'

# A design that ends the simulation fails like any other.
echo old >kept.html
for jobs in 1 2; do
  exits 1 "$MEMOSIM" conform --rules 'write-reply' --rtl "$late_chip" --rtl-variant 9 --jobs $jobs \
    --html kept.html
  matches stdout 'the design calls .finish at wrong_chip.sv'
  has kept.html 'verdict FAIL'
  echo old >kept.html
done
rm -f kept.html.~*

refused() {
  exits 2 "$MEMOSIM" conform "${@:2}"
  has stderr "$1"
}
refused "no rule matches 'sampel-1'" --rules listen,sampel-1
refused "no rule matches 'rapid.vcc'" --rules rapid.vcc
refused "leave all of 'standard.listen' open" --limits datasheet --rules standard.listen
refused 'the list is empty' --rules ,
refused 'runs no RTL' --sim model --rtl "$late_chip"
refused missing.so --rtl missing.so
refused missing/report.xml --html kept.html --junit missing/report.xml
lacks stdout rule
refused 'No space left' --sim model --quick --html /dev/full
refused kept.html/ --rules standard.sample-1 --quick --rtl "$late_chip" --scripts kept.html/scripts
has stdout 'FAIL: '
[[ $(echo kept.html*) == kept.html && $(<kept.html) == old ]] || fail 'the old report was touched'
