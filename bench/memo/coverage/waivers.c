#include "memosim/bench/memo/coverage/waivers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool starts_comment(const char *word) {
  return *word == '#' || *word == ';' || strncmp(word, "//", 2) == 0;
}

// Not for a reason, which may well cite "bug #12".
static void cut_comment(char *pattern) {
  char *end = pattern;
  for (char *word = pattern; *word != '\0' && !starts_comment(word);) {
    end = word + strcspn(word, " ");
    word = end + strspn(end, " ");
  }
  *end = '\0';
}

static bool parse_line(waivers *w, char *rest, const char **reason, error_text *error) {
  char *keyword = text_next_word(&rest);
  if (keyword == NULL || starts_comment(keyword)) {
    return true;
  }
  for (char *letter = keyword; *letter != '\0'; letter++) {
    *letter = (char)tolower((unsigned char)*letter);
  }
  const metric kind = metric_named(keyword);
  if (kind == METRIC_COUNT && strcmp(keyword, "reason") != 0) {
    return error_set(error, "expected reason, functional, line or toggle, not '%.40s'", keyword);
  }
  if (kind != METRIC_COUNT) {
    cut_comment(rest);
  }
  if (*rest == '\0') {
    return error_set(error, "nothing follows '%s'", keyword);
  }
  if (kind == METRIC_COUNT) {
    *reason = rest;
    return true;
  }
  if (*reason == NULL) {
    return error_set(error, "a waiver needs a 'reason' line before it");
  }
  if ((w->count & (w->count - 1)) == 0) {
    w->items = allocated(realloc(w->items, (2 * w->count + 1) * sizeof *w->items));
  }
  w->items[w->count++] = (waiver){kind, rest, *reason, w->file.line, false};
  return true;
}

bool waivers_parse(waivers *w, const text_file *file, error_text *error) {
  *w = (waivers){.file = *file};
  const char *reason = NULL;
  for (char *line = NULL; (line = text_next_line(&w->file, NULL)) != NULL;) {
    if (!parse_line(w, line, &reason, error)) {
      error_locate(error, w->file.name, w->file.line);
      waivers_free(w);
      return false;
    }
  }
  return true;
}

void waivers_free(waivers *w) {
  text_free(&w->file);
  free(w->items);
  *w = (waivers){0};
}

// Only * is special: fnmatch would take the brackets of a bit select for a set. A run of spaces
// counts as one.
static bool matches(const char *pattern, const char *name) {
  const char *after_star = NULL;
  const char *retry = NULL;
  while (*name != '\0') {
    if (*pattern == '*') {
      after_star = ++pattern;
      retry = name;
    } else if (*pattern == *name) {
      pattern += *name++ == ' ' ? strspn(pattern, " ") : 1;
    } else if (after_star != NULL) {
      pattern = after_star;
      name = ++retry;
    } else {
      return false;
    }
  }
  return pattern[strspn(pattern, "*")] == '\0';
}

void waivers_apply(waivers *w, coverage *t) {
  for (waiver *each = w->items; each != NULL && each < w->items + w->count; each++) {
    each->needless = coverage_score(t, each->metric).points != 0;
    for (size_t i = 0; i < t->count; i++) {
      point *p = &t->points[i];
      if (p->metric == each->metric && p->lives == 0 && matches(each->pattern, p->name)) {
        p->waiver = each->reason;
        each->needless = false;
      }
    }
  }
}
