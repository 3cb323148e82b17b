#include "memosim/bench/memo/coverage/code_points.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/text.h"

enum { FIELD_SIZE = 1024 };

// Verilator counts changes, and a signal that starts high counts one for that. Three are sure to
// hold a rise and a fall.
enum { FULL_TOGGLE_CHANGES = 3 };

// Verilator writes its counts only to a path. NULL if the RTL has none.
static FILE *open_counts(const rtl_card *rtl) {
  if (rtl->core == NULL || rtl->ops->write_coverage == NULL) {
    return NULL;
  }
  const int descriptor = memfd_create("coverage", 0);
  FILE *counts = allocated(fdopen(descriptor, "r"));
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
  rtl->ops->write_coverage(rtl->core, path);
  return counts;
}

// A point's line is C 'fields' count, with each field as \1 key \2 value. From version 5.040 a
// toggle has two lines, whose names end in :0->1 and :1->0. They are taken as one.
static bool next_point(FILE *counts, char **line, size_t *capacity, unsigned long long *count) {
  *count = 0;
  while (counts != NULL && getline(line, capacity, counts) > 0) {
    char *end = strrchr(*line, '\'');
    if (**line != 'C' || end == NULL) {
      continue;
    }
    *count += strtoull(end + 1, NULL, 10);
    *end = '\0';
    char *fall = strstr(*line, ":1->0");
    if (fall != NULL) {
      memmove(fall, fall + 5, strlen(fall + 5) + 1);
    }
    if (strstr(*line, ":0->1") == NULL) {
      return true;
    }
  }
  if (counts != NULL) {
    fclose(counts);
  }
  free(*line);
  return false;
}

// Verilator writes some bytes as %XX, and those over 7F as %FFFFFFXX.
static const char *field(const char *line, const char *key, char value[FIELD_SIZE]) {
  snprintf(value, FIELD_SIZE, "\1%s\2", key);
  const char *found = strstr(line, value);
  char *to = value;
  for (const char *at = found != NULL ? found + strlen(value) : "";
       *at != '\0' && *at != '\1' && to < value + FIELD_SIZE - 1; at++) {
    const char *digits = *at == '%' ? at + 1 + (strncmp(at, "%FFFFFF", 7) == 0 ? 6 : 0) : "";
    *to = *at;
    if (isxdigit((unsigned char)digits[0]) && isxdigit((unsigned char)digits[1])) {
      *to = (char)strtol((char[]){digits[0], digits[1], '\0'}, NULL, 16);
      at = digits + 1;
    }
    to++;
  }
  *to = '\0';
  return value;
}

static bool is_toggle(const char *line) {
  return strstr(line, "\2v_toggle/") != NULL;
}

// The line without its comment and with single spaces, or its number if the source has gone.
static void quote_source(const char *path, size_t number, char quote[FIELD_SIZE]) {
  text_file file;
  error_text ignored;
  snprintf(quote, FIELD_SIZE, "line %zu", number);
  if (!text_load(&file, path, &ignored)) {
    return;
  }
  char *line = text_next_line(&file, "//");
  while (line != NULL && file.line < number) {
    line = text_next_line(&file, "//");
  }
  int length = 0;
  for (const char *word = NULL;
       line != NULL && length < FIELD_SIZE && (word = text_next_word(&line));) {
    length += snprintf(quote + length, (size_t)(FIELD_SIZE - length), "%s%s", length > 0 ? " " : "",
                       word);
  }
  text_free(&file);
}

static void add_point(coverage *t, const char *line) {
  char alias[FIELD_SIZE], number[FIELD_SIZE], page[FIELD_SIZE], what[FIELD_SIZE];
  char name[4 * FIELD_SIZE], source[3 * FIELD_SIZE];
  char *path = path_unalias(field(line, "f", alias));
  field(line, "l", number);
  field(line, "o", what);
  const char *module = basename(field(line, "page", page));
  snprintf(source, sizeof source, "%s:%s", basename(path), number);
  if (is_toggle(line)) {
    snprintf(name, sizeof name, "%s.%s", module, what);
  } else {
    char quote[FIELD_SIZE];
    quote_source(path, strtoul(number, NULL, 10), quote);
    snprintf(name, sizeof name, "%s (%s) %s", module, what, quote);
  }
  coverage_place(coverage_add(t, is_toggle(line) ? METRIC_TOGGLE : METRIC_LINE, name, source), path,
                 field(line, "S", number));
  free(path);
}

void code_points_list(const rtl_card *rtl, coverage *t) {
  char *line = NULL;
  size_t capacity = 0;
  unsigned long long count = 0;
  for (FILE *counts = open_counts(rtl); next_point(counts, &line, &capacity, &count);) {
    add_point(t, line);
  }
}

void code_points_write_hits(const rtl_card *rtl, FILE *out) {
  char *line = NULL;
  size_t capacity = 0;
  unsigned long long count = 0;
  for (FILE *counts = open_counts(rtl); next_point(counts, &line, &capacity, &count);) {
    fputc(count >= (is_toggle(line) ? FULL_TOGGLE_CHANGES : 1), out);
  }
}
