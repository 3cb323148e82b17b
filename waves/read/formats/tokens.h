// Splits a text of any length into words or lines. It may be gzipped, and in UTF-8, UTF-16 or
// UTF-32.
#ifndef MEMOSIM_WAVES_READ_FORMATS_TOKENS_H
#define MEMOSIM_WAVES_READ_FORMATS_TOKENS_H

#include <iconv.h>
#include <zlib.h>

#include "memosim/waves/read/source.h"

enum { TOKEN_MAX_BYTES = 1 << 20 };

typedef struct tokens {
  source *source;
  bool numbered;  // the user can look the lines up
  bool failed;    // and the source has the error
  char *word;     // the last one taken, with a NUL after it
  size_t length;
  uint64_t line;
  bool unended;  // the file stops at the end of that word or line, so it may have been cut

  // Private.
  gzFile in;
  buffer text;
  char *at, *end;
  bool at_end_of_file, separator_due, by_lines;
  char separator;
  bool converts;
  iconv_t converter;
  char wide[1 << 14];
  size_t wide_length;
} tokens;

// Takes `fd` over. tokens_close follows even if it fails.
bool tokens_open(tokens *t, source *s, int fd, bool numbered);
void tokens_close(tokens *t);

// False at the end, and on failure.
bool tokens_next(tokens *t);
bool tokens_next_line(
    tokens *t);  // as `word`, with its leading spaces; empty lines are passed over

// Forgives a failure at a last word or line that was cut off.
void tokens_forgive_cut(tokens *t);

// Fails at the last word's line, unless something has failed already. Returns false.
bool tokens_fail(tokens *t, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
