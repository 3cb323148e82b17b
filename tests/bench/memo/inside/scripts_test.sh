#!/usr/bin/env bash
# Scripts on a chip whose EEPROM is inside. byte-chip/loyalty_die.v lists the variants.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
design=$SOURCE_DIR/tests/bench/memo/inside/byte-chip/chip.f
run() { "$MEMOSIM" run "$@" --limits datasheet --rtl "$design"; }
door=(--eeprom-array nvm.cells)

# Either way in gives the card that the script asks for: here in user mode, with two attempts spent.
cat >image.script <<'END'
eeprom word 04 80000000
eeprom word 10 12345678
eeprom word 38 0A0B0C0D
eeprom word 39 C0000000
80 BE 00 39 04
expect 00 00 00 C0 90 00
80 BE 00 38 04
expect 69 82
00 20 00 39 04 0D 0C 0B 0A
expect 90 00
80 DE 00 11 04 01 02 03 04
eeprom expect 10 12345678 11 04030201 38 0A0B0C0D 39 00000000
END
exits 0 run image.script
matches stdout '^PASS: .*4 of 4 expectations held.*seen only through the contacts'
has stdout 'the input test_mode was held low'
exits 0 run image.script "${door[@]}"
has stdout 'nvm.cells (8-bit elements, high first, inverted)'
exits 0 run image.script "${door[@]}" --rtl-variant 1
has stdout 'nvm.cells (8-bit elements, high first)'

# The cut meets the erase of the word's first byte, which gets only the changes under the mask.
update() {
  printf '%s\n' 'eeprom word 10 FFFFFFFF' '00 20 00 07 04 AA AA AA AA' 'torn mask 0F0F0F0F' \
    "cut $1" '80 DE 00 10 04 00 00 00 00' 'power on' "eeprom expect 10 $2" >cut.script
}
update 45000 FFFFFFFF
exits 0 run cut.script "${door[@]}"
update 47000 F0FFFFFF
exits 0 run cut.script "${door[@]}"

# A chip that holds another card is not blamed.
printf '80 BE 00 00 04\nexpect AA FF FF FF 90 00\n' >read.script
exits 2 run read.script --rtl-variant 4
has stderr 'does not take AAAAAAAA for the code in word 06'
lacks stdout FAIL
exits 0 "$MEMOSIM" image new sample.hex
sed 's/^AAAAAAAA/0BADC0DE/' sample.hex >other.hex
exits 0 run read.script --rtl-variant 4 --image other.hex
exits 0 run read.script --rtl-variant 4 "${door[@]}"

exits 2 run read.script --save saved.hex
has stderr '--save needs --eeprom-array'
exits 2 "$MEMOSIM" run read.script --rtl "$design"
has stderr 'add --limits datasheet'
