#!/bin/bash
# A profile as people type and save it, and every bound on its figures.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

try() { exits "$1" "$MEMOSIM" regress --life 1 --sim model --profile p --results results; }

# reads_as SUMMARY: the file p
reads_as() {
  try 0
  equal "$(head -n 1 results | jq -r .profile)" "$1"
}

# refused TEXT MESSAGE
refused() {
  printf '%b\n' "$1" >p
  try 2
  has stderr "$2"
}

wanted='atr-delay 2000, atr-version 0x10, repeat-limit unlimited, standard.spacing 5208, rapid.turnaround 160'
printf '%s\n' 'memosim-profile 1' 'atr-delay 2000' 'atr-version 0x10 # ours is 01' \
  'repeat-limit unlimited' '' 'standard.spacing 5208' 'rapid.turnaround 160' >clean
cp clean p && reads_as "$wanted"
sed 's/$/\r/' clean | iconv -t UTF-16 >p && reads_as "$wanted"
sed -E 's/^([a-z.-]+) ([^ ]+).*/"\1","\2",,/' clean >p && reads_as "$wanted"
printf '%b' '\xef\xbb\xbfATR_DELAY = 2,000 cycles;\natr-version:10h\n\trepeat-limit\tUnlimited\n' \
  'standard.spacing;14 etu // slow\nrapid.turnaround,20 etu\nstandard.sample-1 136' >p
reads_as "$wanted"
echo 'memosim-profile 1' >p && reads_as 'our own figures'

refused '# nothing' 'p: the profile is empty'
refused 'memosim-profile 2' 'p:1: its format is that of a later release'
refused '\natr-dealy 2000' "p:2: 'atr-dealy' is no figure"
refused 'spacing 5208' 'write standard.spacing or rapid.spacing'
refused 'atr-delay' 'atr-delay has no value'
refused 'atr-delay 2.5' 'must be a whole number'
refused 'atr-delay 2000,5' 'must be a whole number'
refused 'atr-delay 2 000' "unexpected '000'"
refused 'atr-delay 2000 us' "unexpected 'us'"
refused 'atr-version 10' 'could be decimal or hexadecimal'
refused 'atr-delay 2000\natr-delay 3000' 'p:2: line 1 gave atr-delay another value'
refused 'rapid.sample-1 4\n# end' 'p:1: rapid.sample-2 is 4, but with rapid.sample-1 at 4'
refused 'rapid.window-last 97' 'rapid.listen-received is 98, but with rapid.window-last at 97'
refused 'rapid.listen-received 92' 'the model needs at least 93'
refused 'rapid.sample-3 8' 'the model needs at most 7'
refused 'operation-gap 30000' 'ISO 7816-3 allows a silence of at most 3571200'

# Each limit of the datasheet or ISO 7816-3, and the first value beyond it.
while read -r name limit beyond; do
  echo "$name $limit" >p
  try 0
  refused "$name $beyond" "p:1: $name is $beyond, but the datasheet and ISO 7816-3 ask for"
done <<'END'
atr-delay 400 399
atr-delay 40000 40001
repeat-limit 2 1
switch 5952 5953
standard.spacing 4836 4835
standard.repeat-delay 4836 4835
standard.turnaround 5952 5951
standard.turnaround 3571200 3571201
standard.window-first 4032 4031
standard.window-last 4163 4164
standard.listen-received 4464 4465
standard.listen-sent 4464 4465
standard.sample-2 184 185
standard.refusal-start 3906 3905
rapid.spacing 111 110
rapid.repeat-delay 111 110
rapid.turnaround 113 112
rapid.listen-received 113 114
rapid.listen-sent 111 112
END
refused 'rapid.window-first 95' 'ask for at most 94'
refused 'rapid.window-last 86' 'ask for at least 87'

# Every command refuses it before it runs anything.
echo 'power on' >script
exits 0 "$MEMOSIM" run script --sim model --vcd good.vcd
for command in 'run script' conform tear 'regress --print' 'reader --pty link' 'check good.vcd'; do
  # shellcheck disable=SC2086  # the command comes with its operands
  exits 2 "$MEMOSIM" $command --profile p </dev/null
  has stderr 'p:1: rapid.window-last is 86'
done
exits 2 "$MEMOSIM" run script --card gemclub --profile clean
has stderr 'takes no --profile'
exits 2 "$MEMOSIM" run script --profile clean --vcd clean
