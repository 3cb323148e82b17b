#include "memosim/bench/design/yosys_source.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/build_cache.h"

// Without the block, Yosys would take a case item before it for its label.
#define FAILS "begin assert(1'b0); end"

typedef struct token {
  const char *text;  // the last token is empty
  int length;
  char *before, *instead;  // NULL, or new text
} token;

typedef struct source {
  const rtl_elaboration *design;
  const char *folder;
  token *first;
  bool has_checks;
} source;

static size_t token_length(const char *text) {
  size_t length = 1;
  if (*text == '"') {
    while (text[length] != '"' && text[length] != '\0' && text[length + 1] != '\0') {
      length += text[length] == '\\' ? 2 : 1;
    }
    return length + (text[length] != '\0');
  }
  if (*text == '\\') {
    return strcspn(text, " \t\r\n") + (strpbrk(text, " \t\r\n") != NULL);
  }
  while ((isalnum((unsigned char)*text) || *text == '_' || *text == '$') &&
         (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '$')) {
    length++;
  }
  return strncmp(text, "|->", 3) == 0 || strncmp(text, "|=>", 3) == 0 ? 3
         : strncmp(text, "::", 2) == 0                                ? 2
                                                                      : length;
}

// Directives and comments count as space.
static token *split(const char *text) {
  token *tokens = NULL;
  for (size_t count = 0;; text += tokens[count++].length) {
    for (bool skips = true; skips;) {
      text += strspn(text, " \t\r\n\f");
      const char *end = strncmp(text, "/*", 2) == 0 ? strstr(text, "*/") : NULL;
      skips = end != NULL || *text == '`' || strncmp(text, "//", 2) == 0;
      text = end != NULL ? end + 2 : skips ? text + strcspn(text, "\n") : text;
    }
    tokens = array_grow(tokens, count, sizeof *tokens);
    tokens[count] = (token){text, .length = *text != '\0' ? (int)token_length(text) : 0};
    if (*text == '\0') {
      return tokens;
    }
  }
}

// `words` are parted by spaces.
static bool is(const token *t, const char *words) {
  for (size_t length = 0; *words != '\0'; words += length + (words[length] == ' ')) {
    length = strcspn(words, " ");
    if (length == (size_t)t->length && strncmp(words, t->text, length) == 0) {
      return true;
    }
  }
  return false;
}

// The token after this one, or after all that it opens.
static token *past(token *t) {
  for (int depth = 0; t->length != 0;) {
    depth += is(t, "( [ { begin case casez casex") - is(t, ") ] } end endcase");
    t++;
    if (depth <= 0) {
      break;
    }
  }
  return t;
}

static token *find(token *t, const token *end, const char *words) {
  while (t != end && t->length != 0 && !is(t, words)) {
    t = past(t);
  }
  return t;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the statement
static token *past_statement(token *t) {
  if (is(t, "unique unique0 priority") || (t->length != 0 && !is(t, "begin ;") && is(t + 1, ":"))) {
    return past_statement(t + 1 + is(t + 1, ":"));
  }
  if (is(t, "begin case casez casex")) {
    t = past(t);
    return is(t, ":") ? past(t + 1) : t;
  }
  if (is(t, "if for foreach while repeat assert assume cover")) {
    token *body = past(find(t, NULL, "("));
    token *end = is(body, "else") ? body : past_statement(body);
    const bool branches = is(t, "if") || (is(t, "assert assume") && !is(body, ";"));
    return branches && is(end, "else") ? past_statement(end + 1) : end;
  }
  return past(find(t, NULL, ";"));
}

// On one line, to free.
static char *text_of(const token *t, const token *end) {
  char *text = NULL;
  FILE *out = string_stream(&text);
  for (; t < end; t++) {
    fprintf(out, "%.*s%s", t->length, t->text, t->text + t->length == t[1].text ? "" : " ");
  }
  fclose(out);
  return text;
}

static token *replace(token *t, token *end, char *text) {
  for (token *each = t; each < end; each++) {
    free(each->instead);
    each->instead = each == t ? text : formatted("%s", "");
  }
  return end;
}

static void insert(token *t, char *text) {
  char *old = t->before;
  t->before = formatted("%s %s ", text, old != NULL ? old : "");
  free(old);
  free(text);
}

// `@(EDGE) [disable iff (OFF)] [IF |-> or |=>] THEN`. Yosys refuses what is more than that.
static char *clocked_check(token *t, token *end) {
  token *body = past(t + 1);
  const bool disables = is(body, "disable");
  token *start = disables ? past(body + 2) : body;
  while (is(start, "(") && past(start) == end) {
    start++, end--;
  }
  token *arrow = find(start, end, "|-> |=>");
  char *parts[] = {text_of(t, body), disables ? text_of(body + 2, past(body + 2)) : formatted("0"),
                   arrow != end ? text_of(start, arrow) : formatted("1"),
                   text_of(arrow != end ? arrow + 1 : start, end)};
  char *text = formatted("always %s if (!%s && %s(!%s && (%s))) assert(%s);", parts[0], parts[1],
                         is(arrow, "|=>") ? "$past" : "", parts[1], parts[2], parts[3]);
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
    free(parts[i]);
  }
  return text;
}

