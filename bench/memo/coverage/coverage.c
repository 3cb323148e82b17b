#include "memosim/bench/memo/coverage/coverage.h"

#include <stdlib.h>
#include <string.h>

const char *const METRIC_NAMES[METRIC_COUNT] = {"functional", "line", "toggle"};

metric metric_named(const char *name) {
  metric kind = 0;
  while (kind < METRIC_COUNT && strcmp(name, METRIC_NAMES[kind]) != 0) {
    kind++;
  }
  return kind;
}

point *coverage_add(coverage *t, metric kind, const char *name, const char *source) {
  if ((t->count & (t->count - 1)) == 0) {
    t->points = allocated(realloc(t->points, (2 * t->count + 1) * sizeof *t->points));
  }
  point *added = &t->points[t->count++];
  *added = (point){kind, .name = allocated(strdup(name)), .source = allocated(strdup(source))};
  coverage_place(added, "", "");
  return added;
}

void coverage_place(point *p, const char *file, const char *span) {
  free(p->file);
  free(p->span);
  p->file = allocated(file[0] != '\0' ? strdup(file) : strndup(p->source, strcspn(p->source, ":")));
  p->span = allocated(strdup(span));
}

score coverage_score(const coverage *t, metric kind) {
  score sum = {0};
  for (size_t i = 0; i < t->count; i++) {
    const point *p = &t->points[i];
    if (p->metric == kind) {
      sum.points++;
      sum.hit += p->lives != 0;
      sum.waived += p->waiver != NULL;
    }
  }
  return sum;
}

void coverage_free(coverage *t) {
  for (size_t i = 0; i < t->count; i++) {
    free(t->points[i].name);
    free(t->points[i].source);
    free(t->points[i].file);
    free(t->points[i].span);
  }
  free(t->points);
  *t = (coverage){0};
}
