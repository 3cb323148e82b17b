#!/usr/bin/env bash
# Lockstep finds each kind of difference, at its cycle.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
wrong_chip=$1

# differs VARIANT SIGNAL CYCLE
differs() {
  exits 1 "$MEMOSIM" run script --rtl "$wrong_chip" --rtl-variant "$1" --save card.hex --json
  local found
  found=$(jq -r 'select(.kind == "mismatch") | "\(.signal) \(.cycle)"' stdout)
  [[ $found == "$2 $3" ]] || fail "variant $1: $found, expected $2 $3"
  [[ ! -e card.hex ]] || fail "a card was saved after a mismatch"
}

# The test knows every cycle from the script: `io` lines start right after the ATR's last one.
exits 0 "$MEMOSIM" run - --json <<<'power on'
atr_end=$(jq 'select(.kind == "power_on").last_cycle' stdout)
start=$((atr_end + 1 + 2000))

# One low cycle on an idle bit of FF. The model sees cycle 136 of it, and the late RTL 137.
glitch_at() {
  printf '%s\n' 'power on' 'io 1 2000' 'io 0 372' "io 1 $1" 'io 0 1' "io 1 $((8 * 372 - $1 - 1))" \
    'io 0 372' 'io 1 2000' >script
}
for cycle in 135 138; do
  glitch_at $cycle
  exits 0 "$MEMOSIM" run script --rtl "$wrong_chip"
done
glitch_at 137
differs 0 I/O $((start + 3906))
glitch_at 136
differs 0 I/O $((start + 3906))
exits 0 "$MEMOSIM" run script
exits 1 "$MEMOSIM" run script --rtl "$wrong_chip"
has stdout "script:8: mismatch on I/O at cycle $((start + 3906)), 10.50 etu (3906 cycles) into the \
character that began at cycle $start: model: pulled low; RTL: released"
matches stdout "^FAIL: model and RTL differ after $((start + 3905)) cycles"
mv stdout first
exits 1 bash -c "$(sed -n 's/^To see it again: //p' first)"
same stdout first

# The ATR's four characters end 12 etu after the last one starts.
rst_high=$((atr_end + 1 - 4464 - 3 * 4836 - 1024))
echo '00 20 00 07 04 AA AA AA AA' >script
request=$((atr_end + 1 - 4464 + 5952 + 4 * 4464 + 2 * 5952 + 3 * 4464 + 4400))
differs 1 I/O $((rst_high + 1024))
differs 2 I/O $((rst_high + 500))
for variant in 3 4 5 6; do
  differs $variant EEPROM $request
done
for variant in 7 8; do
  differs $variant 'EEPROM port' $((request + 1))
  exits 1 "$MEMOSIM" run script --rtl "$wrong_chip" --rtl-variant $variant --sim rtl
  has stdout 'while the EEPROM is busy'
done
exits 1 "$MEMOSIM" run script --rtl "$wrong_chip" --rtl-variant 9
has stdout "the design calls \$finish at wrong_chip.sv:37"

# A chip that lets go of I/O only on a clock edge after RST has fallen.
printf '%s\n' 'cut reset 1030 rst' 'power on' >script
differs 10 I/O $((rst_high + 1030))
