#!/usr/bin/env bash
# Lawful chips are proved for any number of commands. Short EEPROM operations save time.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

for chip in rtl tests/chips/serial-memo/chip.f; do
  exits 0 "$MEMOSIM" prove --rtl "$SOURCE_DIR/$chip" --eeprom-cycles 16 --jobs 1 --json
  equal "$(jq -c 'select(.kind == "verdict") | [.proved, .closed]' stdout)" '[6,true]'
done
