#!/usr/bin/env bash
# The images of synchronous cards.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

# shows CARD LINES TEXT: the image with these lines is shown with that text.
shows() {
  printf 'sync-card 1 %s\n%b\nend\n' "$1" "$2" >card.image
  exits 0 "$MEMOSIM" image show card.image --card "$1"
  has stdout "$3"
}
shows gpm2k 'attempts 05' 'attempts left: 2'
shows gpm2k 'protection 00 7F' 'bytes protected: 9'
shows gpm8k 'memory @3FB CA FE' 'FF CA FE'
shows gpm896 'attempts F8 00' 'attempts left: 1'
shows gpm416 'fuse 00' 'fuse, blown'
shows gpm256 '' 'units left: 150'
shows gpm103 'counter 03 00 01 80 0F' 'units left: 8268'
shows gpm271 '' 'units left: 1000'
shows gam275 'counter 01 0F' 'not issued; attempts left for the transport code: 4'
shows gam326 'backup 00 10' 'unfinished carries: 1'
has stdout 'stand-in'
exits 0 "$MEMOSIM" image show card.image --card gam326 --json
[[ $(jq 'select(.name == "counter").units' stdout) == 1000 ]] || fail 'the JSON lacks the units'

# As Windows saves it.
printf '\r\n# mine\r\nSYNC-CARD 1 GPM2K\r\nCode\t0x12, 0x34, 0x56 # new\r\nEnd' | iconv -t UTF-16 >typed.image
exits 0 "$MEMOSIM" run - --card sle4442 --image typed.image <<<$'00 20 00 00 03 12 34 56\nexpect 90 00'

# Dumps of the memory, raw and as other tools print them.
for card in sle4442:256 24c04:512 sle4428:1024 sle4406:16; do
  /usr/bin/python3 -c "open('raw.dump', 'wb').write(bytes(i * 7 % 256 for i in range(${card#*:})))"
  od -A x -t x1z raw.dump >od.dump
  od -A n -v -t x1 raw.dump >bare.dump
  objcopy -I binary -O ihex raw.dump intel.dump
  for form in raw od bare intel; do
    exits 0 "$MEMOSIM" run - --card "${card%:*}" --image $form.dump <<<$'00 B0 00 08 03\nexpect 38 3F 46 90 00'
  done
done

refused() {
  printf '%b' "$1" >bad.image
  exits 2 "$MEMOSIM" image show bad.image --card gpm2k
  has stderr "$2"
}
head='sync-card 1 gpm2k\n'
refused '' 'bad.image:1: the image is empty'
refused 'card 1\n' 'bad.image:1: this is no image of a synchronous card'
refused 'FFFFFFFF\n' "ends after 4 bytes: this card's memory has 256"
refused '\0\1\0' 'a raw dump has 256 bytes, not 3'
refused ':0100000041BF\n' 'bad.image:1: this record of Intel HEX has a wrong length or checksum'
refused 'sync-card 2 gpm2k\nend\n' 'format 2 needs a later memosim'
refused 'sync-card 1 gpm8k\nend\n' "the image is of a 'gpm8k'"
refused "${head}memory 00\n" "bad.image:2: the image is cut short"
refused "${head}end\nmemory 00\n" "bad.image:3: nothing may follow 'end'"
refused "${head}key 00\nend\n" "bad.image:2: a gpm2k has no area 'key'; it has memory, attempts"
refused "${head}memory @100 00\nend\n" 'from @000 to @0FF'
refused "${head}memory @0FF 00 00\nend\n" 'takes 1 to 1 bytes here, not 2'
refused "${head}memory 00 00\nmemory @1 00\nend\n" "bad.image:3: 'memory' @001 is given twice"
refused "${head}attempts FF\nend\n" 'at most 07'
refused "${head}code 1G\nend\n" 'not hexadecimal'
