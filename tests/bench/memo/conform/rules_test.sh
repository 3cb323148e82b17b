#!/usr/bin/env bash
# Each of conform's rules fails on a chip that is wrong in just that way.
# shellcheck source=tests/bench/memo/faulty_chip/faults.sh
source "$SOURCE_DIR/tests/bench/memo/faulty_chip/faults.sh"

# wrong FAULTS RULES [ALSO]. The script must fail for the very reason that conform gave.
wrong() {
  breaks 'conform --quick' "$@"
  has reproduced "$(sed -n "s/^${shown[-1]}: .*: //p" report)"
}

# in_both KNOB STANDARD_VALUE RAPID_VALUE RULES [ALSO]: at one speed, leaving the other's rules alone.
in_both() {
  local also=${5:-none}
  wrong "$1=$2" "standard.${4// / standard.}" "standard.${also// / standard.}"
  wrong "rapid.$1=$3" "rapid.${4// / rapid.}" "rapid.${also// / rapid.}"
}

in_both sample1 137 2 sample-1
matches report '^sample-1 +D +136 +136 +0 ok +R +3 +2 +-1 FAIL$'
in_both sample2 183 3 sample-2 sample-count
in_both sample3 265 6 sample-3
wrong 'rapid.sample1=4 rapid.sample3=4' rapid.sample-count 'rapid.sample-*'

# The tolerances follow from the sample points. One cycle decides: 0.2 etu is 74.
wrong sample1=74 standard.sample-1 standard.rise-time
wrong sample1=73 'standard.edge-late' 'standard.sample-1 standard.edge-early standard.rise-time'
wrong sample1=66 'standard.sum-long' 'standard.sample-1 standard.edge-* standard.rise-time'
wrong sample3=297 standard.sample-3
wrong sample3=298 'standard.edge-early standard.sum-short' \
  'standard.sample-3 standard.edge-late standard.rise-time'
wrong sample1=71 standard.rise-time 'standard.sample-1 standard.edge-*'
# Rapid mode allows no error, so a chip that cannot bear none receives nothing.
wrong rapid.sample3=8 'rapid.edge-early rapid.edge-late rapid.sum-short rapid.sum-long rapid.rise-time' 'rapid.*'
# A character that is not refused may still be wrong.
wrong swaps_bits=74 standard.edge-late 'standard.edge-early'
has reproduced 'the card sends 63, not 90'

in_both deaf_to 0x3C 0x3C parity
in_both any_start 1 1 false-start 'sample-*'
in_both refusal_start 3907 88 refusal-start
in_both refusal_end 4277 96 refusal-end
in_both refusals 255 255 refusal-count
in_both error_sticks 1 1 refusal-clears
in_both listen_received 4465 114 gap-received listen
wrong listen_sent=4465 standard.gap-sent standard.listen
wrong rapid.listen_sent=112 rapid.gap-sent rapid.listen
wrong deadline=70000 standard.gap-long
in_both listen_sent 4278 99 listen
in_both start_bit 373 7 bit-length
in_both parity_bit 371 8 parity-length
in_both window_first 4034 89 window-first
in_both window_last 4161 93 window-last
wrong window_last=4170 standard.repeat-signal standard.window-last
wrong 'rapid.window_first=95 rapid.window_last=96' rapid.repeat-signal 'rapid.window-* rapid.listen'
in_both repeat 4837 110 repeat-delay
in_both transmissions 4 6 repeat-limit
in_both spacing 4835 110 spacing-min spacing
in_both spacing 4837 112 spacing
in_both turnaround 5951 127 turnaround-min turnaround
in_both turnaround 5953 129 turnaround
in_both first_op 4401 119 write-reply
in_both restore_rest 24000 24000 waiting-time
in_both compare_first 1 1 verify-stored
in_both bit_leak 1 1 verify-spread
in_both slow_release 1 1 reset-release reset-no-clock
in_both ignores_bit 0x400 0x400 verify-bits verify-spread
in_both keeps_rights 1 2 reset-clears reset-no-clock
wrong keeps_rights=4 standard.reset-clears standard.reset-no-clock
in_both clocked_reset 1 1 reset-no-clock
in_both unclocked_start 1 1 clock-stop
wrong unchecked_flags=2 standard.corrupt-flag
wrong atr_cold=399 standard.atr-cold standard.atr-delay
wrong atr_cold=1025 standard.atr-delay
in_both atr_warm 40001 399 atr-warm atr-delay
in_both atr_warm 1023 1025 atr-delay
wrong atr_version=2 standard.atr-bytes
wrong atr_transmissions=1 standard.atr-repeat
wrong switch_on_repeat=1 rapid.switch-reply
wrong switch_listen=4280 rapid.switch

# Only the full sweep meets a fourth sample, in one bit. It sees a change: a glitch's end will do.
FAULTS=extra_sample=$((5 * 372 + 200)) exits 0 "$MEMOSIM" conform --quick --rules 'standard.sample-*' \
  --sim rtl --rtl "$faulty_chip"
breaks 'conform --rules standard.sample-?' extra_sample=$((5 * 372 + 200)) standard.sample-2
has report 'a glitch at cycle 199 of bit 5 of 55 must be ignored'

# Here the run is at fault, whatever the chip. Its conditions are no rules.
outside() {
  exits 1 "$MEMOSIM" conform --sim model --rules atr-bytes "--$1" "$2"
  matches stdout "^FAIL: 1 of 1 rules held.*the run is outside the datasheet"
  matches stdout "^Conditions: .* $2 "
}
for hz in 999999 5000001; do outside clock $hz; done
for mv in 2699 3301 4499 5501; do outside vcc $mv; done
for corner in 1000000:2700 5000000:3300 1000000:4500 5000000:5500; do
  exits 0 "$MEMOSIM" conform --sim model --rules 'clock,vcc' --clock "${corner%:*}" --vcc "${corner#*:}"
  has stdout 'PARTIAL: 0 of 0 rules'
done

wrong reads_busy=0x10 eeprom-port '*.write-reply *.spacing* *.turnaround-min'

every_rule_was_shown conform
