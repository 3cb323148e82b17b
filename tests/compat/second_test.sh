#!/usr/bin/env bash
# What the second release wrote or accepted: images, a profile, results, flags and testbenches.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
stored=$SOURCE_DIR/tests/compat/second

for card in gpm2k applet; do
  exits 0 "$MEMOSIM" run - --card $card --image "$stored/$card.image" --save copy-$card.image </dev/null
  [[ ! -s stderr ]] || fail "a warning for $card.image"
  same copy-$card.image "$stored/$card.image"
done
exits 0 "$MEMOSIM" run "$stored/gpm2k.script" --card gpm2k --save gpm2k.image
same gpm2k.image "$stored/gpm2k.image"
exits 0 "$MEMOSIM" run "$stored/applet-life.script" --card applet --image "$stored/applet-blank.image"
has stdout '29 of 29 expectations held'

# The profile delays the ATR, which rtl/ does not.
exits 0 "$MEMOSIM" run - --sim model --profile "$stored/chip.profile" <<<'reset'
exits 1 "$MEMOSIM" run - --profile "$stored/chip.profile" <<<'reset'
has stdout 'mismatch on I/O'

for name in shard-1 shard-2 failed; do gzip -dc "$stored/$name.jsonl.gz" >$name.jsonl; done
exits 0 "$MEMOSIM" merge shard-2.jsonl shard-1.jsonl
has stdout '136 commands, digest c3527a660edde5a8, 1084247 cycles; 209 of 209 directed sweeps passed'
# That release stored a failure as its sentence alone.
sentence=$(jq -r '.failure // empty' failed.jsonl)
exits 1 "$MEMOSIM" merge failed.jsonl --results again.jsonl
has stdout "life 1: $sentence"
exits 1 "$MEMOSIM" merge again.jsonl --json
equal "$(jq -r 'select(.kind == "failure") | .text + " " + .finding.source' stdout)" \
  "$sentence unrecorded"

while read -r command flag; do
  [[ -f $command.help ]] || "$MEMOSIM" "$command" --help >"$command.help"
  matches "$command.help" "^  $flag( |$)"
done <"$stored/flags.txt"

# Icarus cannot load a sanitized library.
[[ $1 == sanitized ]] && exit
read -ra arguments < <("$MEMOSIM" hdl icarus)
chip=$SOURCE_DIR/bench/examples/second-memo/rtl
for testbench in reader_tb chip_tb; do
  exits 0 iverilog "${arguments[@]}" -I "$chip" -y "$chip" "$stored/$testbench.v"
  exits 0 vvp a.out
  has stdout "$testbench.monitor: PASS"
done
