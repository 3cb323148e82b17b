#include "memosim/bench/support/quoted.h"

#include <string.h>

#include "memosim/bench/support/hex.h"

char *quoted_next_word(char **rest) {
  char *word = *rest + strspn(*rest, " ");
  char *end = word;
  for (bool quoted = false; *end != '\0' && (quoted || *end != ' '); end++) {
    quoted ^= *end == '"';
  }
  *rest = end + strspn(end, " ");
  *end = '\0';
  return end != word ? word : NULL;
}

bool quoted_take_settings(char *rest, quoted_setting_taker *take, void *self, error_text *error) {
  const char *names[32];  // more than any line takes
  size_t count = 0;
  for (char *word = NULL; (word = quoted_next_word(&rest)) != NULL;) {
    const plain_setting setting = plain_split_setting(word);
    for (size_t i = 0; i < count; i++) {
      if (strcasecmp(names[i], setting.name) == 0) {
        return error_set(error, "%s is given twice", setting.name);
      }
    }
    if (count == sizeof names / sizeof *names) {
      return error_set(error, "the line has too many words");
    }
    names[count++] = setting.name;
    if (!take(self, setting, error)) {
      return false;
    }
  }
  return true;
}

bool quoted_can_hold(uint8_t byte) {
  return byte >= ' ' && byte <= '~' && byte != '"';
}

bool quoted_or_hex_parse(const char *typed, uint8_t *bytes, size_t capacity, size_t *length,
                         error_text *error) {
  if (typed[0] != '"') {
    if (!hex_parse(typed, bytes, NULL, capacity, length, error)) {
      const error_text cause = *error;
      return error_set(error, "%s; text needs straight double quotes", cause.text);
    }
    return *length != 0 || error_set(error, "the value is missing");
  }
  for (*length = 0; quoted_can_hold((uint8_t)typed[*length + 1]); ++*length) {
    if (*length == capacity) {
      return error_set(error, "more than %zu characters", capacity);
    }
    bytes[*length] = (uint8_t)typed[*length + 1];
  }
  return (*length != 0 && strcmp(&typed[*length + 1], "\"") == 0) ||
         error_set(error, "text is one or more ASCII characters between two double quotes");
}
