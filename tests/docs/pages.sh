# shellcheck shell=bash
# Runs the commands of the manual's pages.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

# commands_of PAGE: its indented blocks that start with a command, as one script.
# A line that ends in "# fails" must exit with status 1.
commands_of() {
  awk '/^```/ { fenced = !fenced }
    fenced || !/^    / { in_block = 0; next }
    !in_block { in_block = 1
      wanted = /^    ((build\/)?memosim|\.\/run|printf|cat|sed|mkdir|iverilog|verilator) |^    [a-z]+=/ }
    wanted { print substr($0, 5) }' "$1" |
    sed -E 's/^(.*[^ ]) +# fails$/(set +e; \1; (($? == 1)))/'
}

# Makes a folder look like a built checkout.
make_checkout() {
  mkdir -p "$1/build"
  ln -s "$SOURCE_DIR"/{bench,rtl,tests} "$1"
  install /dev/stdin "$1/run" <<<'#!/bin/sh'
}
