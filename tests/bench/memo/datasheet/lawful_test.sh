#!/usr/bin/env bash
# A chip that differs from ours only where the datasheet is silent passes by the datasheet.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
chip=(--sim rtl --rtl "$1")

# lawful COMMAND FAULTS: it fails our rulings, and the verdict says that that is all.
lawful() {
  FAULTS=$2 exits 0 "$MEMOSIM" "$1" --quick --limits datasheet "${chip[@]}"
  has stdout 'judged by the datasheet and ISO 7816-3 alone'
  FAULTS=$2 exits 1 "$MEMOSIM" "$1" --quick "${chip[@]}"
  has stdout 'only differs from our rulings'
  lacks stdout 'Source: datasheet'
  lacks stdout 'Source: ISO'
}

for faults in 'atr_cold=400 atr_warm=40000' atr_version=0xFF 'spacing=9000 repeat=20000' \
  'turnaround=100000 rapid.turnaround=113' 'transmissions=2 atr_transmissions=99' \
  'window_first=4092 window_last=4092' 'rapid.window_first=87 rapid.window_last=88' \
  'listen_received=4464 listen_sent=4170' switch_listen=5952 'rapid.sample1=1 rapid.sample3=7' \
  'slow_release=1 clocked_reset=1' 'refusals=4 bit_leak=1' null_bytes=2 single_acks=1 rapid_data=1 \
  late_errors=1; do
  lawful conform "$faults"
done
for faults in ctc_undone=1 last_denied=1 lazy_restore=1 'single_acks=1 null_bytes=1' \
  'atr_cold=40000 atr_warm=40000 spacing=30000 turnaround=100000'; do
  lawful tear "$faults"
done

# The scoreboard follows all of T=0 too, and a restore that waits for a command.
cat >life.script <<'END'
00 20 00 07 04 AA AA AA AA
80 40 00 3B 04
80 DE 00 04 04 00 00 00 80
80 BE 00 38 04
expect 69 82
reset
00 20 00 39 04 11 11 11 11
80 DE 00 0C 04 07 00 00 00
reset
80 BE 00 0C 04
expect 00 00 00 00 90 00
END
for faults in '' null_bytes=2 single_acks=1 rapid_data=1 lazy_restore=1 ctc_undone=1 first_op=3700; do
  FAULTS=$faults exits 0 "$MEMOSIM" run life.script --limits datasheet "${chip[@]}"
  has stdout '7 replies judged by the datasheet alone;'
done

# The reader follows a chip out of rapid mode, if that ends with emulation.
printf '%s\n' '00 20 00 07 04 AA AA AA AA' '80 40 00 3B 04' '00 20 00 3A 04 00 00 00 00' \
  '80 BE 00 00 04' 'expect AA FF FF FF 90 00' >emulation.script
for faults in '' slow_emulation=1; do
  FAULTS=$faults exits 0 "$MEMOSIM" run emulation.script --limits datasheet "${chip[@]}"
  has stdout '4 replies judged by the datasheet alone;'
done

# A spike on the idle line hides nothing, as the line shows whether the chip refused it.
read='80 BE 00 00 04'
printf '%s\n' 'io 1 30000' 'io 0 1' 'io 1 9000' "$read" >noise.script
exits 0 "$MEMOSIM" run noise.script --limits datasheet
has stdout '1 replies judged by the datasheet alone;'

# What follows an unlawful line is not judged, and the verdict says so.
printf '%s\n' 'io 1 30000' 'io 0 5000' 'io 1 9000' "$read" >noise.script
exits 1 "$MEMOSIM" run noise.script --limits datasheet
matches stdout '^EMPTY: .* 0 replies judged .* 1 not judged after a line held low'

# It is judged again once a whole command has gone as if nothing had happened.
printf '%s\n' "FF${read#80}" "$read" '80 BE 00 38 04' >noise.script
exits 0 "$MEMOSIM" run noise.script --limits datasheet "${chip[@]}"
matches stdout ' 1 replies judged .* 2 not judged after FF as the first byte'
FAULTS=issuer_reads=0x38 exits 1 "$MEMOSIM" run noise.script --limits datasheet "${chip[@]}"
has stdout 'invariant secrecy'

# A chip may give a character up after one repeat, or never.
printf '%s\n' "$read" 'fault refuse 2 2' "$read" >refused.script
FAULTS=transmissions=2 exits 0 "$MEMOSIM" run refused.script --limits datasheet "${chip[@]}"
has stdout '1 not judged after a character refused again and again'
FAULTS=transmissions=99 exits 0 "$MEMOSIM" conform --rules repeat-limit --limits datasheet "${chip[@]}"
has stdout 'EMV, which the datasheet cites, limits the repeats'
