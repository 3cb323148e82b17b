#!/bin/bash
# The applet's images: kept whole, private, and refused with the cause.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
umask 022

exits 0 "$MEMOSIM" image new --card applet card.image
has card.image 'enc-key          404142434445464748494A4B4C4D4E4F'
echo 'applet pay pin=1111 result=declined' >pay.script
for _ in 1 2 3; do
  exits 0 "$MEMOSIM" run --card applet --image card.image --save card.image pay.script
done
echo reset >reset.script
exits 0 "$MEMOSIM" run --card applet --image card.image --save copy.image reset.script
same card.image copy.image
[[ $(stat -c %a card.image copy.image) == $'600\n600' ]] || fail 'a new image is not private'
chmod 640 copy.image
echo 'applet pay pin=1234 script=unblock' >unblock.script
exits 0 "$MEMOSIM" run --card applet --image copy.image --save copy.image unblock.script
matches copy.image '^pin-tries-left +03$'
[[ $(stat -c %a copy.image) == 640 ]] || fail "saving changed the owner's choice of mode"

exits 0 "$MEMOSIM" image show --card applet card.image
matches stdout '^atc +0003$'
has stdout 'the PIN is blocked'
has stdout '9643000000000001=SAMPLE'
lacks stdout 40414243
lacks stdout 241234
exits 0 "$MEMOSIM" image show --card applet card.image --json
has stdout '{"kind":"item","name":"atc","value":"00 03"}'
has stdout '{"kind":"item","name":"pin-block"}'

sed 's/^aid .*/aid A0 00 00 01 02/' card.image >other.image
printf '%s\n' 'applet award' '00 A4 04 00 07 F04C4F59414C01' 'expect 6A 82' >aid.script
exits 0 "$MEMOSIM" run --card applet --image other.image aid.script

# refused EDIT MESSAGE
refused() {
  sed "$1" card.image >bad.image
  exits 2 "$MEMOSIM" image show --card applet bad.image
  has stderr "$2"
}
refused '1s/1/2/' 'bad.image:1: format 2 needs a later memosim'
refused '1s/applet/gemclub/' 'is --card right?'
refused '2d' "bad.image:2: 'state' must come next"
refused '/^end/d' 'cut short'
refused '/^end/p' "nothing may follow 'end'"
refused '3p' 'bad.image:4: aid was given on line 3 already'
refused 's/^atc/act/' "no item 'act'"
refused 's/^atc .*/atc 01/' 'atc needs at least 2 bytes, not 1'
refused '/^modulus/d' 'modulus is missing'
refused '/^online-key /d' 'online-key is missing'
refused 's/^exponent .*/exponent 03/' 'bad.image:16: private-exponent makes no RSA key'
refused 's/^pin-tries-left .*/pin-tries-left 04/' 'above the limit'
