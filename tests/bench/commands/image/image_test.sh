#!/usr/bin/env bash
# image new and image show, and images as people save them.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

exits 0 "$MEMOSIM" image new card.hex
exits 0 "$MEMOSIM" image show card.hex
has stdout '04  40000000  issuer mode'
lacks stdout warning
mv stdout clean

cat >read.v <<'END'
module read;
  reg [31:0] words[0:63];
  initial begin $readmemh("card.hex", words); $display("%h %h %h", words[0], words[58], words[63]); end
endmodule
END
iverilog -o read read.v
exits 0 vvp read
[[ $(cat stdout) == 'ffffffaa 22222222 00000000' ]] || fail "Verilog reads the image otherwise"

sed 's/$/\r/' card.hex >crlf
{ printf '\xEF\xBB\xBF' && cat crlf; } >bom
iconv -t UTF-16 crlf >utf16
iconv -t UTF-16BE card.hex >utf16be
{ printf '// carte d\xE9mo\n' && cat card.hex; } >latin1
sed 's/ /\t/; s/^/\xC2\xA0/' card.hex >spaces
tr 'A-F' 'a-f' <card.hex >lower
sed -E 's/^(..)(..)(..)(..) \/\//\1:\2:\3:\4 \/\//' card.hex >colons
sed -E 's/^([0-9A-F]{2})(..)(..)(..)/0x\1, 0x\2, 0x\3, 0x\4/' card.hex >c-array
{ printf '/* a block\n   comment */\n\n' && head -c -1 card.hex; } >block
for variant in crlf bom utf16 utf16be latin1 spaces lower colons c-array block; do
  exits 0 "$MEMOSIM" image show $variant
  same stdout clean
done

refused() {
  exits 2 "$MEMOSIM" image show bad.hex
  has stderr "$1"
}
head -n 64 card.hex >bad.hex && refused 'bad.hex:64: the file ends after 63 words'
{ cat card.hex && echo 00000000; } >bad.hex && refused 'bad.hex:66: a 65th word'
sed '8s/AAAAAAAA/AAAAAAA/' card.hex >bad.hex && refused 'bad.hex:8: word 06 must be 8 hex digits'
sed '8s/AAAAAAAA/AAAAAAAG/' card.hex >bad.hex && refused 'bad.hex:8: word 06'
rm bad.hex && refused 'bad.hex: cannot read'

sed '13s/^00000000/000000FF/; 36s/^00000000/00000100/; 8s/^AAAAAAAA/80000000/' card.hex >risky.hex
exits 0 "$MEMOSIM" image show risky.hex
has stdout 'warning: word 0B, Balance 1: the flag is open'
has stdout 'warning: word 22, CTC 2: the flag is corrupt'
has stdout 'warning: word 06, CSC 0: a forbidden value'
exits 0 "$MEMOSIM" image show risky.hex --json
[[ $(jq -sc 'map(select(.warning).address)' stdout) == '[6,11,34]' ]] || fail "JSON warnings"

cp risky.hex kept.hex
exits 2 "$MEMOSIM" image new risky.hex
same risky.hex kept.hex
exits 0 "$MEMOSIM" image new risky.hex --force
same risky.hex card.hex
exits 0 "$MEMOSIM" image new card.hex

# The help names the kinds that are registered.
for command in image run; do
  exits 0 "$MEMOSIM" $command --help
  matches stdout '--card KIND .*memo \(the default\), applet, gemclub'
done
