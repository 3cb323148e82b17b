#!/usr/bin/env bash
# Each layer of bench/ sees the one below it and not the one above, and sim/ knows no card.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"

# compiles STATUS LAYER HEADER: a file that includes the header, with the flags of the layer.
compiles() {
  local flags
  mapfile -t flags < <(jq -r --arg folder "/bench/$2/" \
    'first(.[] | select(.file | contains($folder) and endswith(".c") and (contains("/tests/") | not)))
     .command | splits(" +") | select(startswith("-I"))' "$BUILD_DIR/compile_commands.json")
  echo "#include \"memosim/$3\"" >planted.c
  exits "$1" cc -fsyntax-only "${flags[@]}" planted.c
  [[ $1 == 0 ]] || has stderr "memosim/$3: No such file"
}

compiles 0 support bench/support/error.h
compiles 1 support bench/design/design.h
compiles 0 design bench/support/error.h
compiles 1 design bench/engines/dut_options.h
compiles 0 engines bench/design/design.h
compiles 1 engines bench/sim/card_kind.h
compiles 0 sim bench/support/error.h
compiles 1 sim bench/memo/memo_kind.h
compiles 1 sim model/memo/memo.h
compiles 1 sim waves/sync/monitor.h
compiles 0 memo bench/sim/card_kind.h
compiles 1 memo bench/commands/command.h
compiles 0 cards bench/sim/card_kind.h
compiles 1 cards bench/memo/memo_kind.h
compiles 1 cards bench/commands/command.h
compiles 0 commands bench/memo/memo_kind.h

# A relative path would get round all that.
exits 1 grep -rnE '#include ["<][^">]*\.\./' "$SOURCE_DIR"/{bench,drivers,model,waves}
