#!/usr/bin/env bash
# The datasheet's limits still fail a chip that breaks the datasheet, ISO 7816-3 or tearing safety.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
chip=(--sim rtl --rtl "$1")

# unlawful COMMAND FAULTS RULE. Without the flag, the verdict says that the datasheet is broken.
unlawful() {
  export FAULTS=$2
  exits 1 "$MEMOSIM" "$1" --quick --limits datasheet "${chip[@]}"
  again=$(grep -A20 "^$3: " stdout | sed -n 's/^  To see it again: //p' | head -n 1)
  [[ -n $again ]] || fail "$2 does not fail $3"
  eval "exits 1 $again --quiet"
  exits 1 "$MEMOSIM" "$1" --quick "${chip[@]}"
  has stdout 'the chip breaks the datasheet'
}

unlawful conform sample2=185 standard.sample-2
unlawful conform window_first=4031 standard.repeat-signal
unlawful conform repeat=4835 standard.repeat-delay
unlawful conform transmissions=1 standard.repeat-limit
unlawful conform atr_transmissions=1 standard.atr-repeat
unlawful conform rapid.turnaround=112 rapid.turnaround-min
unlawful conform rapid.error_sticks=1 rapid.refusal-clears
unlawful conform keeps_rights=4 standard.reset-clears
unlawful conform switch_on_repeat=1 rapid.switch-reply
unlawful conform restore_rest=400000 standard.waiting-time
unlawful tear flag_late=1 balance-whole
unlawful tear 'flag_closed_first=1 lazy_restore=1' balance-whole
unlawful tear one_restore=1 flags-closed
unlawful tear early_answer=1 acknowledged
unlawful tear ctc_last=1 ctc-counts
unlawful tear compare_first=1 no-free-guess
unlawful tear counter_rewritten=1 attempts-kept

# The sweep that leaves both balances open for the next emulation.
both_open=(regress --sweep 165 --shrink 0 --limits datasheet "${chip[@]}")
FAULTS='' exits 0 "$MEMOSIM" "${both_open[@]}"
FAULTS=one_restore=1 exits 1 "$MEMOSIM" "${both_open[@]}"
has stdout 'purse 2 after the restore'

# A chip that never answers fails, and does not keep the run for a thousand waiting times.
for limits in rulings datasheet; do
  FAULTS=atr_cold=99999999 exits 1 "$MEMOSIM" regress --count 5 --no-sweeps --shrink 0 "${chip[@]}" \
    --limits $limits
  has stdout 'invariant progress'
  FAULTS=turnaround=99999999 exits 1 "$MEMOSIM" regress --shrink 0 "${chip[@]}" --limits $limits \
    --junit mute.xml
  has stdout 'the rest were not run, as the chip keeps falling silent'
  has mute.xml '<failure'
done
