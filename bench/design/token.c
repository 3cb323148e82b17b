#include "memosim/bench/design/token.h"

#include <ctype.h>
#include <string.h>

static const char *skip_blanks_and_comments(const char *at) {
  for (;;) {
    if (isspace((unsigned char)*at)) {
      at++;
    } else if (strncmp(at, "//", 2) == 0) {
      at += strcspn(at, "\r\n");
    } else if (strncmp(at, "/*", 2) == 0) {
      const char *end = strstr(at + 2, "*/");
      at = end != NULL ? end + 2 : strchr(at, '\0');
    } else {
      return at;
    }
  }
}

static size_t word_length(const char *at) {
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || at[length] == '_' || at[length] == '$') {
    length++;
  }
  return length;
}

token token_at(const char *at) {
  at = skip_blanks_and_comments(at);
  size_t length = word_length(at);
  if (length > 0 || *at == '\0') {
    return (token){length > 0 ? TOKEN_WORD : TOKEN_END, at, length, at + length};
  }
  const char *inner = at + 1;
  if (*at == '`' || *at == '\\') {
    length = *at == '`' ? word_length(inner) : strcspn(inner, " \t\r\n");
    return (token){*at == '`' ? TOKEN_DIRECTIVE : TOKEN_WORD, inner, length, inner + length};
  }
  if (*at == '"') {
    while (strchr("\"\n", inner[length]) == NULL) {
      length += inner[length] == '\\' && inner[length + 1] != '\0' ? 2 : 1;
    }
    return (token){TOKEN_STRING, inner, length, inner + length + (inner[length] == '"')};
  }
  length = strncmp(at, "::", 2) == 0 ? 2 : 1;
  return (token){TOKEN_MARK, at, length, at + length};
}

token token_next(token t) {
  return token_at(t.after);
}

bool token_is(token t, const char *words) {
  for (const char *word = words; t.kind != TOKEN_STRING && *word != '\0';) {
    const size_t length = strcspn(word, " ");
    if (length == t.length && strncmp(word, t.text, length) == 0) {
      return true;
    }
    word += length + (word[length] == ' ');
  }
  return false;
}

token token_skip(token t) {
  for (int depth = 0; t.kind != TOKEN_END;) {
    depth += token_is(t, "( [ { begin") - token_is(t, ") ] } end");
    t = token_next(t);
    if (depth <= 0) {
      break;
    }
  }
  return t;
}

token token_find(token t, const char *words) {
  while (t.kind != TOKEN_END && !token_is(t, words)) {
    t = token_skip(t);
  }
  return t;
}

token token_near(const char *text, unsigned line, unsigned column, const char *words) {
  for (; line > 1 && *text != '\0'; text++) {
    line -= *text == '\n';
  }
  const char *end = strchrnul(text, '\n');
  token found = token_at("");
  for (token t = token_at(text); t.text < end; t = token_next(t)) {
    if (token_is(t, words) && (found.kind == TOKEN_END || t.text < text + column)) {
      found = t;
    }
  }
  return found;
}

unsigned token_line(const char *text, const char *at) {
  unsigned line = 1;
  for (; text < at; text++) {
    line += *text == '\n';
  }
  return line;
}
