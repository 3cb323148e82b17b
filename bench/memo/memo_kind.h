// The Memo as a card kind.
#ifndef MEMOSIM_BENCH_MEMO_MEMO_KIND_H
#define MEMOSIM_BENCH_MEMO_MEMO_KIND_H

#include "memosim/bench/memo/memo_dut.h"
#include "memosim/bench/sim/card_kind.h"

// The `self` that it opens begins with a memo_dut, which is all that `halted` and `visit_probes`
// use.
extern const card_kind memo_card_kind;

// For code that serves only the Memo.
memo_dut *memo_of(const open_card *card);

// The words that it was opened with.
const uint32_t *memo_first_words(const open_card *card);

#endif
