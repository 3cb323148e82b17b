// The state of model and RTL as signals, for waveforms.
#ifndef MEMOSIM_BENCH_MEMO_MEMO_PROBES_H
#define MEMOSIM_BENCH_MEMO_MEMO_PROBES_H

#include "memosim/bench/memo/memo_dut.h"
#include "memosim/bench/sim/card_kind.h"

// The scopes "model" and "rtl", as far as the dut has them, and in lockstep both sides' drives.
void memo_probes_visit(const memo_dut *dut, card_probe_visitor *visit, void *context);

#endif
