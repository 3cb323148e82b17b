#!/usr/bin/env bash
# The first lines of a failure name what the chip did, and claim no more than was checked.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
faulty_chip=$1 wrong_chip=$2

# told FAULTS SCRIPT [OPTION...]: leaves the failure's first five lines in `lead`.
told() {
  FAULTS=$1 exits 1 "$MEMOSIM" run "$2" --rtl "$faulty_chip" --quiet "${@:3}"
  grep -v '^> ' stdout | head -n 5 >lead
}
present='00 20 00 07 04 AA AA AA AA'
printf '%s\n' "$present" reset '80 DE 00 10 04 01 00 00 00' >rights.script
printf '%s\n' 'eeprom word 04 80000000' 'eeprom word 0C 00000005' '00 20 00 39 04 11 11 11 11' \
  '80 DE 00 0C 04 07 00 00 00' >debit.script
printf '%s\n' 'eeprom word 04 80000000' 'eeprom word 0B 000000FF' 'power on' >restore.script
printf '%s\n' 'fault parity 2' '80 BE 00 00 04' >parity.script
printf '%s\n' 'fault refuse 1 4' '80 BE 00 00 04' >refuse.script

# Each side finishes the command with its own reader: only the RTL's is asked for the data.
told keeps_rights=1 rights.script --junit run.xml
has lead 'rights.script:3: Update word 10 (User area 1): the RTL answers 90 00 (done) where the model answers 69 82 (denied)'
has lead 'no code presented since the warm reset (CSC 0 before it)'
matches lead '^  model +sends 69 82; no EEPROM write$'
matches lead '^  RTL +sends DE 90 00; EEPROM: write 10 with 00000001$'
matches lead '^  verdict +the RTL breaks the datasheet: .*word 10'
matches stdout '^FAIL: .*; the RTL breaks the datasheet$'
summary=$(sed -n '1s/^[^ ]* //p' lead)
equal "$(xmllint --xpath 'string(//failure/@message)' run.xml)" "$summary"
told keeps_rights=1 rights.script --json
equal "$(jq -r 'select(.kind == "mismatch").explanation | .summary, .differs, .datasheet, .page' stdout)" \
  "$(printf '%s\n' "$summary" bytes broken mismatch.html)"

# Without the model the page opens on the same command.
told keeps_rights=1 rights.script --limits datasheet
matches lead '^Update word 10 .*must refuse with 6982'
lacks lead '  model'
has failure.html '"summary":"Update word 10'

# Time alone is no breach, and the verdict says what to run.
told atr_cold=2000 rights.script
has lead 'The ATR after a cold reset: only the time differs: the RTL starts byte 1 of the ATR (3B) 976 cycles later'
matches stdout '^FAIL: .*only differs from our rulings: try --limits datasheet, or memosim profile$'
told first_op=4390 rights.script --json
equal "$(jq -r 'select(.kind == "mismatch").explanation | "\(.differs) \(.late_cycles)"' stdout)" 'time -10'
told refusal_end=4279 parity.script
has lead 'the RTL releases I/O in INS BE 1 cycle later than the model'
told spacing=4500 rights.script
has lead '336 cycles sooner'
matches stdout '^FAIL: .*breaks the datasheet'

told flag_late=1 debit.script
has lead 'the same writes in another order: it writes 00000007 to word 0C'
told flag_left_open=1 restore.script
has lead "The restore after a cold reset: the RTL leaves out 1 EEPROM write: the model erases word 0B"
told deaf_to=0xBE parity.script
has lead 'the RTL accepts INS BE, which has a wrong parity, where the model gives the error signal'
told transmissions=4 refuse.script
has lead 'the RTL does not repeat ACK BE after transmission 4, where the model does'
printf '%s\n' 'cut reset 1030 rst' 'power on' >cut.script
told slow_release=1 cut.script
has lead 'the RTL pulls I/O low though RST is low, where the model has let go'

# An image from a pipe is replayed too, and so is a run under SystemC.
exits 0 "$MEMOSIM" run - --save user.hex <<<'eeprom word 10 12345678'
told keeps_rights=1 rights.script --image <(cat user.hex) --kernel systemc
has lead 'the word holds 12345678'

# A character that a script spells out level by level.
printf '%s\n' 'io 1 2000' 'io 0 372' 'io 1 136' 'io 0 1' 'io 1 2839' 'io 0 372' 'io 1 2000' >late.script
exits 1 "$MEMOSIM" run late.script --rtl "$wrong_chip"
has stdout 'the RTL accepts CLA FF, which has an unsteady bit'
