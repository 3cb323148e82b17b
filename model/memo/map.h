// The Memo's memory map and access conditions.
#ifndef MEMOSIM_MODEL_MEMO_MAP_H
#define MEMOSIM_MODEL_MEMO_MAP_H

#include "memosim/model/memo/state.h"

enum {
  MEMO_MODE_ADDRESS = 0x04,
  MEMO_ACCESS_ADDRESS = 0x05,
  MEMO_CODES = 3,
  MEMO_PURSES = 2,
};

// A purse is a CTC and its balance: eight words, at these offsets.
enum {
  MEMO_CTC,
  MEMO_CTC_BACKUP,
  MEMO_CTC_FLAG,
  MEMO_BALANCE_FLAG,
  MEMO_BALANCE_A1,
  MEMO_BALANCE_B1,
  MEMO_BALANCE_A2,
  MEMO_BALANCE_B2,
};

#define MEMO_CTC_MASK 0x7FFFFFFFU
#define MEMO_COUNTER_MASK 0xF0000000U
#define MEMO_FLAG_MASK 0x000000FFU

typedef enum memo_area_kind {
  MEMO_AREA_MANUFACTURER,
  MEMO_AREA_ISSUER,
  MEMO_AREA_PROTECTED,  // the access conditions too
  MEMO_AREA_CODE,       // its ratification counter is the next word
  MEMO_AREA_COUNTER,
  MEMO_AREA_CTC,
  MEMO_AREA_BALANCE,
  MEMO_AREA_USER,
} memo_area_kind;

typedef struct memo_area {
  uint8_t first;
  uint8_t last;
  memo_area_kind kind;
  uint8_t number;  // as in the name: CSC 0..2, and 1..2 for the rest
  const char *name;
} memo_area;

typedef enum memo_flag { MEMO_FLAG_IDLE, MEMO_FLAG_OPEN, MEMO_FLAG_CORRUPT } memo_flag;

// `address` must be below MEMO_WORDS.
const memo_area *memo_area_of(uint8_t address);
uint8_t memo_purse_address(unsigned number);

memo_mode memo_mode_of(uint32_t mode_word);
memo_flag memo_flag_of(uint32_t flag_word);
bool memo_code_is_forbidden(uint32_t code);

bool memo_acts_as_user(const memo_security *security);
bool memo_has_code(const memo_security *security, unsigned number);
bool memo_may_read(const memo_security *security, uint8_t address);
bool memo_may_update(const memo_security *security, uint8_t address);

#endif
