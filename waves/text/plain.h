// What captures and the bench's own text files share.
#ifndef MEMOSIM_WAVES_TEXT_PLAIN_H
#define MEMOSIM_WAVES_TEXT_PLAIN_H

#include <stddef.h>

// iconv's name for a text in UTF-16 or UTF-32, from its first four bytes; otherwise NULL. The text
// starts with a byte-order mark, or else in ASCII, whose zero bytes give the encoding away.
const char *plain_wide_encoding(const void *start, size_t size);

typedef struct plain_setting {
  char *name;
  char *value;  // NULL if there is no = sign
} plain_setting;

// Cuts NAME=VALUE in two, and the blanks off both.
plain_setting plain_split_setting(char *text);

#endif
