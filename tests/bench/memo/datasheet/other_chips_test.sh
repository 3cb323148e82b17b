#!/usr/bin/env bash
# Two designs that were written apart from ours pass every campaign in full.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

for chip in bench/examples/second-memo tests/chips/serial-memo; do
  for campaign in conform tear regress; do
    exits 0 "$MEMOSIM" $campaign --limits datasheet --rtl "$SOURCE_DIR/$chip"
    matches stdout '^PASS: '
  done
done

# This one begins the restore on emulation at the purse of its last write, and so may skip the other.
cp -r "$SOURCE_DIR/tests/chips/serial-memo" forgetful
sed -i "/emulating <= 1'b1;/{n;/purse <= 1'b1;/d}" forgetful/memo_chip.v
! cmp -s forgetful/memo_chip.v "$SOURCE_DIR/tests/chips/serial-memo/memo_chip.v" || fail 'no edit'
exits 1 "$MEMOSIM" regress --count 1 --shrink 0 --limits datasheet --rtl forgetful
has stdout 'purse 2 after the restore'
