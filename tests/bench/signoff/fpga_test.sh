#!/usr/bin/env bash
# An installed `memosim fpga` builds a card with any image for another board, and the design that it
# unpacks from the bitstream is that card.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

exits 0 cmake --install "$BUILD_DIR" --prefix "a prefix"
memosim="$PWD/a prefix/bin/memosim"
printf '%s\n' '00 20 00 07 04 AA AA AA AA' '80 DE 00 01 04 DE AD BE EF' >issue.script
exits 0 "$memosim" run issue.script --save card.hex
printf 'set_io %s %s\n' clk_i J3 rst_ni B1 vcc_ok_i B2 >board.pcf

exits 2 "$memosim" fpga card.hex
exits 2 "$memosim" fpga card.bin --device hx8k
has stderr 'give --pcf'
exits 2 "$memosim" fpga card.bin --device hx8k --pcf board.pcf
has stderr 'no set_io line for io'

echo 'set_io io C1' >>board.pcf
exits 0 "$memosim" fpga card.bin --device hx8k --pcf board.pcf --image card.hex --quick
matches stdout '^PASS: .* of 7,680 logic cells .* lived 2 lives'
exits 0 iceunpack card.bin card.asc
has card.asc '.device 8k'
printf '%s\n' '80 BE 00 01 04' 'expect DE AD BE EF 90 00' >read.script
exits 0 "$memosim" run read.script --rtl card.unpacked.v --limits datasheet --image card.hex
