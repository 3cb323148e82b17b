# shellcheck shell=bash
# The example platform, and its waveform as `memosim check` reads it.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

exits 0 "$BUILD_DIR/systemc_platform" contacts
matches stdout 'power up +00 3B 02 53 01$'
matches stdout 'read +00 78 56 34 12 90 00$'
has stdout "word 10 holds 12345678"
