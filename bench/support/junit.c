#include "memosim/bench/support/junit.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/markup.h"

enum { FILTER_BITS = 1 << 24, FILTER_PROBES = 4 };

bool junit_open(junit *report, const char *path, const char *suite, error_text *error) {
  *report = (junit){.suite = suite};
  if (path == NULL) {
    return true;
  }
  if (!atomic_file_open(&report->file, path, error)) {
    return false;
  }
  report->names_seen = allocated(calloc(FILTER_BITS / 8, 1));
  report->cases = tmpfile();
  if (report->cases == NULL) {
    error_set(error, "%s: cannot make a temporary file: %s", path, strerror(errno));
    junit_abandon(report);
    return false;
  }
  return true;
}

static void write_attribute(FILE *out, const char *name, const char *value) {
  fprintf(out, " %s=\"", name);
  markup_write_text(out, value);
  fputc('"', out);
}

// Records the name. Never true of a name that came before.
static bool is_new(junit *report, const char *name) {
  const uint64_t multiplier = 0x9E3779B97F4A7C15;
  uint64_t hash = 0;
  for (; *name != '\0'; name++) {
    hash = (hash ^ hash >> 32 ^ (uint8_t)*name) * multiplier;
  }
  bool seen = true;
  for (unsigned i = 0; i < FILTER_PROBES; i++) {
    hash = (hash ^ hash >> 32) * multiplier;
    const uint64_t bit = (hash >> 32) % FILTER_BITS;
    seen = seen && (report->names_seen[bit / 8] >> bit % 8 & 1) != 0;
    report->names_seen[bit / 8] |= (uint8_t)(1U << bit % 8);
  }
  return !seen;
}

// False if there is no report.
static bool open_case(junit *report, const char *name) {
  FILE *out = report->cases;
  if (out == NULL) {
    return false;
  }
  report->count++;
  fputs("  <testcase", out);
  write_attribute(out, "classname", report->suite);
  char *unique = is_new(report, name) ? NULL : formatted("%s #%" PRIu64, name, report->count);
  write_attribute(out, "name", unique != NULL ? unique : name);
  free(unique);
  fputc('>', out);
  return true;
}

void junit_skipped(junit *report, const char *name, const char *why) {
  if (open_case(report, name)) {
    fputs("<skipped", report->cases);
    write_attribute(report->cases, "message", why);
    fputs("/></testcase>\n", report->cases);
  }
}

void junit_case(junit *report, const char *name, const char *failure, const char *detail) {
  FILE *out = report->cases;
  if (!open_case(report, name)) {
    return;
  }
  if (failure != NULL) {
    report->failures++;
    fputs("<failure", out);
    write_attribute(out, "message", failure);
    fputc('>', out);
    markup_write_text(out, detail != NULL ? detail : failure);
    fputs("</failure>", out);
  } else if (detail != NULL) {
    fputs("<system-out>", out);
    markup_write_text(out, detail);
    fputs("</system-out>", out);
  }
  fputs("</testcase>\n", out);
}

bool junit_commit(junit *report, error_text *error) {
  if (report->cases == NULL) {
    return true;
  }
  FILE *out = report->file.stream;
  fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite", out);
  write_attribute(out, "name", report->suite);
  fprintf(out, " tests=\"%" PRIu64 "\" failures=\"%" PRIu64 "\" errors=\"0\">\n", report->count,
          report->failures);
  const bool rewound = fseek(report->cases, 0, SEEK_SET) == 0;
  char block[BUFSIZ];
  for (size_t size = 0; (size = fread(block, 1, sizeof block, report->cases)) > 0;) {
    fwrite(block, 1, size, out);
  }
  fputs("</testsuite>\n", out);
  const bool written = rewound && !ferror(report->cases)
                           ? atomic_file_commit(&report->file, error)
                           : error_set(error, "%s: cannot write its temporary file: %s",
                                       report->file.path, strerror(errno));
  junit_abandon(report);
  return written;
}

void junit_abandon(junit *report) {
  if (report->cases != NULL) {
    fclose(report->cases);
    report->cases = NULL;
  }
  free(report->names_seen);
  report->names_seen = NULL;
  atomic_file_abandon(&report->file);
}
