// The order of EEPROM operations for each kind of write: the anti-withdrawal mechanism.
// No plan reads a word that it has already written, so all its data is known at the outset.
#ifndef MEMOSIM_MODEL_MEMO_PLANS_H
#define MEMOSIM_MODEL_MEMO_PLANS_H

#include "memosim/model/memo/state.h"

// Each of these adds to the plan. `purse` is the address of a CTC.
void memo_plan_erase(memo_plan *plan, unsigned address);
void memo_plan_program(memo_plan *plan, unsigned address, uint32_t bits);
void memo_plan_write(memo_plan *plan, unsigned address, uint32_t value);
void memo_plan_first_word(memo_plan *plan, const uint32_t *words, unsigned purse, uint32_t value);
void memo_plan_second_word(memo_plan *plan, unsigned purse, uint32_t value);
void memo_plan_restore(memo_plan *plan, const uint32_t *words);

#endif
