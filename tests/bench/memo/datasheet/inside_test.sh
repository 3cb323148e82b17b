#!/usr/bin/env bash
# With its EEPROM inside, a lawful chip has every reply judged, and a wrong one still fails.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
lives=(regress --count 30 --no-sweeps --shrink 0 --jobs 1 --limits datasheet --rtl "$1")

for door in '' '--eeprom-array cells'; do
  read -ra sight <<<"$door"
  FAULTS=inside=100 exits 0 "$MEMOSIM" "${lives[@]}" "${sight[@]}"
  lacks stdout 'not judged'
  # No status shows either of these.
  for fault in counter_leaks=1 ctc_backup_new=1; do
    FAULTS="inside=100 $fault" exits 1 "$MEMOSIM" "${lives[@]}" "${sight[@]}"
    matches stdout 'breaks the invariant (secrecy|atomic)'
  done
done

# A chip that gives up on a character costs replies, which the verdict counts, also after a merge.
export FAULTS='transmissions=2 rapid.transmissions=2'
exits 0 "$MEMOSIM" "${lives[@]}" --results given-up.jsonl
counted=$(grep -oE 'replies not judged after a character refused again and again: [0-9]+' stdout)
exits 0 "$MEMOSIM" merge given-up.jsonl
matches stdout "$counted(;|\$)"
