#include "memosim/bench/memo/coverage/source_lines.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// Stored results may hold any number.
enum { MOST_LINES = 1000000 };

size_t point_line(const point *p) {
  const char *colon = strrchr(p->source, ':');
  const size_t line = colon != NULL ? strtoul(colon + 1, NULL, 10) : 0;
  return line < MOST_LINES ? line : 0;
}

static int by_place(const void *first, const void *second) {
  const point *a = *(const point *const *)first;
  const point *b = *(const point *const *)second;
  const int order = strcmp(a->file, b->file);
  if (order != 0) {
    return order;
  }
  return point_line(a) != point_line(b) ? (point_line(a) > point_line(b) ? 1 : -1)
                                        : (a > b) - (a < b);
}

static void count_line(source_file *file, size_t number, const point *p) {
  if (number >= file->line_count) {
    const size_t count = 2 * number + 1;
    file->lines = allocated(realloc(file->lines, count * sizeof *file->lines));
    memset(file->lines + file->line_count, 0, (count - file->line_count) * sizeof *file->lines);
    file->line_count = count;
  }
  source_line *line = &file->lines[number];
  line->has_code = true;
  line->lives = p->lives > line->lives ? p->lives : line->lives;
}

// Its span is a list such as "12-15,17".
static void count_lines(source_file *file, const point *p) {
  count_line(file, point_line(p), p);
  for (const char *rest = p->span; *rest != '\0';
       rest += strspn(rest, "0123456789-"), rest += *rest != '\0') {
    char *end = NULL;
    size_t number = strtoul(rest, &end, 10);
    const size_t last = *end == '-' ? strtoul(end + 1, NULL, 10) : number;
    for (; number != 0 && number <= last && last < MOST_LINES; number++) {
      count_line(file, number, p);
    }
  }
}

source_files source_files_of(const coverage *t) {
  source_files sources = {allocated(calloc(t->count + 1, sizeof *sources.files)), 0,
                          allocated(calloc(t->count + 1, sizeof(const point *)))};
  size_t count = 0;
  for (size_t i = 0; i < t->count; i++) {
    if (point_line(&t->points[i]) != 0) {
      sources.points[count++] = &t->points[i];
    }
  }
  qsort(sources.points, count, sizeof(const point *), by_place);
  for (size_t i = 0; i < count; i++) {
    const point *p = sources.points[i];
    if (i == 0 || strcmp(p->file, sources.points[i - 1]->file) != 0) {
      sources.files[sources.count++] = (source_file){p->file, .points = &sources.points[i]};
    }
    source_file *file = &sources.files[sources.count - 1];
    file->point_count++;
    if (p->metric == METRIC_LINE && p->waiver == NULL) {
      count_lines(file, p);
    }
  }
  return sources;
}

void source_files_free(source_files *sources) {
  for (size_t i = 0; i < sources->count; i++) {
    free(sources->files[i].lines);
  }
  free(sources->files);
  free(sources->points);
}

static void write_branches(const source_file *file, FILE *out) {
  size_t found = 0;
  size_t hit = 0;
  size_t branches[METRIC_COUNT] = {0};  // on the line so far
  for (size_t i = 0; i < file->point_count; i++) {
    const point *p = file->points[i];
    if (i > 0 && point_line(p) != point_line(file->points[i - 1])) {
      memset(branches, 0, sizeof branches);
    }
    if (p->waiver == NULL) {
      fprintf(out, "BRDA:%zu,%d,%zu,%" PRIu64 "\n", point_line(p), p->metric == METRIC_TOGGLE,
              branches[p->metric]++, p->lives);
      found++;
      hit += p->lives != 0;
    }
  }
  fprintf(out, "BRF:%zu\nBRH:%zu\n", found, hit);
}

void source_files_write_lcov(const source_files *sources, FILE *out) {
  for (const source_file *file = sources->files; file < sources->files + sources->count; file++) {
    size_t found = 0;
    size_t hit = 0;
    fprintf(out, "TN:\nSF:%.*s\n", (int)strcspn(file->path, "\r\n"), file->path);
    write_branches(file, out);
    // lcov 2 wants a line for each branch, and the line hit if the branch is.
    source_file all = {0};
    for (size_t i = 0; i < file->point_count; i++) {
      if (file->points[i]->waiver == NULL) {
        count_lines(&all, file->points[i]);
      }
    }
    for (size_t number = 1; number < all.line_count; number++) {
      if (all.lines[number].has_code) {
        fprintf(out, "DA:%zu,%" PRIu64 "\n", number, all.lines[number].lives);
        found++;
        hit += all.lines[number].lives != 0;
      }
    }
    free(all.lines);
    fprintf(out, "LF:%zu\nLH:%zu\nend_of_record\n", found, hit);
  }
}
