#!/usr/bin/env bash
# Campaigns on chips whose EEPROM is inside. byte-chip/loyalty_die.v lists the variants.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
example=(--limits datasheet --rtl "$SOURCE_DIR/bench/examples/eeprom-inside/chip.f" --engine verilator)
bytes=(--limits datasheet --rtl "$SOURCE_DIR/tests/bench/memo/inside/byte-chip/chip.f" --engine verilator)
door=(--eeprom-array nvm.cells)

exits 0 "$MEMOSIM" conform --quick "${example[@]}"
exits 0 "$MEMOSIM" tear --quick "${example[@]}"
has stdout 'seen only through the contacts'
exits 0 "$MEMOSIM" regress --count 20 --no-sweeps "${example[@]}"

exits 0 "$MEMOSIM" conform --quick "${bytes[@]}" "${door[@]}" --rtl-variant 1
exits 0 "$MEMOSIM" tear --quick "${bytes[@]}" "${door[@]}" --rtl-variant 1
exits 0 "$MEMOSIM" regress --count 20 --no-sweeps "${bytes[@]}" "${door[@]}" --rtl-variant 1

exits 1 "$MEMOSIM" tear --quick "${bytes[@]}" "${door[@]}" --rtl-variant 3
matches stdout '^balance-whole .* FAIL'

# The script never reads the word that was not stored.
printf '00 20 00 07 04 AA AA AA AA\n80 DE 00 11 04 01 02 03 04\n' >write.script
exits 0 "$MEMOSIM" run write.script "${bytes[@]}"
exits 1 "$MEMOSIM" run write.script "${bytes[@]}" --rtl-variant 2
has stdout 'reads the card back after the run'
