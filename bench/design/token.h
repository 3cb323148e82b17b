// The words of a Verilog text, past its comments. No macro is expanded.
#ifndef MEMOSIM_BENCH_DESIGN_TOKEN_H
#define MEMOSIM_BENCH_DESIGN_TOKEN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct token {
  enum { TOKEN_END, TOKEN_WORD, TOKEN_DIRECTIVE, TOKEN_STRING, TOKEN_MARK } kind;
  const char *text;  // of a directive, without its tick; of a string, without its quotes
  size_t length;
  const char *after;
} token;

token token_at(const char *at);
token token_next(token t);

// Here and below, `words` is a list with a space between each two.
bool token_is(token t, const char *words);

// The token after this one, or after the partner of a bracket or `begin`.
token token_skip(token t);

// The first of the words from `t` on, outside brackets; or the end.
token token_find(token t, const char *words);

// The last of the words on that line up to that column, or else the first; or the end.
token token_near(const char *text, unsigned line, unsigned column, const char *words);

// The number of the line that holds `at`.
unsigned token_line(const char *text, const char *at);

#endif
