#include "memosim/bench/memo/report/tally.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/error.h"

void tally_measure(tally *t, int64_t value) {
  t->least = t->measured && t->least < value ? t->least : value;
  t->most = t->measured && t->most > value ? t->most : value;
  t->measured = true;
}

FILE *tally_fail(tally *t, const char *format, ...) {
  if (t->failures++ != 0) {
    return NULL;
  }
  FORMAT_ARGUMENTS(t->why, sizeof t->why, format);
  return allocated(open_memstream(&t->script, &t->script_size));
}

FILE *tally_fail_with(tally *t, const finding *found) {
  FILE *script = tally_fail(t, "%s", finding_words(found).text);
  if (script != NULL) {
    t->source = found->source;
    t->cycle = found->cycle;
  }
  return script;
}

void tally_fail_like(tally *t, const tally *cause) {
  FILE *script = tally_fail(t, "it could not be tried: %.400s", cause->why);
  if (script != NULL) {
    fputs(cause->script, script);
    fclose(script);
  }
}

void tally_write(const tally *t, FILE *out) {
  fwrite(t, sizeof *t, 1, out);
  if (t->script != NULL) {
    fwrite(t->script, 1, t->script_size, out);
  }
}

void tally_merge(tally *t, const char **bytes) {
  tally other;
  memcpy(&other, *bytes, sizeof other);
  *bytes += sizeof other;
  if (other.measured) {
    tally_measure(t, other.least);
    tally_measure(t, other.most);
  }
  if (other.failures != 0 && t->failures == 0) {
    t->source = other.source;
    t->cycle = other.cycle;
    memcpy(t->why, other.why, sizeof t->why);
    t->script = allocated(strndup(*bytes, other.script_size));
    t->script_size = other.script_size;
  }
  t->trials += other.trials;
  t->failures += other.failures;
  *bytes += other.script_size;
}

void tally_free(tally *t) {
  free(t->script);
  *t = (tally){0};
}
