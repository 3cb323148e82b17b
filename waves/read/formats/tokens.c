#include "memosim/waves/read/formats/tokens.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/text/plain.h"

enum { READ_BYTES = 1 << 15, MARK_BYTES = 4 };

bool tokens_fail(tokens *t, const char *format, ...) {
  char text[CAPTURE_TEXT_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (!t->failed) {
    source_fail(t->source, t->numbered ? t->line : 0, "%s", text);
  }
  t->failed = true;
  return false;
}

static size_t read_bytes(tokens *t, char *into, size_t size) {
  const int got = gzread(t->in, into, (unsigned)size);
  int code = Z_OK;
  if (got <= 0) {
    (void)gzerror(t->in, &code);
  }
  if (!t->failed && !source_may_go_on(t->source)) {
    t->failed = true;
  } else if (code != Z_OK) {
    tokens_fail(t, "%s", code == Z_ERRNO ? strerror(errno) : "the gzip data is damaged or cut off");
  }
  return t->failed ? 0 : (size_t)got;
}

static size_t read_wide(tokens *t, char *into, size_t size) {
  t->wide_length += read_bytes(t, t->wide + t->wide_length, sizeof t->wide - t->wide_length);
  char *from = t->wide;
  char *to = into;
  (void)iconv(t->converter, &from, &t->wide_length, &to, &size);
  memmove(t->wide, from, t->wide_length);
  if (to == into && t->wide_length != 0) {
    tokens_fail(t, "invalid UTF-16 or UTF-32");
  }
  return (size_t)(to - into);
}

static bool fail_long_word(tokens *t) {
  return tokens_fail(t, "a %s is longer than %d bytes", t->by_lines ? "line" : "word",
                     TOKEN_MAX_BYTES);
}

// Keeps what lies from `at` on, and reads more behind it. A NUL always follows the text.
static bool refill(tokens *t) {
  const size_t kept = (size_t)(t->end - t->at);
  if (kept > TOKEN_MAX_BYTES) {
    return fail_long_word(t);
  }
  memmove(t->text.bytes, t->at, kept);
  t->failed |= !source_reserve(t->source, &t->text, kept + READ_BYTES + 1);
  char *text = t->text.bytes;
  const size_t got = t->at_end_of_file || t->failed
                         ? 0
                         : (t->converts ? read_wide : read_bytes)(t, text + kept, READ_BYTES);
  t->at_end_of_file = got == 0;
  t->at = text;
  t->end = text + kept + got;
  *t->end = '\0';
  return got != 0;
}

bool tokens_open(tokens *t, source *s, int fd, bool numbered) {
  *t = (tokens){.source = s, .numbered = numbered, .line = 1};
  t->in = fd < 0 ? NULL : gzdopen(fd, "rb");
  if (t->in == NULL || !source_reserve(s, &t->text, MARK_BYTES + READ_BYTES + 1)) {
    return tokens_fail(t, "%s", strerror(errno));
  }
  t->at = t->end = t->text.bytes;
  const size_t got = read_bytes(t, t->at, MARK_BYTES);
  const char *encoding = plain_wide_encoding(t->at, got);
  if (encoding == NULL) {
    t->end += got;
  } else {
    t->converter = iconv_open("UTF-8", encoding);
    t->converts = (intptr_t)t->converter != -1;
    if (!t->converts) {
      return tokens_fail(t, "this system cannot convert %s", encoding);
    }
    memcpy(t->wide, t->at, got);
    t->wide_length = got;
  }
  *t->end = '\0';
  refill(t);
  while (strncmp(t->at, "\xEF\xBB\xBF", 3) == 0) {
    t->at += 3;
  }
  return !t->failed;
}

void tokens_close(tokens *t) {
  if (t->in != NULL) {
    gzclose(t->in);
  }
  if (t->converts) {
    iconv_close(t->converter);
  }
  free(t->text.bytes);
}

// LF, CRLF and CR each end one line. DOS's end-of-file mark counts as a space.
static bool take_separator(tokens *t, char c) {
  t->line += c == '\r' || (c == '\n' && t->separator != '\r');
  t->separator = c;
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1A ||
         tokens_fail(t, "byte %02X is not text: this is no VCD, FST or sigrok file, nor a CSV", c);
}

// A word takes bytes above ' ', and a line also spaces and tabs.
static inline bool belongs(char c, bool by_lines) {
  return by_lines ? (unsigned char)c >= ' ' || c == '\t' : (unsigned char)c > ' ';
}

static inline bool take_next(tokens *t, bool by_lines) {
  t->by_lines = by_lines;
  const uint64_t last_line = t->line;
  if (t->separator_due) {  // the last word's NUL stands where that separator was
    const char separator = t->separator;
    t->separator_due = false;
    t->separator = ' ';
    if (!take_separator(t, separator)) {
      return false;
    }
  }
  while (!belongs(*t->at, by_lines)) {
    if (t->at == t->end && !refill(t)) {
      t->line = last_line;
      return false;
    }
    if (!belongs(*t->at, by_lines) && !take_separator(t, *t->at++)) {
      return false;
    }
  }
  size_t length = 0;
  do {
    while (belongs(t->at[length], by_lines)) {
      length++;
    }
  } while (t->at + length == t->end && refill(t));
  if (length > TOKEN_MAX_BYTES) {
    return fail_long_word(t);
  }
  t->word = t->at;
  t->length = length;
  t->at += length;
  t->unended = t->at == t->end && !t->failed;
  if (t->at != t->end) {
    t->separator_due = true;
    t->separator = *t->at;
    *t->at++ = '\0';
  }
  return !t->failed;
}

bool tokens_next(tokens *t) {
  return take_next(t, false);
}

bool tokens_next_line(tokens *t) {
  return take_next(t, true);
}

void tokens_forgive_cut(tokens *t) {
  if (t->failed && t->unended) {
    t->failed = false;
    t->source->error->text[0] = '\0';
    t->source->cut_line = t->line;
  }
}
