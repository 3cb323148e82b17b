#include "memosim/bench/memo/stimulus/values.h"

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/model/memo/eeprom.h"

static uint32_t one_bit(rng *random, unsigned first, unsigned last) {
  return 1U << rng_between(random, first, last);
}

uint8_t values_address(rng *random) {
  const unsigned area = rng_below(random, DATASHEET_AREA_COUNT);
  if (rng_percent(random, 25)) {
    return (uint8_t)rng_below(random, DATASHEET_WORDS);
  }
  return (uint8_t)(datasheet_area_first(area) + rng_below(random, datasheet_area_size(area)));
}

uint32_t values_forbidden_code(rng *random) {
  return DATASHEET_FORBIDDEN_CODES[rng_below(random, DATASHEET_FORBIDDEN_COUNT)];
}

static uint32_t usable_code(rng *random) {
  if (rng_percent(random, 40)) {
    return rng_word(random) % 0x7FFFFFFE + 1;
  }
  const uint32_t forbidden = values_forbidden_code(random);
  return forbidden ^ one_bit(random, 0, 30);
}

uint32_t values_wrong_code(rng *random, uint32_t right_code) {
  switch (RNG_CASE(random, 80, 8, 4, 8)) {
    case 0:
      return right_code ^ one_bit(random, 0, 31);
    case 1:
      return values_forbidden_code(random);
    case 2:
      return __builtin_bswap32(right_code);
    default:
      return rng_word(random);
  }
}

static uint32_t flag(rng *random) {
  switch (RNG_CASE(random, 40, 8, 22, 6, 18, 6)) {
    case 0:
      return 0;
    case 1:
      return 0xFF;
    case 2:
      return one_bit(random, 0, 7);
    case 3:
      return rng_between(random, 1, 0xFF);
    case 4: {
      const uint32_t open_part = rng_percent(random, 70) ? rng_between(random, 1, 0xFF) : 0;
      return open_part | one_bit(random, 8, 31);
    }
    default:
      return rng_word(random);
  }
}

static uint32_t ctc(rng *random) {
  const uint32_t top_bit = rng_word(random) & 0x80000000;
  const uint32_t bit = one_bit(random, 0, 30);
  switch (RNG_CASE(random, 20, 30, 40, 10)) {
    case 0:
      return top_bit | (0x7FFFFFFF - rng_below(random, 3));
    case 1:  // one bit short of the limit
      return top_bit | (0x7FFFFFFF ^ bit);
    case 2:  // the next count carries up to `bit`
      return (rng_word(random) & ~bit) | (bit - 1);
    default:
      return rng_word(random);
  }
}

// A cut erase leaves any pattern, and the low bits are never the chip's concern.
static uint32_t ratification_counter(rng *random) {
  const uint32_t attempts =
      rng_percent(random, 80) ? RNG_PICK(random, 0, 0, 0, 8, 12, 14) : rng_below(random, 16);
  return attempts << 28 | (rng_percent(random, 20) ? rng_word(random) >> 4 : 0);
}

uint32_t values_word_for(rng *random, uint8_t address) {
  if (address == DATASHEET_MODE_WORD) {
    const uint32_t mode_bits = RNG_PICK(random, DATASHEET_ISSUER_BITS, DATASHEET_USER_BITS);
    return mode_bits | rng_word(random) >> 2;
  }
  if (address == DATASHEET_ACCESS_WORD) {  // mostly with balances that can be updated
    return rng_percent(random, 40) ? rng_word(random) & 0xBBFFFFFF : rng_word(random);
  }
  if (datasheet_code_at(address) >= 0) {
    return usable_code(random);
  }
  if (datasheet_code_at(address - 1U) >= 0) {
    return ratification_counter(random);
  }
  if (datasheet_purse_at(address) >= 0 && address % PURSE_WORDS <= PURSE_FLAG) {
    return address % PURSE_WORDS <= PURSE_CTC_BACKUP ? ctc(random) : flag(random);
  }
  return rng_percent(random, 10) ? values_forbidden_code(random) : rng_word(random);
}

uint32_t values_eeprom_cycles(rng *random, bool rapid, const memo_figures *figures) {
  switch (rapid ? RNG_CASE(random, 30, 68, 0, 2, 0) : RNG_CASE(random, 15, 35, 25, 13, 12)) {
    case 0:
      return MEMO_EEPROM_MIN_CYCLES;
    case 1:
      return rng_between(random, MEMO_EEPROM_MIN_CYCLES, 80);
    case 2: {  // work of so many operations ends just as the reply may start
      const uint32_t operations = RNG_PICK(random, 1, 2, 3, 8, 13);
      const int64_t room = (int64_t)figures->at[0].turnaround - figures->at[0].first_operation -
                           figures->reply_gap + figures->operation_gap;
      const int64_t cycles = room / operations - figures->operation_gap - 1 + rng_below(random, 3);
      return cycles >= MEMO_EEPROM_MIN_CYCLES && cycles <= MEMO_EEPROM_MAX_CYCLES
                 ? (uint32_t)cycles
                 : MEMO_EEPROM_MIN_CYCLES;
    }
    case 3:
      return rng_between(random, 80, 1500);
    default:
      return MEMO_EEPROM_DEFAULT_CYCLES;
  }
}
