#!/usr/bin/env bash
# Each property is refuted on a chip with a rare bug, by a script that fails in `run`.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
# shellcheck source=tests/bench/memo/prove/rare_bugs.sh
source "$SOURCE_DIR/tests/bench/memo/prove/rare_bugs.sh"

# refutes VARIANT PROPERTY TEXT: TEXT is what the bug's script must have in it.
refutes() {
  rm -rf prove-failures
  exits 1 "$MEMOSIM" prove --rtl chip/chip.f --rtl-variant "$1" --eeprom-cycles 16 --jobs 1 --json
  jq --arg id "$2" 'select(.id == $id)' stdout >claim
  equal "$(jq -r .result claim)" refuted
  matches "prove-failures/$2.script" "$3"
  exits 1 bash -c "$(jq -r .command claim)"
}

# passes SCRIPT [OPTION...]: with no option, on the chip that has no bug.
passes() {
  exits 0 "$MEMOSIM" run "prove-failures/$1.script" --rtl chip/chip.f --limits datasheet "${@:2}"
}

refutes 1 codes ' 20 00 (07|39|3B) 04'
passes codes
[[ -s prove-failures/codes.html ]] || fail 'no page'
refutes 2 purse 'eeprom word 08 .2C4FFF'
passes purse
refutes 3 headers 'EF BE AD DE'
refutes 4 data 'DE 00 2B 04 11 EE FF C0'
refutes 5 secrecy '0D F0 0D 60'
passes secrecy-twin --rtl-variant 5
refutes 6 start-up 'tester power'
refutes 7 purse 0BADF00D
passes purse
refutes 8 codes '78 56 34 12'
