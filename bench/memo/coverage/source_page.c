#include "memosim/bench/memo/coverage/source_page.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/page.h"
#include "memosim/bench/support/text.h"

static bool is_hole(const point *p) {
  return p->lives == 0 && p->waiver == NULL;
}

static void write_score(const source_file *file, metric kind, FILE *out) {
  size_t count = 0;
  size_t holes = 0;
  for (size_t i = 0; i < file->point_count; i++) {
    count += file->points[i]->metric == kind;
    holes += file->points[i]->metric == kind && is_hole(file->points[i]);
  }
  fprintf(out, "<td class=\"n\">%zu<td class=\"n %s\">%zu", count, holes != 0 ? "failed" : "held",
          holes);
}

static void write_contents(const source_files *sources, FILE *out) {
  fputs(
      "<table><thead><tr><th>File<th class=\"n\">Line points<th class=\"n\">Not hit"
      "<th class=\"n\">Toggles<th class=\"n\">Not hit<th>On lines</thead>\n",
      out);
  for (size_t f = 0; f < sources->count; f++) {
    const source_file *file = &sources->files[f];
    fprintf(out, "<tr><td class=\"code id\"><a href=\"#f%zu\">", f);
    markup_write_text(out, basename(file->path));
    fputs("</a>", out);
    write_score(file, METRIC_LINE, out);
    write_score(file, METRIC_TOGGLE, out);
    fputs("<td>", out);
    for (size_t i = 0, linked = 0; i < file->point_count; i++) {
      if (is_hole(file->points[i]) && point_line(file->points[i]) != linked) {
        linked = point_line(file->points[i]);
        fprintf(out, "<a href=\"#f%zu-%zu\">%zu</a> ", f, linked, linked);
      }
    }
    fputc('\n', out);
  }
  fputs("</table>\n", out);
}

// A line point's name is "module (what) quotation", and a toggle's is "module.signal".
static void write_unhit(const point *p, FILE *out) {
  const char *start = strchr(p->name, p->metric == METRIC_LINE ? '(' : '.');
  start = start != NULL ? start + 1 : p->name;
  char *what =
      allocated(strndup(start, p->metric == METRIC_LINE ? strcspn(start, ")") : SIZE_MAX / 2));
  fprintf(out, " <mark class=\"%s\" title=\"", p->waiver != NULL ? "waived" : "hole");
  markup_write_text(out, p->waiver != NULL ? p->waiver : "no life hit this");
  fputs("\">", out);
  markup_write_text(out, what);
  fputs("</mark>", out);
  free(what);
}

// `*next` is the first point that is not on an earlier line.
static void write_line(const source_file *file, size_t index, size_t number, const char *text,
                       size_t *next, FILE *out) {
  const source_line line = number < file->line_count ? file->lines[number] : (source_line){0};
  size_t end = *next;
  bool has_hole = false;
  for (; end < file->point_count && point_line(file->points[end]) == number; end++) {
    has_hole |= is_hole(file->points[end]);
  }
  const char *style = line.has_code && line.lives == 0 ? "missed"
                      : has_hole                       ? "partly"
                      : line.has_code || end != *next  ? "reached"
                                                       : "plain";
  fprintf(out, "<tr id=\"f%zu-%zu\" class=\"%s\"><td>%zu<td>", index, number, style, number);
  fprintf(out, line.has_code ? "%" PRIu64 "<td>" : "<td>", line.lives);
  markup_write_text(out, text);
  for (; *next < end; ++*next) {
    if (file->points[*next]->lives == 0) {
      write_unhit(file->points[*next], out);
    }
  }
  fputc('\n', out);
}

static void write_file(const source_file *file, size_t index, FILE *out) {
  fprintf(out, "<h2 id=\"f%zu\">", index);
  markup_write_text(out, basename(file->path));
  fputs("</h2>\n", out);
  text_file source;
  error_text error;
  const bool loaded = text_load(&source, file->path, &error);
  if (!loaded) {
    fputs("<p class=\"note\">Only the lines that have points are listed. ", out);
    markup_write_text(out, error.text);
    fputs("</p>\n", out);
  }
  fputs("<table class=\"source\"><thead><tr><th>Line<th>Lives<th></thead>\n", out);
  char *rest = loaded ? source.utf8 : NULL;
  size_t next = 0;
  for (size_t number = 1; (rest != NULL && *rest != '\0') || next < file->point_count; number++) {
    const char *text = rest != NULL ? strsep(&rest, "\n") : NULL;
    if (text != NULL || point_line(file->points[next]) == number) {
      write_line(file, index, number, text != NULL ? text : "", &next, out);
    }
  }
  fputs("</table>\n", out);
  if (loaded) {
    text_free(&source);
  }
}

void source_page_write(const coverage *t, const source_files *sources, const run_verdict *verdict,
                       FILE *out) {
  page_begin(out, "Code coverage", verdict);
  fputs("<dl>", out);
  for (metric kind = 0; kind < METRIC_COUNT; kind++) {
    const score sum = coverage_score(t, kind);
    fprintf(out, "<dt>%s<dd>%" PRIu64 " of %" PRIu64 " points hit, %" PRIu64 " waived\n",
            METRIC_NAMES[kind], sum.hit, sum.points, sum.waived);
  }
  fputs(
      "</dl>\n<p class=\"note\">Only a life that passed counts. After a line stand its branches "
      "and "
      "bits that <mark class=\"hole\">no life hit</mark>, and those that are "
      "<mark class=\"waived\">waived</mark>; point at one for the reason.</p>\n",
      out);
  write_contents(sources, out);
  for (size_t i = 0; i < sources->count; i++) {
    write_file(&sources->files[i], i, out);
  }
  fputs("</html>\n", out);
}
