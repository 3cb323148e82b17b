#!/usr/bin/env bash
# The tutorial's commands work as they stand, and print what it quotes.
# shellcheck source=tests/docs/pages.sh
source "$SOURCE_DIR/tests/docs/pages.sh"
page=$SOURCE_DIR/docs/start/tutorial.md

make_checkout .
ln -s "$MEMOSIM" build/memosim
commands_of "$page" >tutorial.sh
exits 0 bash -e tutorial.sh
# shellcheck disable=SC2016  # the backquotes are Markdown's
sed -n '/^```text/,/^```$/{/^```/!p}' "$page" >quoted
(($(wc -l <quoted) > 3)) || fail 'the page quotes too little'
while IFS= read -r line; do has stdout "$line"; done <quoted
same tutorial/my-chip/rtl/gcm_rights.v bench/examples/second-memo/rtl/gcm_rights.v
matches <(cat tutorial/regress-failures/*.html) may_update
