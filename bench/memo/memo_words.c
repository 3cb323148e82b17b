#include "memosim/bench/memo/memo_words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/hex_dump.h"

enum { WORD_BYTES = 4, WORD_DIGITS = 8 };

static const char DIGITS[] = "0123456789abcdefABCDEF";

// What the numbers look like, over the whole file.
typedef struct notation {
  size_t numbers, pairs, whole;  // all; those of two digits; those of eight
  bool padded, has_addresses;
} notation;

typedef struct word_reader {
  notation style;
  size_t unit_bytes;  // of one number and one step of an address
  uint8_t *bytes;
  bool given[MEMO_IMAGE_BYTES];
  size_t next;  // byte
  bool jumped;
} word_reader;

// Blanks out /* */, // and # comments.
static void blank_comments(char *text) {
  while (*(text += strcspn(text, "/#")) != '\0') {
    const bool block = strncmp(text, "/*", 2) == 0;
    if (!block && *text == '/' && text[1] != '/') {
      text++;
      continue;
    }
    const char *close = block ? strstr(text + 2, "*/") : NULL;
    const char *end = close != NULL ? close + 2 : strchrnul(text, block ? '\0' : '\n');
    for (; text < end; text++) {
      *text = *text == '\n' ? '\n' : ' ';
    }
  }
}

static notation survey(const char *text) {
  notation style = {0};
  while (*(text += strspn(text, " \n:,-")) != '\0') {
    const char *end = text + strcspn(text, " \n:,-");
    const char *first = text + (strncasecmp(text, "0x", 2) == 0 ? 2 : 0);
    size_t digits = 0;
    for (const char *at = first; at < end; at++) {
      digits += strchr(DIGITS, *at) != NULL;
    }
    if (*text == '@') {
      style.has_addresses = true;
    } else {
      style.numbers++;
      style.pairs += digits == 2;
      style.whole += digits == WORD_DIGITS;
      style.padded |= digits == WORD_DIGITS && *first == '0';
    }
    text = end;
  }
  return style;
}

// Returns how many digits it has, or 0 if it is no number of 32 bits.
static size_t read_number(const char *typed, uint32_t *value) {
  size_t count = 0;
  *value = 0;
  for (typed += strncasecmp(typed, "0x", 2) == 0 ? 2 : 0; *typed != '\0'; typed++) {
    if (*typed == '_') {
      continue;
    }
    if (!isxdigit((unsigned char)*typed) || *value >> 28 != 0) {
      return 0;
    }
    *value = *value << 4 | (uint32_t)strtoul((char[]){*typed, '\0'}, NULL, 16);
    count++;
  }
  return count;
}

static bool take_number(word_reader *r, const char *typed, error_text *error) {
  uint32_t value = 0;
  if (*typed == '@') {
    if (read_number(typed + 1, &value) == 0 || value >= MEMO_IMAGE_BYTES / r->unit_bytes) {
      return error_set(error, "'%.40s' is no address from @0 to @%zX", typed,
                       MEMO_IMAGE_BYTES / r->unit_bytes - 1);
    }
    r->jumped |= value * r->unit_bytes != r->next;
    r->next = value * r->unit_bytes;
    return true;
  }
  if (r->next == MEMO_IMAGE_BYTES) {
    return error_set(error, "a 65th word: a Memo image has 64");
  }
  const size_t word = r->next / WORD_BYTES;
  const size_t digits = read_number(typed, &value);
  if (digits == 0 && strpbrk(typed, "xXzZ?") != NULL &&
      typed[strspn(typed, "0123456789abcdefABCDEF_xXzZ?")] == '\0') {
    return error_set(error, "word %02zX, '%.40s', has unknown bits: a cell holds 0 or 1", word,
                     typed);
  }
  // Among words that are padded to eight digits, one of seven has lost a digit.
  if (digits == 0 ||
      (digits == WORD_DIGITS - 1 && r->style.padded && r->style.whole + 1 == r->style.numbers)) {
    return error_set(error, "word %02zX must be 8 hex digits, not '%.40s'", word, typed);
  }
  for (size_t i = r->unit_bytes; i-- > 0; r->next++) {
    r->bytes[r->next] = (uint8_t)(value >> 8 * i);
    r->given[r->next] = true;
  }
  return true;
}

static bool read_like_verilog(text_file *file, word_reader *r, error_text *error) {
  memset(r->bytes, 0, MEMO_IMAGE_BYTES);
  for (char *line = NULL; (line = text_next_line(file, NULL)) != NULL;) {
    for (char *word = NULL; (word = strsep(&line, " ,")) != NULL;) {
      if (*word != '\0' && !take_number(r, word, error)) {
        return false;
      }
    }
  }
  size_t given = 0;
  for (size_t i = 0; i < MEMO_IMAGE_BYTES; i++) {
    given += r->given[i];
  }
  if (given < MEMO_IMAGE_BYTES && (!r->jumped || given == 0)) {
    return error_set(error, "the file ends after %zu words: a Memo image has 64",
                     given / WORD_BYTES);
  }
  if (given < MEMO_IMAGE_BYTES) {
    error_warn("%s: its addresses leave out %zu of the 64 words, which are taken as 0", file->name,
               MEMO_WORDS - given / WORD_BYTES);
  }
  return true;
}

bool memo_words_parse(const text_file *file, uint8_t bytes[MEMO_IMAGE_BYTES], bool *whole_words,
                      error_text *error) {
  text_file plain = text_copy(file);
  blank_comments(plain.utf8);
  text_file again = text_copy(&plain);
  const notation style = survey(plain.utf8);
  const bool in_bytes = style.numbers > 0 && style.pairs == style.numbers;
  *whole_words = style.whole > 0 || style.numbers == MEMO_WORDS;
  const text_file *last = &plain;
  bool read = hex_dump_parse_bare(&plain, bytes, MEMO_IMAGE_BYTES, "a Memo image", error);
  if (!read &&
      (style.has_addresses || style.whole > 0 || (!in_bytes && style.numbers <= MEMO_WORDS))) {
    word_reader r = {style, in_bytes ? 1 : WORD_BYTES, .bytes = bytes};
    *whole_words = !in_bytes;
    last = &again;
    read = read_like_verilog(&again, &r, error);
  }
  text_free(&plain);
  text_free(&again);
  return read || text_locate(last, error);
}
