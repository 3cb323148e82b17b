#!/usr/bin/env bash
# A failing life is shrunk to a script that `memosim run` replays, and saved with its waveform.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
late_chip=$1

# Only a fault on one sample point can tell this chip from the model.
odd="a <b> & 'c'"
exits 1 "$MEMOSIM" regress --count 40 --no-sweeps --rtl "$late_chip" --failures "$odd" --json --junit lives.xml
jq -s 'map(select(.kind == "failure"))' stdout >failures
xmllint --noout lives.xml
has lives.xml "failures=\"$(jq length failures)\""
(($(jq length failures) > 1 && $(jq length failures) < 40)) || fail 'some lives, not all, must fail'

script=$(jq -r '.[0].script' failures)
(($(grep -cv '^#' "$script") <= 6)) || fail "not short: $(cat "$script")"
matches "$script" '^fault (glitch|skew) '
exits 1 bash -c "$(jq -r '.[0].command' failures)"
has stdout 'mismatch on I/O'
exits 0 "$MEMOSIM" run "$script"
fst2vcd "$(jq -r '.[0].waveform' failures)" >wave.vcd
has wave.vcd io_card
has wave.vcd model_pulls_low
has "${script%.script}.html" "$(jq -r '.[0].explanation.summary' failures)"
equal "$(xmllint --xpath 'string((//failure)[2]/@message)' lives.xml)" \
  "$(jq -r '.[1].explanation.summary' failures)"

# A failure that was not shrunk comes with a command all the same.
exits 1 bash -c "$(jq -r '.[1].command' failures)"
has stdout "$(jq -r '.[1].text' failures)"

# A design that ends the simulation fails as any other does.
for jobs in 1 2; do
  exits 1 "$MEMOSIM" regress --count 9 --jobs $jobs --rtl "$late_chip" --rtl-variant 9 --junit ended.xml
  has ended.xml "the design calls \$finish at wrong_chip.sv:37"
done
