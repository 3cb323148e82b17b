#!/usr/bin/env bash
# By the datasheet, each wrong chip of the verification plan fails a check of its own row. The sweeps
# must do without the random lives, so that no catch is luck.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
set -f
chip=(--limits datasheet --sim rtl --rtl "$1" --jobs 1 --json)

# Each prints the checks that fail. It needs only the first few of regress, and hangs up on the rest.
failed_invariant() {
  "$MEMOSIM" regress --count 1 --shrink 0 "${chip[@]}" 2>stderr |
    jq -rn 'limit(3; inputs | select(.finding) | "invariant:" + .finding.check)' || true
}
failed_rules() {
  "$MEMOSIM" "$@" --quick "${chip[@]}" 2>stderr |
    jq -r --arg command "$1" 'select(.kind == "rule" and (.held | not)) |
      $command + ":" + (.id | sub("^(standard|rapid)\\."; ""))' || true
}

# caught CHECK...: the command of the first fails one of them.
caught() {
  local pattern found rules
  case $1 in
    invariant:*) failed_invariant ;;
    conform:*)
      rules=$(printf '%s\n' "$@" | sed -n 's/^conform://p' | paste -sd,)
      failed_rules conform --rules "$rules"
      ;;
    tear:*) failed_rules tear ;;
  esac >stdout
  while read -r found; do
    for pattern; do
      # shellcheck disable=SC2053  # it is a pattern
      [[ $found != $pattern ]] || return 0
    done
  done <stdout
  return 1
}

for command in conform tear; do
  FAULTS='' exits 0 "$MEMOSIM" $command --quick "${chip[@]}"
done
FAULTS='' exits 0 "$MEMOSIM" regress --count 100 "${chip[@]}"

tried=0
missed=()
while IFS='|' read -r _ _ checks faults _; do
  for FAULTS in $faults; do
    export FAULTS
    tried=$((tried + 1))
    # shellcheck disable=SC2086  # a list
    caught $checks || missed+=("$FAULTS ($(paste -sd' ' stdout))")
  done
done < <(grep -E '^\|[^|]*\|[^|]*\| `[a-z0-9_.]*=' "$SOURCE_DIR/docs/reference/verification-plan.md" | tr -d '`')
((${#missed[@]} == 0)) || fail "not caught by their rows: ${missed[*]}"
((tried > 90)) || fail "only $tried wrong chips were found in the plan"
