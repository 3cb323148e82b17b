#include "memosim/model/iso7816/atr.h"

enum { LETTERS = 4, GLOBAL_PROTOCOL = 15 };

// One group of interface bytes, TAi to TDi.
typedef struct byte_group {
  int bytes[LETTERS];
  size_t end;  // the offset after its last announced byte
} byte_group;

// `presence` is T0 or the TD before the group.
static byte_group read_group(const uint8_t *bytes, size_t length, size_t offset, int presence) {
  byte_group group = {.end = offset};
  for (unsigned letter = 0; letter < LETTERS; letter++) {
    const bool announced = (presence & (0x10 << letter)) != 0;
    group.bytes[letter] = announced && group.end < length ? bytes[group.end] : MS_ATR_ABSENT;
    group.end += announced;
  }
  return group;
}

int ms_atr_interface_byte(const uint8_t *bytes, size_t length, ms_atr_letter letter,
                          unsigned group) {
  int presence = length >= 2 ? bytes[1] : MS_ATR_ABSENT;
  size_t offset = 2;
  for (unsigned number = 1; presence != MS_ATR_ABSENT; number++) {
    const byte_group read = read_group(bytes, length, offset, presence);
    if (number == group) {
      return read.bytes[letter];
    }
    presence = read.bytes[MS_ATR_TD];
    offset = read.end;
  }
  return MS_ATR_ABSENT;
}

static uint8_t or_default(int byte, uint8_t fallback) {
  return byte == MS_ATR_ABSENT ? fallback : (uint8_t)byte;
}

static void keep_first(int *kept, int byte) {
  if (*kept == MS_ATR_ABSENT) {
    *kept = byte;
  }
}

static void take_second_group(const byte_group *group, ms_atr *atr) {
  const int ta2 = group->bytes[MS_ATR_TA];
  if (ta2 != MS_ATR_ABSENT) {
    atr->specific = true;
    atr->protocol = (uint8_t)(ta2 & 0x0F);
    atr->implicit = (ta2 & 0x10) != 0;
    atr->mode_fixed = (ta2 & 0x80) != 0;
  }
  atr->wi = or_default(group->bytes[MS_ATR_TC], MS_ATR_DEFAULT_WI);
}

// Returns the offset after the interface bytes.
static size_t take_interface_bytes(const uint8_t *bytes, size_t length, ms_atr *atr) {
  int t1[] = {MS_ATR_ABSENT, MS_ATR_ABSENT, MS_ATR_ABSENT};
  int class_indicator = MS_ATR_ABSENT;
  byte_group group = read_group(bytes, length, 2, bytes[1]);
  atr->fi_di = or_default(group.bytes[MS_ATR_TA], MS_ATR_DEFAULT_FI_DI);
  atr->extra_guard_etu = or_default(group.bytes[MS_ATR_TC], 0);
  for (unsigned number = 2; group.bytes[MS_ATR_TD] != MS_ATR_ABSENT; number++) {
    const uint8_t protocol = (uint8_t)(group.bytes[MS_ATR_TD] & 0x0F);
    group = read_group(bytes, length, group.end, group.bytes[MS_ATR_TD]);
    atr->has_tck = atr->has_tck || protocol != 0;
    if (protocol != GLOBAL_PROTOCOL) {
      atr->protocols = (uint16_t)((number == 2 ? 0U : atr->protocols) | 1U << protocol);
    }
    if (number == 2) {
      atr->protocol = protocol == GLOBAL_PROTOCOL ? 0 : protocol;
      take_second_group(&group, atr);
    } else if (protocol == 1) {
      for (unsigned letter = MS_ATR_TA; letter <= MS_ATR_TC; letter++) {
        keep_first(&t1[letter], group.bytes[letter]);
      }
    } else if (protocol == GLOBAL_PROTOCOL) {
      keep_first(&class_indicator, group.bytes[MS_ATR_TA]);
    }
  }
  atr->ifsc = or_default(t1[MS_ATR_TA], MS_ATR_DEFAULT_IFSC);
  atr->bwi_cwi = or_default(t1[MS_ATR_TB], MS_ATR_DEFAULT_BWI_CWI);
  atr->crc = (or_default(t1[MS_ATR_TC], 0) & 1) != 0;
  atr->classes = or_default(class_indicator, 0) & 0x3F;
  return group.end;
}

ms_atr_status ms_atr_parse(const uint8_t *bytes, size_t length, ms_atr *atr) {
  *atr = (ms_atr){.length = 2,
                  .historical_offset = 2,
                  .inverse = length > 0 && bytes[0] == MS_ATR_TS_INVERSE,
                  .fi_di = MS_ATR_DEFAULT_FI_DI,
                  .protocols = 1,
                  .wi = MS_ATR_DEFAULT_WI,
                  .ifsc = MS_ATR_DEFAULT_IFSC,
                  .bwi_cwi = MS_ATR_DEFAULT_BWI_CWI};
  if (length > 0 && !atr->inverse && bytes[0] != MS_ATR_TS_DIRECT) {
    return MS_ATR_BAD_TS;
  }
  if (length < 2) {
    return MS_ATR_INCOMPLETE;
  }
  atr->historical_offset = take_interface_bytes(bytes, length, atr);
  atr->historical_length = bytes[1] & 0x0FU;
  atr->length = atr->historical_offset + atr->historical_length + atr->has_tck;
  if (atr->length > MS_ATR_MAX_BYTES) {
    return MS_ATR_TOO_LONG;
  }
  if (length < atr->length) {
    return MS_ATR_INCOMPLETE;
  }
  uint8_t sum = 0;
  for (size_t i = 1; i < atr->length; i++) {
    sum ^= bytes[i];
  }
  return atr->has_tck && sum != 0 ? MS_ATR_BAD_TCK : MS_ATR_OK;
}

const char *ms_atr_status_text(ms_atr_status status) {
  static const char *const texts[] = {
      [MS_ATR_OK] = "well formed",
      [MS_ATR_INCOMPLETE] = "shorter than it announces",
      [MS_ATR_BAD_TS] = "TS is neither 3B nor 3F",
      [MS_ATR_TOO_LONG] = "announces more than 33 bytes",
      [MS_ATR_BAD_TCK] = "TCK is wrong",
  };
  return texts[status];
}

uint32_t ms_atr_fi(uint8_t fi_di) {
  static const uint16_t fi[16] = {372, 372, 558, 744,  1116, 1488, 1860, 0,
                                  0,   512, 768, 1024, 1536, 2048, 0,    0};
  return fi[fi_di >> 4];
}

uint32_t ms_atr_di(uint8_t fi_di) {
  static const uint8_t di[16] = {0, 1, 2, 4, 8, 16, 32, 64, 12, 20};
  return di[fi_di & 0x0F];
}
