// Keeps users' text as text in HTML, XML and shell commands.
#ifndef MEMOSIM_BENCH_SUPPORT_MARKUP_H
#define MEMOSIM_BENCH_SUPPORT_MARKUP_H

#include <stdio.h>

// Safe in element content and in quoted attributes.
void markup_write_text(FILE *out, const char *text);

// One word of a POSIX shell command, quoted if it needs to be.
void markup_write_shell_word(FILE *out, const char *word);

#endif
