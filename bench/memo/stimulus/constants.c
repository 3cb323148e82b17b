#include "memosim/bench/memo/stimulus/constants.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/engine_design.h"
#include "memosim/bench/support/file_use.h"

// `text` follows the apostrophe of a based literal. 0 if it is none, or too wide.
static uint32_t literal_at(const char *text) {
  text += tolower((unsigned char)*text) == 's';
  const int letter = tolower((unsigned char)*text);
  const int base = letter == 'h' ? 16 : letter == 'd' ? 10 : letter == 'b' ? 2 : 0;
  char digits[40] = "";
  size_t count = 0;
  for (text += base != 0; base != 0 && (isxdigit((unsigned char)*text) || *text == '_'); text++) {
    if (*text != '_' && count + 1 < sizeof digits) {
      digits[count++] = *text;
    }
  }
  const unsigned long long value = strtoull(digits, NULL, base);
  return value <= UINT32_MAX ? (uint32_t)value : 0;
}

static size_t add_literals(const char *text, uint32_t words[CONSTANTS_MAX], size_t count) {
  while (count < CONSTANTS_MAX && (text = strchr(text, '\'')) != NULL) {
    const uint32_t word = literal_at(++text);
    size_t same = 0;
    while (same < count && words[same] != word) {
      same++;
    }
    if (word > UINT16_MAX && same == count) {
      words[count++] = word;
    }
  }
  return count;
}

size_t constants_find(const dut_options *dut, uint32_t words[CONSTANTS_MAX]) {
  error_text error;
  const rtl_design *design =
      dut->rtl_module != NULL ? engine_design(dut, dut->rtl_module, &error) : NULL;
  size_t count = 0;
  for (size_t i = 0; design != NULL && i < design->files.count; i++) {
    file_bytes source;
    if (file_read(design->files.items[i], &source, &error)) {
      count = add_literals(source.bytes, words, count);
      free(source.bytes);
    }
  }
  return count;
}
