# shellcheck shell=bash
# What the tests of conform and tear share. Their first argument is faulty_chip.so.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
faulty_chip=$1
shown=()

# reproduces RULE: its script fails on the chip that was tested, and passes on a good one.
reproduces() {
  local again
  again=$(grep -A1 "^$1: " report | sed -n 's/^  To see it again: //p')
  [[ -n $again ]] || fail "$FAULTS: no command for $1"
  eval "exits 1 $again --quiet"
  mv stdout reproduced
  exits 0 "$MEMOSIM" run "scripts/$1.script" --sim model --quiet
}

# breaks COMMAND FAULTS RULES [ALSO]: on a chip with these faults, the RULES fail with scripts that
# show it, and no rule fails but those and the ones that match a pattern in ALSO.
breaks() {
  local rule pattern allowed rules others
  export FAULTS=$2
  read -ra rules <<<"$3"
  read -ra others <<<"$3 ${4:-}"
  # shellcheck disable=SC2086  # the command comes with its options
  exits 1 "$MEMOSIM" $1 --sim rtl --rtl "$faulty_chip" --jobs 1 --scripts scripts
  mv stdout report
  while read -r rule; do
    allowed=false
    for pattern in "${others[@]}"; do
      # shellcheck disable=SC2053  # it is a pattern
      [[ $rule != $pattern ]] || allowed=true
    done
    $allowed || fail "$FAULTS: $(grep "^$rule: " report)"
  done < <(sed -n 's/^  To see it again: .* scripts\/\(.*\)\.script .*/\1/p' report)
  for rule in "${rules[@]}"; do
    reproduces "$rule"
    shown+=("$rule")
  done
}

# every_rule_was_shown COMMAND: on the chip with no fault all rules hold, and each has failed.
every_rule_was_shown() {
  FAULTS='' exits 0 "$MEMOSIM" "$1" --quick --json --sim rtl --rtl "$faulty_chip"
  jq -r 'select(.kind == "rule").id' stdout | sort >rules
  printf '%s\n' "${shown[@]}" | sort -u >failed
  same rules failed
}
