#include "memosim/waves/text/plain.h"

#include <string.h>

const char *plain_wide_encoding(const void *start, size_t size) {
  const unsigned char *b = start;
  if (size < 2) {
    return NULL;
  }
  if ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] != 0 && b[1] == 0)) {
    return size >= 4 && b[2] == 0 && b[3] == 0 ? "UTF-32LE" : "UTF-16LE";
  }
  if (b[0] == 0 && b[1] == 0) {
    return size >= 4 && b[3] != 0 ? "UTF-32BE" : NULL;
  }
  return b[0] == 0 || (b[0] == 0xFE && b[1] == 0xFF) ? "UTF-16BE" : NULL;
}

static char *trim(char *start, char *end) {
  while (end > start && (end[-1] == ' ' || end[-1] == '\t')) {
    end--;
  }
  *end = '\0';
  return start + strspn(start, " \t");
}

plain_setting plain_split_setting(char *text) {
  char *sign = text + strcspn(text, "=");
  char *value = *sign == '=' ? trim(sign + 1, sign + strlen(sign)) : NULL;
  return (plain_setting){trim(text, sign), value};
}
