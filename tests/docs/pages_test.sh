#!/usr/bin/env bash
# Every link of the manual leads somewhere, and every flag that it gives a command exists.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

has_heading() {
  sed -nE 's/^#+ //p' "$1" | tr -d '`,:.()/?'\' | tr 'A-Z ' 'a-z-' | grep -xF -- "$2" >/dev/null
}

commands='run|image|check|conform|tear|regress|merge|reader|pcscd|profile|prove|fpga|signoff'
for command in ${commands//|/ }; do "$MEMOSIM" "$command" --help >"$command.help"; done
for command in run regress; do "$MEMOSIM" $command --pcsc NAME --help >>$command.help; done

flags=0
for page in "$SOURCE_DIR"/README.md "$SOURCE_DIR"/docs/README.md "$SOURCE_DIR"/docs/*/*.md; do
  while IFS='#' read -r path anchor; do
    target=$(dirname "$page")/${path:-$(basename "$page")}
    [[ -e $target ]] || fail "$page links to $path"
    [[ -z $anchor ]] || has_heading "$target" "$anchor" || fail "$page links to $path#$anchor"
  done < <(grep -oP '\]\(\K(?!https?:)[^) ]+(?=\))' "$page")

  while read -r command rest; do
    while read -r flag; do
      grep -qE -- "^  $flag( |$)" "$command.help" || fail "$page: $command has no $flag"
      flags=$((flags + 1))
    done < <(grep -oP '(?<= |^)--(?!help)[a-z0-9-]+' <<<"$rest")
  done < <(grep -oP "(memosim |\`)\K($commands) [^\`#|&)]*" "$page")
done
((flags > 100)) || fail "only $flags flags were found"

for page in "$SOURCE_DIR"/docs/*/*.md; do
  has "$SOURCE_DIR/docs/README.md" "(${page#"$SOURCE_DIR"/docs/})"
done
