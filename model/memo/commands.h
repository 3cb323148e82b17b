// What the Memo's commands mean, apart from when anything happens.
// Each step fills in the exchange's reply and next phase, and may add to the EEPROM plan.
#ifndef MEMOSIM_MODEL_MEMO_COMMANDS_H
#define MEMOSIM_MODEL_MEMO_COMMANDS_H

#include "memosim/model/memo/memo.h"

enum { MEMO_HEADER_BYTES = 5, MEMO_WORD_BYTES = 4 };

void memo_answer_reset(memo_chip *chip);
void memo_answer_header(memo_chip *chip);
void memo_answer_data(memo_chip *chip);

// The rest of a Verify, once its attempt has been programmed.
void memo_answer_attempt(memo_chip *chip);

#endif
