#include "memosim/bench/design/assertions.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/rewrite.h"
#include "memosim/bench/design/token.h"

#define DIRECTIVES "assert assume cover restrict"

typedef struct refusal {
  char *path;
  unsigned line, column;
  const char *reason;
  bool takes_all;  // without their `default disable`, the file's properties would mean more
} refusal;

// A macro's definition ends with the first line that has no backslash.
static token next_outside_macros(token t) {
  if (t.kind != TOKEN_DIRECTIVE || !token_is(t, "define")) {
    return token_next(t);
  }
  const char *end = strchrnul(t.after, '\n');
  while (*end != '\0' && end[end[-1] == '\r' ? -2 : -1] == '\\') {
    end = strchrnul(end + 1, '\n');
  }
  return token_at(end);
}

static token past_label(token t) {
  return token_is(t, ":") ? token_next(token_next(t)) : t;
}

static token past_statement(token t) {
  return token_is(t, "begin") ? past_label(token_skip(t)) : token_next(token_find(t, ";"));
}

static bool names(token t, const char *part) {
  const char *found = strcasestr(t.text, part);
  return found != NULL && found < t.after;
}

// The token after the assertion, or the declaration for assertions, that starts here; or else `t`.
static token past_construct(token t) {
  const token second = token_next(t);
  if (t.kind == TOKEN_DIRECTIVE) {
    const bool checks = names(t, "assert") || names(t, "assume") || names(t, "cover");
    return checks && token_is(second, "(") ? token_skip(second) : t;
  }
  if (token_is(t, "property sequence") && second.kind == TOKEN_WORD) {
    return past_label(token_next(token_find(t, "endproperty endsequence")));
  }
  if (token_is(t, "default") && token_is(second, "disable")) {
    return past_statement(t);
  }
  if (!token_is(t, DIRECTIVES) || !token_is(second, "property sequence final # (")) {
    return t;
  }
  token end = token_skip(token_find(t, "("));
  if (token_is(end, ";")) {
    return token_next(end);
  }
  end = token_is(end, "else") ? end : past_statement(end);
  return token_is(end, "else") ? past_statement(token_next(end)) : end;
}

// The end of the last token before `end`: the comments that follow it are not part of it.
static const char *end_before(token t, token end) {
  while (token_next(t).text < end.text) {
    t = token_next(t);
  }
  return t.after;
}

// A macro may leave its own semicolon behind, and anything else leaves an empty statement.
static void blank(char *text, const char *start, const char *end, bool is_macro) {
  for (char *at = text + (start - text); at < end; at++) {
    *at = (char)(*at == '\n' ? '\n' : at == start && !is_macro ? ';' : ' ');
  }
}

static bool is_syntax_error(const refusal *r) {
  return strncmp(r->reason, "syntax error", 12) == 0;
}

// A syntax error at its very first word lies in what came before.
static bool holds_refusal(const char *text, const char *start, const char *end, const refusal *r) {
  const unsigned line = token_line(text, start);
  const char *line_end = memrchr(text, '\n', (size_t)(start - text));
  const bool is_at_start = line == r->line &&
                           r->column == start - (line_end != NULL ? line_end : text - 1) &&
                           *start != '`';
  return line <= r->line && r->line <= token_line(text, end) &&
         !(is_at_start && is_syntax_error(r));
}

static bool blank_refused(rtl_design *design, char *text, refusal *r) {
  bool any = false;
  const char *label = NULL;
  for (token t = token_at(text), before = t; t.kind != TOKEN_END;) {
    const token end = past_construct(t);
    if (end.text == t.text) {
      label = token_is(t, ":") && before.kind == TOKEN_WORD &&
                      token_is(token_next(token_next(t)), "property sequence")
                  ? before.text
                  : NULL;
      before = t;
      t = next_outside_macros(t);
      continue;
    }
    const bool is_macro = t.kind == TOKEN_DIRECTIVE;
    const char *start = label != NULL ? label : t.text - is_macro;
    const char *last = end_before(t, end);
    const unsigned line = token_line(text, start);
    if (r->takes_all ? !token_is(token_next(t), "( final #") || is_macro
                     : holds_refusal(text, start, last, r)) {
      if (token_is(t, "default") && !r->takes_all) {
        r->takes_all = true;
        t = token_at(text);
        continue;
      }
      if (is_macro || token_is(t, DIRECTIVES)) {
        ignored_add(design, names(t, "cover") ? IGNORED_COVER : IGNORED_ASSERTION, r->path, line,
                    r->reason);
      }
      blank(text, start, last, is_macro);
      any = true;
    }
    label = NULL;
    t = end;
  }
  return any;
}

// "%Error[-CODE]: PATH:LINE:COLUMN: REASON"
static bool parse_refusal(const char *line, refusal *r) {
  const char *path = strncmp(line, "%Error", 6) == 0 ? strchr(line, ' ') : NULL;
  for (const char *colon = path; colon != NULL; colon = strchr(colon + 1, ':')) {
    char *end = NULL;
    const unsigned long number = *colon == ':' ? strtoul(colon + 1, &end, 10) : 0;
    const char *reason = number != 0 && *end == ':' ? strchr(end, ' ') : NULL;
    if (reason != NULL) {
      char *alias = formatted("%.*s", (int)(colon - path - 1), path + 1);
      *r = (refusal){path_unalias(alias), (unsigned)number, (unsigned)strtoul(end + 1, NULL, 10),
                     reason + 1, false};
      free(alias);
      return true;
    }
  }
  return false;
}

bool assertions_drop_refused(rtl_design *design, const string_list *log, bool *dropped,
                             error_text *error) {
  bool written = true;
  refusal r;
  for (size_t i = 0; written && i < log->count; i++) {
    if (!parse_refusal(log->items[i], &r)) {
      continue;
    }
    char *text = rewrite_text(design, r.path);
    // An include file has the language of the file that includes it.
    const bool is_2005 = design->verilog_2005 && !path_has_ending(r.path, ".sv");
    if (!is_2005 && blank_refused(design, text, &r)) {
      *dropped = true;
      written = rewrite_file(design, r.path, text, error);
    }
    free(text);
    free(r.path);
    // After a syntax error, Verilator may fault assertions that it could take.
    if (is_syntax_error(&r)) {
      break;
    }
  }
  return written;
}
