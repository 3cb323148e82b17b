#!/usr/bin/env bash
# Under a Verilator that memosim was not built with, --rtl compiles that one's run-time library and
# keeps to the public eval(). This one is ours under another version number.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
export XDG_CACHE_HOME=$PWD/cache

mkdir -p root/bin
cp -rL "$(verilator --getenv VERILATOR_ROOT)/include" root
sed -i -E -e 's/(VERILATOR_VERSION ").*/\15.999"/' -e 's/(VERILATOR_VERSION_INTEGER ).*/\15999000/' \
  root/include/verilated_config.h
cat >root/bin/verilator <<END
#!/bin/sh
VERILATOR_ROOT='$PWD/root' exec '$(command -v verilator_bin)' "\$@"
END
# It keeps the preprocessed module, and does not optimise.
cat >root/bin/compiler <<END
#!/bin/sh
c++ "\$@" -O0 -save-temps=obj && { ! [ -f all.cpp ] || cat ./*all.ii >'$PWD/module.ii'; }
END
chmod +x root/bin/*

exits 0 env PATH="$PWD/root/bin:$PATH" CXX=compiler "$MEMOSIM" run \
  "$SOURCE_DIR/bench/examples/line-faults.script" --rtl "$SOURCE_DIR/rtl"
has stderr "compiling this Verilator's run-time library"
has stdout 'model and RTL in lockstep agreed'
has module.ii '(chip).eval()'
lacks module.ii '(chip).rootp'
