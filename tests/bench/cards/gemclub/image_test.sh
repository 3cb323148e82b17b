#!/bin/bash
# `image new`, `image show`, --image and --save.
# shellcheck source=tests/bench/cards/gemclub/gemclub.sh
source "$SOURCE_DIR/tests/bench/cards/gemclub/gemclub.sh"

show() {
  exits "$1" "$MEMOSIM" image show --card gemclub "${@:2}"
}

exits 0 "$MEMOSIM" image new --card gemclub sample.image
show 0 sample.image
has stdout 'GemClub 1K: 916 of 952 bytes free'
matches stdout '27 +ctc +5$'
matches stdout 'D0 +value +"TESTKEY1TESTKEY2"'
lacks stdout warning
show 0 "$EXAMPLES/gemclub-emv.image" --json
has stdout '{"kind":"card","variant":"emv","capacity":748,"free":648,"largest_free":648}'

# A card goes on from its image: points, CTC, attempts, keys and PIN.
play 0 --image sample.image --save card.image <"$EXAMPLES/gemclub-loyalty.script"
[[ $(stat -c %a sample.image card.image) == $'600\n600' ]] || fail 'a new image is not private'
play 0 --image card.image --save card.image <<'SCRIPT'
terminal key 2 "SHOPKEY1SHOPKEY2"
terminal key 3 0123456789ABCDEFFEDCBA9876543210
terminal use-rule 1 amount=1000 date=1999-01-01 with=key:2
terminal proof key:3
terminal read counter 13 balance=100 label="MILES"
terminal replay status=63C2
terminal verify pin "4321" status=63C2
SCRIPT
play 0 --image card.image <<'SCRIPT'
terminal verify pin "4321" status=63C1
terminal award 13 amount=1 date=1999-01-01 with=key:1 status=63C1
SCRIPT

# Version 1, with every notation and a gap, is read and written back unchanged.
every=$SOURCE_DIR/tests/bench/cards/gemclub/gemclub_image_seeds/every-notation
play 0 --image "$every" --save again.image <<'SCRIPT'
terminal verify pin "12 4"
80 CA 60 1E 05
expect 60 80 01 C1 A2 90 00
80 CA 73 01 06
expect 02 12 31 03 02 29 90 00
80 CA 75 01 02
expect 80 03 90 00
80 CA 90 10 08
expect 01 01 00 00 32 00 03 E8 90 00
80 CA 91 10 08
expect 02 1E FF FF FF 00 00 00 90 00
00 B2 02 0C 07
expect 61 20 23 20 62 3D 63 90 00
SCRIPT
same "$every" again.image
show 0 "$every"
has stdout '24 in one piece'
matches stdout 'attempts +0/15 +warning: blocked'
matches stdout 'proof-key +9 +warning: key 9 is missing'
matches stdout 'ctc +65535 +warning: exhausted'
play 0 --image "$every" <<<'terminal award 1 amount=1 date=2000-01-01 status=6F05'

sed 's/$/\r/' "$every" | iconv -t UTF-16 >windows.image
play 0 --image windows.image --save again.image </dev/null
same "$every" again.image

# refused SED_PROGRAM MESSAGE: the changed sample is refused, and nothing is saved.
refused() {
  sed "$1" sample.image >bad.image
  play 2 --image bad.image --save card.image </dev/null
  has stderr "bad.image:$2"
  same card.image kept.image
}
cp card.image kept.image
refused d '1: not a GemClub image'
refused '1s/1/2/' '1: format 2 needs a later memosim'
refused 's/1k/2k/' "2: the variant is 1k or emv, not '2k'"
refused /^serial/d "3: the line 'serial ...' must come here"
refused /^end/d '18: the image is cut short'
refused '/^end/a key 2' "20: nothing may follow 'end'"
refused 's/ctc=5/ctc=65536/' '12: ctc: '
refused 's/ctc=5/ctc 5/' "12: 'ctc' is neither a file nor NAME=VALUE"
refused 's/ctc=5/pin=1/' '12: pin is given twice'
refused 's/pin=0/pin=31/' '10: pin: a card cannot hold this value'
refused 's/ctc=5/issuer=00000000/' '12: issuer belongs at the top'
refused 's/KEY2//' '17: value: 16 bytes are needed, not 12'
refused 's|3/3|4/3|' '16: attempts: '
refused '/value=/d' '14: a key needs value='
refused '/^system/i counter 1' '6: the system file must come first'
refused '/^system/i gap 4' '7: the system file must come first'
refused '/^system/i read=free' "6: 'read' must follow its file's heading"
refused '/^end/i system' '19: system 1 is given twice'
refused '/^end/i gap 2' '19: a gap must be a multiple of 4'
refused '/^end/i records 1 size=920' "19: this file of 920 bytes does not fit in the card's 952"
refused '/^end/i records 1 size=12 record=01020304' "19: this record does not fit"
refused '/^end/i records 1 size=12 record=01 read=locked' "19: 'read' must follow"
refused '/^end/i rule 17 macro1=bypass' '19: the SFI'
refused '/^end/i counter 1 award-dates=1999-02-29..2000-01-01' '19: award-dates: 1999-02-29 is no'

exits 0 "$MEMOSIM" image new memo.image
show 2 memo.image
has stderr 'not a GemClub image'
