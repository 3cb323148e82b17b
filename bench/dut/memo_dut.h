// The Memo under test: the model, the RTL, or both in lockstep.
#ifndef MEMOSIM_BENCH_DUT_MEMO_DUT_H
#define MEMOSIM_BENCH_DUT_MEMO_DUT_H

#include "memosim/bench/dut/lockstep.h"
#include "memosim/bench/support/options.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum dut_sim { SIM_DEFAULT, SIM_MODEL, SIM_RTL, SIM_BOTH } dut_sim;

// All zero is lockstep with the program's own RTL.
typedef struct dut_options {
  unsigned sim;  // a dut_sim
  const char *rtl_module;
  uint64_t rtl_variant;
  uint64_t rtl_random_seed;
  bool probed;  // no flag sets this: whoever draws waveforms does
} dut_options;

// --sim, --rtl, --rtl-variant, --rtl-random-init
extern const option_spec DUT_OPTIONS[];

typedef struct memo_dut {
  dut_sim sim;    // never SIM_DEFAULT
  lockstep pair;  // only the side that `sim` names runs
} memo_dut;

// A change that the bench makes to the EEPROM macro, on both sides alike.
typedef struct eeprom_change {
  enum { EEPROM_SET_WORD, EEPROM_SET_STUCK, EEPROM_SET_DURATION, EEPROM_SET_TEAR } kind;
  uint8_t address;
  uint32_t value;  // the word, its stuck bits, or D
  memo_tear tear;
} eeprom_change;

// The dut must not move afterwards. On failure there is nothing to close.
bool memo_dut_open(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                   error_text *error);
void memo_dut_close(memo_dut *dut);

ms_card memo_dut_card(memo_dut *dut);

// The model's if it runs, otherwise the RTL's.
const memo_eeprom *memo_dut_eeprom(const memo_dut *dut);

// Set a word only while the card is off: a chip may hold a copy of it.
void memo_dut_change(memo_dut *dut, const eeprom_change *change);

// True after a mismatch or a violation of the EEPROM port; `why` then explains it in a line.
bool memo_dut_failed(const memo_dut *dut, error_text *why);

// The model's state under "model", each EEPROM's port, and the RTL's signals if it has probes.
void memo_dut_visit_probes(const memo_dut *dut, probe_visitor *visit, void *context);

// Start one zeroed. It can be taken many times, and restored into any dut opened the same way.
typedef struct memo_dut_snapshot {
  lockstep pair;
  void *rtl_state;
  size_t rtl_size;
} memo_dut_snapshot;

void memo_dut_save(const memo_dut *dut, memo_dut_snapshot *snapshot);
void memo_dut_restore(memo_dut *dut, const memo_dut_snapshot *snapshot);
void memo_dut_snapshot_free(memo_dut_snapshot *snapshot);

// "the model", "the RTL" or "model and RTL in lockstep".
const char *dut_sim_description(dut_sim sim);

#ifdef __cplusplus
}
#endif
#endif
