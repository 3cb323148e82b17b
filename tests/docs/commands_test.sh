#!/usr/bin/env bash
# The commands of the README and of the manual's pages work, with each campaign cut short.
# shellcheck source=tests/docs/pages.sh
source "$SOURCE_DIR/tests/docs/pages.sh"

# These need hardware, a daemon, root, a capture or the reader's own files, or take minutes. Other
# tests run their like, and pages_test.sh checks their flags.
elsewhere='tutorial|install|fpga|pcsc|real-card|signoff|signoff-your-chip|mutation|prove|testbench'
elsewhere+='|designs|reader|check|sync-waves'

mkdir bin
install /dev/stdin bin/gtkwave <<<$'#!/bin/sh\ntest -s "$1"'
install /dev/stdin bin/memosim <<'END'
#!/usr/bin/env bash
arguments=()
while (($# > 0)); do
  case $1 in
    --count | --require | --shard) shift 2 ;;
    --quick) shift ;;
    *) arguments+=("$1") && shift ;;
  esac
done
case ${arguments[0]} in
  conform | tear) arguments+=(--quick) ;;
  regress) arguments+=(--count 2 --no-sweeps) ;;
  profile) arguments+=(--lives 1) ;;
  prove | check) arguments=("${arguments[0]}" --help) ;;
esac
exec "$MEMOSIM" "${arguments[@]}"
END
PATH=$PWD/bin:$PATH

pages=0
for page in "$SOURCE_DIR"/README.md "$SOURCE_DIR"/docs/*/*.md; do
  name=$(basename "$page" .md)
  commands_of "$page" >commands
  [[ -s commands && ! $name =~ ^($elsewhere)$ ]] || continue
  make_checkout "$name"
  ln -s "$PWD/bin/memosim" "$name/build/"
  ln -s bench/examples/personalise.script "$name/card.script"
  ln -s bench/examples/second-memo "$name/my-chip"
  ln -s rtl "$name/my-rtl"
  exits 0 env -C "$name" bash -ex ../commands
  pages=$((pages + 1))
done
((pages >= 15)) || fail "only $pages pages have commands"
