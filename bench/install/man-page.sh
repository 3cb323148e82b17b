#!/usr/bin/env bash
# Prints the man page of the given memosim, made from its --help so that the two cannot differ.
set -euo pipefail
memosim=$1

as_roff() {
  sed -E -e 's/\\/\\e/g; s/-/\\-/g; s/^([.'\''])/\\\&\1/' \
    -e 's/^Usage: (.*)/.B \1/; s/^Options:$//; s/^$/.PP/' \
    -e 's/^  (\\-\\-[^ ]+( [^ ]+)?)  +(.*)/.TP\n.B \1\n\3/'
}

cat <<END
.TH MEMOSIM 1 "" "$("$memosim" --version)"
.SH NAME
memosim \\- co-simulate the GemClub-Memo smart card chip
.SH SYNOPSIS
.B memosim
.I COMMAND
.RI [ ARGUMENT ...]
.SH DESCRIPTION
A cycle-level C model of the chip runs in lockstep with Verilated RTL, while a model of the GemCore
reader drives the contacts.
.SH COMMANDS
END
for command in $("$memosim" --help | sed -nE 's/^  ([a-z-]+) .*/\1/p'); do
  echo ".SS $command"
  "$memosim" "$command" --help | as_roff | uniq
done
cat <<'END'
.SH EXIT STATUS
0 if all held; 1 after a mismatch, a failed expectation or a violation; 2 for bad usage or input.
.SH FILES
Under the installation prefix, share/doc/memosim holds the manual, and share/memosim the RTL and the
examples.
END