static token *rewrite_assertion(source *s, token *t) {
  token *open = find(t, NULL, "( ;");
  token *start = t - s->first >= 2 && is(t - 1, ":") ? t - 2 : t;  // with its label
  const bool is_property = is(t + 1, "property");
  if (!is(open, "(") || (open != t + 1 && !is(t + 1, "property final #"))) {
    return t + 1;  // in Verilog-2005, a name
  }
  if (is(t, "cover")) {
    return replace(is_property ? start : t, past_statement(t),
                   formatted("%s", is_property ? "" : ";"));
  }
  s->has_checks = true;
  if (is_property && is(open + 1, "@")) {
    return replace(start, past_statement(t), clocked_check(open + 1, past(open) - 1));
  }
  // With no clock named, Yosys would check a property at all times, which errs on the safe side.
  char *condition = text_of(open, past(open));
  token *end = replace(t, past_statement(t),
                       formatted("assert %s %s;", is_property ? "property" : "", condition));
  free(condition);
  return end;
}

// The colon that ends the expressions of a case item.
static token *item_colon(token *t) {
  for (int choices = 0;; t++) {
    t = find(t, NULL, ": ?");
    const bool is_digit = is(t, "?") && t[-1].text + t[-1].length == t->text;
    choices += is(t, "?") ? !is_digit : -1;
    if (choices < 0 || t->length == 0) {
      return t;
    }
  }
}

// Puts cases before a unique or priority one, which fail if no item matches or if two do.
static void check_case(source *s, token *t) {
  token *items = past(t + 2);
  token *end = past(t + 1) - 1;
  items += is(items, "inside");
  char *head = text_of(t + 1, items);
  char *text = NULL;
  FILE *out = string_stream(&text);
  string_list earlier = {0};
  bool is_full = is(t, "unique0");
  for (token *item = items; item < end;) {
    token *colon = is(item, "default") ? item + is(item + 1, ":") : item_colon(item);
    is_full = is_full || is(item, "default");
    if (!is(item, "default")) {
      char *own = text_of(item, colon);
      char *others = string_list_join(&earlier, ",");
      if (earlier.count > 0 && !is(t, "priority")) {
        fprintf(out, "%s %s: %s %s: " FAILS " endcase endcase ", head, own, head, others);
      }
      string_list_add(&earlier, own);
      free(others);
      free(own);
    }
    item = past_statement(past(colon));
  }
  char *all = string_list_join(&earlier, ",");
  if (!is_full && earlier.count > 0) {
    fprintf(out, "%s %s: ; default: " FAILS " endcase", head, all);
  }
  fclose(out);
  insert(t, formatted("begin %s", text));
  insert(end + 1, formatted("end"));
  s->has_checks = true;
  string_list_free(&earlier);
  free(all);
  free(text);
  free(head);
}

char *yosys_source_load(const char *path, size_t *size, error_text *error) {
  FILE *in = fopen(path, "re");
  char *bytes = NULL;
  FILE *out = allocated(open_memstream(&bytes, size));
  for (int c; in != NULL && (c = getc_unlocked(in)) != EOF;) {
    putc_unlocked(c, out);
  }
  fclose(out);
  if (in == NULL || ferror(in) + fclose(in) != 0) {
    error_set(error, "%s: cannot read: %s", path, strerror(errno));
    free(bytes);
    return NULL;
  }
  return bytes;
}

bool yosys_source_copy(const char *path, const char *folder, const char *name, error_text *error) {
  size_t size = 0;
  char *bytes = yosys_source_load(path, &size, error);
  const bool copied = bytes != NULL && build_cache_write(folder, name, bytes, size, error);
  free(bytes);
  return copied;
}

// A string that names one of the design's files, as for $readmemh, gets a copy that Yosys finds.
static bool localise(const source *s, token *t, error_text *error) {
  char *name = formatted("%.*s", t->length - 2, t->text + 1);
  char *path = path_resolve(".", name);
  bool done = true;
  if (path != NULL && path_is_file(path) && string_list_has(&s->design->data_files, path)) {
    char *copy = formatted("%td", t - s->first);
    done = yosys_source_copy(path, s->folder, copy, error);
    replace(t, t + 1, formatted("\"%s\"", copy));
    free(copy);
  }
  free(path);
  free(name);
  return done;
}

static token *rewrite(source *s, token *t) {
  if (is(t, "$error $fatal $stop $finish")) {
    s->has_checks = true;
    return replace(t, past_statement(t), formatted(FAILS));
  }
  if (is(t,
         "$display $displayb $displayh $write $strobe $monitor $info $warning $fdisplay $fwrite "
         "$fflush $dumpfile $dumpvars $timeformat")) {
    return replace(t, past_statement(t), formatted("begin end"));
  }
  if (is(t, "unique unique0 priority") && is(t + 1, "case casez casex")) {
    check_case(s, t);
  }
  return is(t, "assert assume cover") ? rewrite_assertion(s, t) : t + 1;
}

bool yosys_source_write(const rtl_elaboration *design, const char *folder, const char *from,
                        const char *to, bool *has_checks, error_text *error) {
  char *path = formatted("%s/%s", folder, from);
  size_t size = 0;
  char *text = yosys_source_load(path, &size, error);
  free(path);
  if (text == NULL) {
    return false;
  }
  source s = {design, folder, .first = split(text)};
  bool written = true;
  for (token *t = s.first; t->length != 0; t = rewrite(&s, t)) {
    written = written && (t->text[0] != '"' || t->length < 2 || localise(&s, t, error));
  }
  char *result = NULL;
  FILE *out = string_stream(&result);
  const char *done = text;
  for (token *t = s.first; *done != '\0'; done = t->text + t->length, t++) {
    fprintf(out, "%.*s%s%.*s", (int)(t->text - done), done, t->before != NULL ? t->before : "",
            t->instead != NULL ? -1 : t->length, t->instead != NULL ? t->instead : t->text);
    free(t->before);
    free(t->instead);
  }
  fclose(out);
  written = written && build_cache_write(folder, to, result, strlen(result), error);
  *has_checks = s.has_checks;
  free(result);
  free(s.first);
  free(text);
  return written;
}
