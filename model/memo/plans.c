#include "memosim/model/memo/plans.h"

#include "memosim/model/memo/map.h"

void memo_plan_erase(memo_plan *plan, unsigned address) {
  plan->ops[plan->count++] = (memo_eeprom_op){.address = (uint8_t)address};
}

void memo_plan_program(memo_plan *plan, unsigned address, uint32_t bits) {
  plan->ops[plan->count++] = (memo_eeprom_op){true, (uint8_t)address, bits};
}

void memo_plan_write(memo_plan *plan, unsigned address, uint32_t value) {
  memo_plan_erase(plan, address);
  memo_plan_program(plan, address, value);
}

void memo_plan_first_word(memo_plan *plan, const uint32_t *words, unsigned purse, uint32_t value) {
  const uint32_t *old = words + purse;
  memo_plan_write(plan, purse + MEMO_CTC_BACKUP, old[MEMO_CTC]);
  memo_plan_program(plan, purse + MEMO_CTC_FLAG, MEMO_FLAG_MASK);
  memo_plan_write(plan, purse + MEMO_CTC, old[MEMO_CTC] + 1);  // below its limit: bit 31 stays
  memo_plan_erase(plan, purse + MEMO_CTC_FLAG);
  if (memo_flag_of(old[MEMO_BALANCE_FLAG]) != MEMO_FLAG_OPEN) {
    memo_plan_write(plan, purse + MEMO_BALANCE_B1, old[MEMO_BALANCE_A1]);
    memo_plan_write(plan, purse + MEMO_BALANCE_B2, old[MEMO_BALANCE_A2]);
    memo_plan_program(plan, purse + MEMO_BALANCE_FLAG, MEMO_FLAG_MASK);
  }
  memo_plan_write(plan, purse + MEMO_BALANCE_A1, value);
}

void memo_plan_second_word(memo_plan *plan, unsigned purse, uint32_t value) {
  memo_plan_write(plan, purse + MEMO_BALANCE_A2, value);
  memo_plan_erase(plan, purse + MEMO_BALANCE_FLAG);
}

void memo_plan_restore(memo_plan *plan, const uint32_t *words) {
  for (unsigned number = 1; number <= MEMO_PURSES; number++) {
    const unsigned purse = memo_purse_address(number);
    const uint32_t *old = words + purse;
    if (memo_flag_of(old[MEMO_CTC_FLAG]) == MEMO_FLAG_OPEN) {
      memo_plan_write(plan, purse + MEMO_CTC, old[MEMO_CTC_BACKUP]);
      memo_plan_erase(plan, purse + MEMO_CTC_FLAG);
    }
    if (memo_flag_of(old[MEMO_BALANCE_FLAG]) == MEMO_FLAG_OPEN) {
      memo_plan_write(plan, purse + MEMO_BALANCE_A1, old[MEMO_BALANCE_B1]);
      memo_plan_write(plan, purse + MEMO_BALANCE_A2, old[MEMO_BALANCE_B2]);
      memo_plan_erase(plan, purse + MEMO_BALANCE_FLAG);
    }
  }
}
