// The Memo under test: the model, the RTL, or both in lockstep.
#ifndef MEMOSIM_BENCH_MEMO_MEMO_DUT_H
#define MEMOSIM_BENCH_MEMO_MEMO_DUT_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/memo/inside/survey.h"
#include "memosim/bench/memo/inside/unseen.h"
#include "memosim/bench/memo/lockstep.h"
#include "memosim/bench/memo/profile/profile.h"
#include "memosim/bench/support/finding.h"

typedef struct memo_dut {
  dut_sim sim;                  // never SIM_DEFAULT
  lockstep pair;                // only the side that `sim` names runs
  const memo_figures *profile;  // as profile_in_force
  eeprom_sight sight;
  const eeprom_survey *survey;  // NULL for the model alone
  back_door door;
  unseen_chip unseen;
  // For an unseen chip: how often it has become a new card, and how to get another.
  uint64_t personalisations;
  dut_options options;
  void *factory_state;
  size_t factory_size;
} memo_dut;

// The dut must not move afterwards. On failure there is nothing to close.
bool memo_dut_open(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                   error_text *error);
void memo_dut_close(memo_dut *dut);

ms_card memo_dut_card(memo_dut *dut);

// The model's if it runs, otherwise the RTL's. Of a chip's own EEPROM it is the bench's view: see
// back_door.h and unseen.h.
const memo_eeprom *memo_dut_eeprom(const memo_dut *dut);

// Only while the card is off: a chip may hold a copy of the word.
void memo_dut_set_word(memo_dut *dut, unsigned address, uint32_t word);

// Whether a cut now would tear a word. Never, as far as the bench knows, if the EEPROM is unseen.
bool memo_dut_is_writing(memo_dut *dut);

// Fills in the `wanted` words, one bit for each, and returns those that it could see. An unseen
// chip is read in a copy, after a reset unless it is `at_rest` at standard speed. A code cannot be
// read, and counts as seen if the chip accepts the value in `words`, or that of its image.
uint64_t memo_dut_look(memo_dut *dut, uint64_t wanted, bool at_rest, uint32_t words[MEMO_WORDS]);

// Sets a field of the EEPROM macro on both sides alike.
#define MEMO_DUT_SET_EEPROM(dut, field, value) \
  ((dut)->pair.rtl.eeprom.field = (dut)->pair.model.eeprom.field = (value))

// True after a mismatch, a violation of the EEPROM port or a stop.
bool memo_dut_failed(const memo_dut *dut, finding *found);

// Start one zeroed. It can be taken many times, and restored into any dut opened the same way.
typedef struct memo_dut_snapshot {
  lockstep pair;
  back_door door;
  unseen_chip unseen;
  uint64_t personalisations;
  void *rtl_state;
  size_t rtl_size;
} memo_dut_snapshot;

void memo_dut_save(const memo_dut *dut, memo_dut_snapshot *snapshot);
void memo_dut_restore(memo_dut *dut, const memo_dut_snapshot *snapshot);
void memo_dut_snapshot_free(memo_dut_snapshot *snapshot);

#endif
