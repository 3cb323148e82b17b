#!/usr/bin/env bash
# Each of tear's rules fails on a chip that is wrong in just that way.
# shellcheck source=tests/bench/memo/faulty_chip/faults.sh
source "$SOURCE_DIR/tests/bench/memo/faulty_chip/faults.sh"

# The script must leave the very words that tear found.
wrong() {
  breaks 'tear --quick' "$@"
  has reproduced "$(sed -n "s/^${shown[-1]}: .*: //p" report)"
}

wrong flag_late=1 balance-whole
wrong one_restore=1 balance-whole 'flags-closed ctc-kept'
has report both-open-2
wrong early_answer=1 acknowledged
wrong ctc_unguarded=1 ctc-kept
wrong ctc_undone=1 ctc-kept
wrong ctc_last=1 ctc-counts ctc-kept
wrong flag_left_open=1 flags-closed
wrong counter_rewritten=1 attempts-kept
wrong scratch_word=0x3F others-kept
wrong refuses_updates=1 completes '*'
breaks 'tear --quick' stale_read=1 reads-back
matches reproduced 'expected .* 90 00, got .* 90 00'

# Only a second cut, in the restore, shows this one.
wrong flag_closed_first=1 balance-whole
has report 'of the restore with torn mask'

# Comparing before counting shows on I/O; or, if the answers are made alike, in the counter.
breaks 'tear --quick' compare_first=1 no-free-guess acknowledged
has report 'I/O tells a right code from it at cycle 49104'
has reproduced 'the card pulls I/O low at cycle 5952'
breaks 'tear --quick' compare_first=2 no-free-guess
has report 'a right code turns the counter into 00000000'

# Loss of Vcc stops this chip, but RST does not.
breaks 'tear --quick' deaf_eeprom=1 eeprom-port '*'
has report 'RST cut at cycle'
has reproduced 'ee_req_o is high during reset'

every_rule_was_shown tear
