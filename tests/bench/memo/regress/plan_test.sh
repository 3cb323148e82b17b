#!/usr/bin/env bash
# The verification plan names only checks and bins that exist, and leaves none of them out.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
plan=$SOURCE_DIR/docs/reference/verification-plan.md

rules() { "$MEMOSIM" "$1" --quick --sim model --json | jq -r 'select(.kind == "rule").id'; }
"$MEMOSIM" regress --count 1 --sim model --results one.jsonl >/dev/null
{
  rules conform | sed -E 's/^(standard|rapid)\.//; s/^/conform:/'
  rules tear | sed 's/^/tear:/'
  sed -n '/INVARIANT_NAMES.* = /,/;/p' "$SOURCE_DIR/bench/memo/scoreboard/scoreboard.c" |
    grep -o '"[a-z-]*"' | tr -d '"' | sed 's/^/invariant:/'
  sed -n 's/^\[\(.*\)\]$/proof:\1/p' "$SOURCE_DIR/rtl/formal/properties.toml"
  ctest --test-dir "$BUILD_DIR/tests/model/memo" --show-only=json-v1 | jq -r '"test:" + .tests[].name'
  jq -r 'select(.kind == "point") | "bins:" + .name' one.jsonl
} | sort -u >existing

# flaws PLAN: prints what it names in vain, then what it leaves out.
flaws() {
  # shellcheck disable=SC2016  # Markdown's backticks
  grep '^|' "$1" | grep -o '`[a-z]*:[^`]*`' | tr -d '`' | sed 's/\./\\./g; s/\*/.*/g' | sort -u >named
  while read -r pattern; do
    grep -qx -- "$pattern" existing || echo "no such thing: $pattern"
  done <named
  grep -vxf named existing | sed 's/^/not in the plan: /' || true
}

flaws "$plan" >found
[[ ! -s found ]] || fail "$(head -n 20 found)"

sed 's/conform:clock-stop/conform:clock-halt/' "$plan" >wrong.md
flaws wrong.md >found
has found 'no such thing: conform:clock-halt'
has found 'not in the plan: conform:clock-stop'
