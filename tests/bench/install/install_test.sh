#!/usr/bin/env bash
# An installed memosim works from any prefix, for its program, its libraries and a user's RTL.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

exits 0 cmake --install "$BUILD_DIR" --prefix first
mv first prefix
examples=$PWD/prefix/share/memosim/examples
has prefix/share/man/man1/memosim.1 '.B \-\-save FILE'
if grep -rlF -e "$SOURCE_DIR" -e "$BUILD_DIR" prefix --include='*.cmake' --include='*.pc'; then
  fail "the package points into the checkout"
fi

exits 0 cmake -S "$examples/c-program" -B by-cmake -DCMAKE_PREFIX_PATH="$PWD/prefix"
exits 0 cmake --build by-cmake
exits 0 by-cmake/read_word
has stdout 'AA FF FF FF 90 00'

PKG_CONFIG_PATH=$(dirname "$(find prefix -name memosim.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs memosim)
exits 0 cc "$examples/c-program/read_word.c" "${flags[@]}" -o by-pkg-config
exits 0 ./by-pkg-config
has stdout 'AA FF FF FF 90 00'

# Each public header stands alone. SystemC's have an example of their own.
while read -r header; do
  exits 0 cc -std=c11 -Wall -Werror -fsyntax-only -Iprefix/include -xc "$header"
done < <(find prefix/include -name '*.h' -not -path '*/systemc/*')

cp -r prefix/share/memosim/rtl mine
sed -i 's/Turnaround = 5952/Turnaround = 5953/' mine/memo_timing_pkg.sv
exits 0 cmake -S "$examples/own-rtl" -B chip -DCMAKE_PREFIX_PATH="$PWD/prefix" -DRTL=mine
exits 0 cmake --build chip
exits 0 prefix/bin/memosim run "$examples/block-code.script"
exits 1 prefix/bin/memosim run "$examples/block-code.script" --rtl chip/chip.so
has stdout 'mismatch on I/O'
