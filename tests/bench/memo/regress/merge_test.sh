#!/usr/bin/env bash
# A merge passes only if it has every life of one regression, once.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

shard() { "$MEMOSIM" regress --count 6 --no-sweeps --shrink 0 --shard "$1/3" --results "$2" "${@:3}" >/dev/null; }
refused() {
  exits 2 "$MEMOSIM" merge "${@:2}" --junit kept.xml
  has stderr "$1"
  [[ $(<kept.xml) == old ]] || fail 'the old report was touched'
}
echo old >kept.xml
for n in 1 2 3; do shard $n $n.jsonl; done

refused 'no file holds lives 3 to 4 of 6' 1.jsonl 3.jsonl
refused 'life 3 is in another file too' 1.jsonl 2.jsonl 2.jsonl 3.jsonl
shard 2 other.jsonl --seed 2
refused 'its --seed or --count' 1.jsonl other.jsonl 3.jsonl
shard 2 other.jsonl --sim model
refused 'its program, RTL or --sim' 1.jsonl other.jsonl 3.jsonl
shard 2 other.jsonl --rtl "$1" || true
refused 'its program, RTL or --sim' 1.jsonl other.jsonl 3.jsonl
head -n -1 2.jsonl >other.jsonl
refused 'its run did not finish' 1.jsonl other.jsonl 3.jsonl
sed 2d 2.jsonl >other.jsonl
refused 'other.jsonl:2: a life is missing' 1.jsonl other.jsonl 3.jsonl
sed '1s/"format":2/"format":3/' 2.jsonl >other.jsonl
refused 'later release' 1.jsonl other.jsonl 3.jsonl
echo '<testsuite/>' >report.xml
refused 'report.xml:1: ' report.xml

exits 0 "$MEMOSIM" merge 3.jsonl 1.jsonl 2.jsonl
mv stdout clean
{ printf '\xEF\xBB\xBF' && sed 's/$/\r/' 2.jsonl && echo; } >other.jsonl
exits 0 "$MEMOSIM" merge 1.jsonl other.jsonl 3.jsonl
same stdout clean

# The sweeps are shared out too, and none may be missing.
swept() { "$MEMOSIM" regress --count 6 --sim model "$@" >/dev/null; }
for n in 1 2 3; do swept --shard $n/3 --results $n.jsonl; done
grep -v '"kind":"sweep"' 2.jsonl >other.jsonl
refused 'a sweep is missing' 1.jsonl other.jsonl 3.jsonl
swept --shard 2/3 --no-sweeps --results other.jsonl
refused 'its sweeps are not' 1.jsonl other.jsonl 3.jsonl
exits 0 "$MEMOSIM" regress --sweep 1 --sim model --results other.jsonl
refused 'sweep 2 is in no file' other.jsonl

# A shard's failure fails the whole.
for n in 1 2 3; do shard $n $n.jsonl --rtl "$1" --rtl-variant 1 || true; done
exits 1 "$MEMOSIM" merge {1,2,3}.jsonl --junit all.xml
matches stdout '^FAIL: 6 of 6 lives'
has all.xml 'failures="6"'

# Results that were stored in format 1 must open in every later release.
exits 1 "$MEMOSIM" merge "$SOURCE_DIR/tests/bench/memo/regress/results_seeds/format-1.jsonl" --holes
has stdout 'life 2: mismatch on I/O at cycle 1425'
has stdout 'not hit: memo_rx.sv:9: toggle memo_rx.rapid_i'
has stdout 'functional coverage: 100.0%, 1 of 1 points'
matches stdout '^FAIL: 1 of 2 lives of seed 18446744073709551615 failed .* 30 commands, .* 301424 cycles'

# An endless file is refused at once.
exits 2 timeout 20 "$MEMOSIM" merge /dev/zero
has stderr '/dev/zero: not a plain file'
