// Errors as text for the user, and the program's exit statuses.
#ifndef MEMOSIM_BENCH_SUPPORT_ERROR_H
#define MEMOSIM_BENCH_SUPPORT_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#include "memosim/bench/support/buffer.h"

enum { EXIT_HELD = 0, EXIT_VIOLATED = 1, EXIT_BAD_INPUT = 2, EXIT_NOT_PROVED = 3 };

typedef struct error_text {
  char text[1024];
} error_text;

// These two return false, for `return error_set(...)`.
bool error_set(error_text *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Puts "file:line: " before the text.
bool error_locate(error_text *error, const char *file, size_t line);

// Prints the error on standard error and returns EXIT_BAD_INPUT.
int error_report(const error_text *error);

// Prints "memosim: warning: ..." on standard error.
void error_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Flushes standard output, and says whether every write to it worked.
bool error_check_stdout(error_text *error);

#endif
