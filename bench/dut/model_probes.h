// The model's state as signals, for waveforms.
#ifndef MEMOSIM_BENCH_DUT_MODEL_PROBES_H
#define MEMOSIM_BENCH_DUT_MODEL_PROBES_H

#include "memosim/bench/dut/rtl_core.h"
#include "memosim/model/memo/memo.h"

void model_probes_visit(const memo_chip *chip, probe_visitor *visit, void *context);
void eeprom_probes_visit(const memo_eeprom *eeprom, const char *scope, probe_visitor *visit,
                         void *context);

#endif
