// The Memo under test: the model, the RTL, or both in lockstep.
#ifndef MEMOSIM_BENCH_MEMO_MEMO_DUT_H
#define MEMOSIM_BENCH_MEMO_MEMO_DUT_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/memo/inside/sight.h"
#include "memosim/bench/memo/lockstep.h"
#include "memosim/bench/memo/profile/profile.h"

typedef struct memo_dut {
  dut_sim sim;                  // never SIM_DEFAULT
  lockstep pair;                // only the side that `sim` names runs
  const memo_figures *profile;  // as profile_in_force
  eeprom_sight sight;
  uint64_t
      personalisations;  // unseen: how often the chip has become a new card, the first included
} memo_dut;

// The dut must not move afterwards. On failure there is nothing to close.
bool memo_dut_open(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                   error_text *error);
void memo_dut_close(memo_dut *dut);

ms_card memo_dut_card(memo_dut *dut);

// The model's if it runs, otherwise the RTL's.
const memo_eeprom *memo_dut_eeprom(const memo_dut *dut);

// Sets a field of the EEPROM macro on both sides alike. Set a word only while the card is off: a
// chip may hold a copy of it.
#define MEMO_DUT_SET_EEPROM(dut, field, value) \
  ((dut)->pair.rtl.eeprom.field = (dut)->pair.model.eeprom.field = (value))

// True after a mismatch, a violation of the EEPROM port or a stop; `why` then explains it in a
// line.
bool memo_dut_failed(const memo_dut *dut, error_text *why);

// Start one zeroed. It can be taken many times, and restored into any dut opened the same way.
typedef struct memo_dut_snapshot {
  lockstep pair;
  void *rtl_state;
  size_t rtl_size;
} memo_dut_snapshot;

void memo_dut_save(const memo_dut *dut, memo_dut_snapshot *snapshot);
void memo_dut_restore(memo_dut *dut, const memo_dut_snapshot *snapshot);
void memo_dut_snapshot_free(memo_dut_snapshot *snapshot);

#endif
