#include "memosim/model/memo/map.h"

#include <string.h>

#include "memosim/model/memo/memo.h"

static const memo_area AREAS[] = {
    {0x00, 0x00, MEMO_AREA_MANUFACTURER, 0, "Manufacturer area"},
    {0x01, 0x04, MEMO_AREA_ISSUER, 0, "Issuer area"},
    {0x05, 0x05, MEMO_AREA_PROTECTED, 0, "Access conditions and protected area"},
    {0x06, 0x06, MEMO_AREA_CODE, 0, "CSC 0"},
    {0x07, 0x07, MEMO_AREA_COUNTER, 0, "CSC 0 ratification counter"},
    {0x08, 0x0A, MEMO_AREA_CTC, 1, "CTC 1"},
    {0x0B, 0x0F, MEMO_AREA_BALANCE, 1, "Balance 1"},
    {0x10, 0x1F, MEMO_AREA_USER, 1, "User area 1"},
    {0x20, 0x22, MEMO_AREA_CTC, 2, "CTC 2"},
    {0x23, 0x27, MEMO_AREA_BALANCE, 2, "Balance 2"},
    {0x28, 0x37, MEMO_AREA_USER, 2, "User area 2"},
    {0x38, 0x38, MEMO_AREA_CODE, 1, "CSC 1"},
    {0x39, 0x39, MEMO_AREA_COUNTER, 1, "CSC 1 ratification counter"},
    {0x3A, 0x3A, MEMO_AREA_CODE, 2, "CSC 2"},
    {0x3B, 0x3B, MEMO_AREA_COUNTER, 2, "CSC 2 ratification counter"},
    {0x3C, 0x3F, MEMO_AREA_PROTECTED, 0, "Protected area"},
};

// Each purse and its user area have one half of the access byte.
enum { PURSE_READ_GUARDED = 8, PURSE_LOCKED = 4, USER_READ_GUARDED = 2, USER_LOCKED = 1 };

const memo_area *memo_area_of(uint8_t address) {
  const memo_area *area = AREAS;
  while (address > area->last) {
    area++;
  }
  return area;
}

uint8_t memo_purse_address(unsigned number) {
  return number == 1 ? 0x08 : 0x20;
}

void memo_sample_words(uint32_t words[MEMO_WORDS]) {
  memset(words, 0, MEMO_WORDS * sizeof *words);
  words[0x00] = 0xFFFFFFAA;
  words[MEMO_MODE_ADDRESS] = 0x40000000;
  words[0x06] = 0xAAAAAAAA;
  words[0x38] = 0x11111111;
  words[0x3A] = 0x22222222;
}

memo_mode memo_mode_of(uint32_t mode_word) {
  static const memo_mode modes[] = {MEMO_MODE_BLOCKED, MEMO_MODE_ISSUER, MEMO_MODE_USER,
                                    MEMO_MODE_BLOCKED};
  return modes[mode_word >> 30];
}

memo_flag memo_flag_of(uint32_t flag_word) {
  if (flag_word == 0) {
    return MEMO_FLAG_IDLE;
  }
  return (flag_word & ~MEMO_FLAG_MASK) == 0 ? MEMO_FLAG_OPEN : MEMO_FLAG_CORRUPT;
}

bool memo_code_is_forbidden(uint32_t code) {
  return code == 0x00000000 || code == 0x80000000 || code == 0x7FFFFFFF || code == 0xFFFFFFFF;
}

bool memo_acts_as_user(const memo_security *security) {
  return security->mode == MEMO_MODE_USER || security->mode == MEMO_MODE_EMULATED;
}

bool memo_has_code(const memo_security *security, unsigned number) {
  return (security->presented >> number & 1) != 0;
}

static bool access_bit(const memo_security *security, const memo_area *area, unsigned bit) {
  return (security->access_bits & (area->number == 1 ? bit << 4 : bit)) != 0;
}

bool memo_may_read(const memo_security *security, uint8_t address) {
  const memo_area *area = memo_area_of(address);
  const bool user = memo_acts_as_user(security);
  const bool has_own_code = memo_has_code(security, area->number);
  switch (area->kind) {
    case MEMO_AREA_CODE:
      return !user && has_own_code;
    case MEMO_AREA_CTC:
    case MEMO_AREA_BALANCE:
      return !user || has_own_code || !access_bit(security, area, PURSE_READ_GUARDED);
    case MEMO_AREA_USER:
      return !user || has_own_code || !access_bit(security, area, USER_READ_GUARDED);
    default:
      return true;
  }
}

bool memo_may_update(const memo_security *security, uint8_t address) {
  const memo_area *area = memo_area_of(address);
  if (area->kind == MEMO_AREA_MANUFACTURER || area->kind == MEMO_AREA_COUNTER) {
    return false;
  }
  if (!memo_acts_as_user(security)) {
    return memo_has_code(security, 0);
  }
  const bool has_own_code = memo_has_code(security, area->number);
  switch (area->kind) {
    case MEMO_AREA_PROTECTED:
    case MEMO_AREA_CODE:
      return has_own_code;
    case MEMO_AREA_BALANCE:  // its first word is the flag
      return address != area->first && has_own_code && !access_bit(security, area, PURSE_LOCKED);
    case MEMO_AREA_USER:
      return has_own_code && !access_bit(security, area, USER_LOCKED);
    default:
      return false;
  }
}
