// The one place where users' text files are read and decoded.
//
// UTF-8, UTF-16 and UTF-32 are taken with or without a byte-order mark, and anything else as
// Windows-1252. The result is UTF-8 in which tabs and Unicode's spaces are plain spaces, invisible
// marks and colour codes are gone, and CRLF and CR are line ends.
#ifndef MEMOSIM_BENCH_SUPPORT_TEXT_H
#define MEMOSIM_BENCH_SUPPORT_TEXT_H

#include <stdint.h>

#include "memosim/bench/support/error.h"

enum { TEXT_MAX_BYTES = 16 << 20, TEXT_MAX_LINE_BYTES = 1 << 16 };

typedef struct text_file {
  const char *name;  // for errors
  size_t line;       // the number of the line last taken
  char *utf8;
  char *rest;
} text_file;

// `path` "-" is standard input. After a failure text_free does nothing.
bool text_load(text_file *file, const char *path, error_text *error);
bool text_decode(text_file *file, const char *name, const void *bytes, size_t size,
                 error_text *error);
// What is left of the file, to free.
text_file text_copy(const text_file *file);
void text_free(text_file *file);

// The next line, without outer spaces and without what follows any of the `comment` marks, as
// "# //" (NULL for none). A comment cannot start within "quotes". The caller may change the line.
// NULL at the end.
char *text_next_line(text_file *file, const char *comment);
// The same, past any lines that this leaves empty.
char *text_next_filled_line(text_file *file, const char *comment);

// Puts the file's name and the line last taken before an error. Returns false.
bool text_locate(const text_file *file, error_text *error);

char *text_skip_spaces(char *text);

// Cuts the first word off *rest. NULL if there is none.
char *text_next_word(char **rest);

// Its place in a list such as "a|b|c", from 1, in any letter case; 0 if it is not there.
unsigned text_find_in_list(const char *list, char separator, const char *word);

// Decimal (372, 4_096, 4,096) or hexadecimal (0x174, 174h). `what` names it in the error.
bool text_number(const char *word, const char *what, uint64_t min, uint64_t max, uint64_t *value,
                 error_text *error);

// The number after the mark that starts one of our formats. It fails above `latest`.
bool text_format_version(const char *word, unsigned latest, error_text *error);

// Gives `take` each filled line of a card's image, up to the 'end' that must be its last.
typedef bool text_line_taker(void *self, char *line, error_text *error);
bool text_take_lines_to_end(text_file *file, text_line_taker *take, void *self, error_text *error);

#endif
