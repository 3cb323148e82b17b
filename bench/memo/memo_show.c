// `image show` for the Memo.
#include <inttypes.h>

#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/support/buffer.h"
#include "memosim/bench/support/json_lines.h"
#include "memosim/model/memo/map.h"

typedef struct reading {
  char meaning[256];
  const char *warning;
} reading;

#define MEANS(result, ...) snprintf((result)->meaning, sizeof(result)->meaning, __VA_ARGS__)

static void read_mode(uint32_t word, reading *result) {
  const memo_mode mode = memo_mode_of(word);
  if (mode == MEMO_MODE_BLOCKED) {
    MEANS(result, "blocked");
    result->warning = "mode bits 00 and 11 block the card for good";
  } else {
    MEANS(result, "%s mode", mode == MEMO_MODE_USER ? "user" : "issuer");
  }
}

static void read_access(uint32_t word, reading *result) {
  static const char *const areas[] = {"balance 1", "user area 1", "balance 2", "user area 2"};
  static const char *const codes[] = {"CSC 1", "CSC 2"};
  for (unsigned i = 0; i < 4; i++) {
    const unsigned bits = word >> (30 - 2 * i) & 3;
    string_append(result->meaning, sizeof result->meaning, "%s%s: read %s, update %s",
                  i > 0 ? "; " : "", areas[i], bits & 2 ? codes[i / 2] : "free",
                  bits & 1 ? "never" : codes[i / 2]);
  }
}

static void read_flag(uint32_t word, bool user_mode, reading *result) {
  static const char *const states[] = {"idle", "open", "corrupt"};
  const memo_flag flag = memo_flag_of(word);
  MEANS(result, "flag, %s", states[flag]);
  if (flag == MEMO_FLAG_CORRUPT) {
    result->warning = "the flag is corrupt: in user mode, updates of its balance answer 65 81";
  } else if (flag == MEMO_FLAG_OPEN) {
    result->warning = user_mode ? "the flag is open: the next reset restores the backup"
                                : "the flag is open: in user mode the backup will overwrite the "
                                  "value. Zero all four flags before changing to user mode";
  }
}

static void read_purse(const uint32_t *words, unsigned address, unsigned offset, reading *result) {
  const uint32_t word = words[address];
  const uint32_t count = word & MEMO_CTC_MASK;
  if (offset == MEMO_CTC) {
    MEANS(result, "count %" PRIu32 ", %" PRIu32 " updates left", count, MEMO_CTC_MASK - count);
    result->warning = count == MEMO_CTC_MASK ? "at its limit: the balance is frozen" : NULL;
  } else if (offset == MEMO_CTC_BACKUP) {
    MEANS(result, "backup, count %" PRIu32, count);
  } else if (offset <= MEMO_BALANCE_FLAG) {
    read_flag(word, memo_mode_of(words[MEMO_MODE_ADDRESS]) == MEMO_MODE_USER, result);
  } else {
    MEANS(result, "%s word%s, %" PRIu32, offset < MEMO_BALANCE_A2 ? "first" : "second",
          offset == MEMO_BALANCE_B1 || offset == MEMO_BALANCE_B2 ? "'s backup" : "", word);
  }
}

static reading read_word(const uint32_t *words, unsigned address) {
  const memo_area *area = memo_area_of((uint8_t)address);
  const uint32_t word = words[address];
  reading result = {0};
  if (address == MEMO_MODE_ADDRESS) {
    read_mode(word, &result);
  } else if (address == MEMO_ACCESS_ADDRESS) {
    read_access(word, &result);
  } else if (area->kind == MEMO_AREA_CTC || area->kind == MEMO_AREA_BALANCE) {
    read_purse(words, address, address - memo_purse_address(area->number), &result);
  } else if (area->kind == MEMO_AREA_CODE) {
    MEANS(&result, "presented as %02X %02X %02X %02X", word & 0xFF, word >> 8 & 0xFF,
          word >> 16 & 0xFF, word >> 24);
    if (memo_code_is_forbidden(word)) {
      result.warning = "a forbidden value: the code can be neither presented nor changed";
    }
  } else if (area->kind == MEMO_AREA_COUNTER) {
    const int attempts = __builtin_popcount(~word & MEMO_COUNTER_MASK);
    MEANS(&result, "%d of 4 attempts left", attempts);
    result.warning = attempts == 0 ? "the code is blocked for good" : NULL;
  }
  return result;
}

static void write_json(FILE *out, unsigned address, uint32_t word, const reading *result) {
  char digits[9];
  cJSON *line = json_line("word");
  json_add_count(line, "address", address);
  snprintf(digits, sizeof digits, "%08" PRIX32, word);
  json_add_text(line, "value", digits);
  json_add_text(line, "area", memo_area_of((uint8_t)address)->name);
  json_add_text(line, "meaning", result->meaning);
  if (result->warning != NULL) {
    json_add_text(line, "warning", result->warning);
  }
  json_write_line(out, line);
}

// Words of plain data go four to a line.
static void write_text(FILE *out, unsigned address, uint32_t word, const reading *result) {
  const memo_area *area = memo_area_of((uint8_t)address);
  const bool plain = area->kind == MEMO_AREA_USER || area->last == MEMO_WORDS - 1;
  if (address == area->first) {
    fprintf(out, "%s\n", area->name);
  }
  if (!plain || address % 4 == 0) {
    fprintf(out, "  %02X", address);
  }
  fprintf(out, "  %08" PRIX32 "%s", word, result->meaning[0] != '\0' ? "  " : "");
  for (const char *at = result->meaning; *at != '\0'; at++) {
    if (*at == ';') {
      fprintf(out, "\n%15s", "");
    } else {
      fputc(*at, out);
    }
  }
  if (!plain || address % 4 == 3) {
    fputc('\n', out);
  }
}

void memo_show(FILE *out, const uint32_t words[MEMO_WORDS], bool json) {
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    const reading result = read_word(words, address);
    (json ? write_json : write_text)(out, address, words[address], &result);
  }
  for (unsigned address = 0; address < MEMO_WORDS && !json; address++) {
    const char *warning = read_word(words, address).warning;
    if (warning != NULL) {
      fprintf(out, "warning: word %02X, %s: %s\n", address, memo_area_of((uint8_t)address)->name,
              warning);
    }
  }
}
