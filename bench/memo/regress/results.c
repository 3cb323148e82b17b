#include "memosim/bench/memo/regress/results.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/memo_dut.h"
#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/json_lines.h"
#include "memosim/bench/support/text.h"

enum { FORMAT = 2, FIRST_FORMAT_WITH_SWEEPS = 2 };
#define LARGEST_EXACT_DOUBLE 9007199254740992.0

static const char *const SIM_NAMES[] = {
    [SIM_DEFAULT] = "", [SIM_MODEL] = "model", [SIM_RTL] = "rtl", [SIM_BOTH] = "both"};

uint64_t run_life_count(const run_identity *run) {
  return run->last + 1 - run->first;
}

uint64_t run_item_count(const run_identity *run) {
  return run_life_count(run) + run->last_sweep + 1 - run->first_sweep;
}

run_item run_item_at(const run_identity *run, uint64_t index) {
  const uint64_t lives = run_life_count(run);
  return index < lives ? (run_item){false, run->first + index}
                       : (run_item){true, run->first_sweep + index - lives};
}

const char *run_item_kind(run_item item) {
  return item.is_sweep ? "sweep" : "life";
}

// As a string, which no JSON reader rounds.
static void add_wide(cJSON *object, const char *name, const char *format, uint64_t value) {
  char text[24];
  snprintf(text, sizeof text, format, value);
  json_add_text(object, name, text);
}

void results_write_head(FILE *out, const run_identity *run) {
  cJSON *line = json_line("regression");
  json_add_count(line, "format", FORMAT);
  add_wide(line, "seed", "%" PRIu64, run->seed);
  json_add_count(line, "count", run->count);
  json_add_count(line, "first", run->first);
  json_add_count(line, "last", run->last);
  json_add_count(line, "sweeps", run->sweeps);
  json_add_count(line, "first_sweep", run->first_sweep);
  json_add_count(line, "last_sweep", run->last_sweep);
  json_add_text(line, "sim", SIM_NAMES[run->sim]);
  if (run->by_datasheet) {
    json_add_text(line, "limits", "datasheet");
  }
  if (run->profile[0] != '\0') {
    json_add_text(line, "profile", run->profile);
  }
  add_wide(line, "build", "%016" PRIx64, run->build);
  json_write_line(out, line);
}

void results_write_life(FILE *out, const life_result *life) {
  cJSON *line = json_line(run_item_kind(life->item));
  json_add_count(line, run_item_kind(life->item), life->item.number);
  json_add_count(line, "cycles", life->cycles);
  json_add_count(line, "commands", life->commands);
  add_wide(line, "digest", "%016" PRIx64, life->digest);
  if (life->failure != NULL) {
    json_add_text(line, "failure", finding_words(life->failure).text);
    finding_add_json(life->failure, line);
    json_add_text(line, "command", life->replay);
  }
  json_write_line(out, line);
}

void results_write_end(FILE *out, const coverage *points) {
  for (size_t i = 0; i < points->count; i++) {
    const point *p = &points->points[i];
    cJSON *line = json_line("point");
    json_add_text(line, "metric", METRIC_NAMES[p->metric]);
    json_add_text(line, "name", p->name);
    json_add_text(line, "source", p->source);
    if (p->metric != METRIC_FUNCTIONAL) {
      json_add_text(line, "file", p->file);
      json_add_text(line, "span", p->span);
    }
    json_add_count(line, "lives", p->lives);
    json_write_line(out, line);
  }
  cJSON *end = json_line("end");
  caveats_add_json(end);
  json_write_line(out, end);
}

// After the first error, every call below does nothing.
typedef struct reader {
  FILE *in;
  size_t line;
  cJSON *object;
  bool failed;
  error_text *error;
} reader;

static void require(reader *r, bool held, const char *format, const char *detail) {
  if (!held && !r->failed) {
    r->failed = !error_set(r->error, format, detail);
  }
}

static const char *text_of(reader *r, const char *name) {
  const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(r->object, name));
  require(r, text != NULL, "the text \"%s\" is missing", name);
  return text != NULL ? text : "";
}

static const char *optional_text(reader *r, const char *name) {
  return cJSON_HasObjectItem(r->object, name) ? text_of(r, name) : "";
}

static uint64_t count_of(reader *r, const char *name, double max) {
  const double value = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(r->object, name));
  const bool valid = value >= 0 && value <= max && value == (double)(uint64_t)value;
  require(r, valid, "the count \"%s\" is missing or out of range", name);
  return valid ? (uint64_t)value : 0;
}

static uint64_t wide_of(reader *r, const char *name, int base) {
  const char *text = text_of(r, name);
  char *end = NULL;
  errno = 0;
  const uint64_t value = strtoull(text, &end, base);
  require(r, end != text && *end == '\0' && errno == 0, "\"%s\" is no 64-bit number", name);
  return value;
}

// Skips blank lines. False at the end of the file.
static bool next_object(reader *r) {
  static const char blank[] = " \t\r\n";
  char line[TEXT_MAX_LINE_BYTES];
  cJSON_Delete(r->object);
  r->object = NULL;
  while (!r->failed && fgets(line, sizeof line, r->in) != NULL) {
    r->line++;
    if (line[strspn(line, blank)] != '\0') {
      r->object = cJSON_ParseWithOpts(line, NULL, true);
      require(r, cJSON_IsObject(r->object), "%s", "not a line that `regress --results` writes");
      return !r->failed;
    }
  }
  require(r, !ferror(r->in), "cannot read: %s", strerror(errno));
  return false;
}

static bool next_is(reader *r, const char *kind) {
  require(r, next_object(r), "%s", "the file ends early: its run did not finish");
  return !r->failed && strcmp(text_of(r, "kind"), kind) == 0;
}

static void read_head(reader *r, run_identity *run) {
  require(r, next_is(r, "regression"), "%s", "not a file that `regress --results` writes");
  const uint64_t format = count_of(r, "format", UINT32_MAX);
  require(r, format >= 1 && format <= FORMAT, "%s", "its format is that of a later release");
  *run = (run_identity){.seed = wide_of(r, "seed", 10), .first_sweep = 1};
  if (format >= FIRST_FORMAT_WITH_SWEEPS) {
    run->sweeps = count_of(r, "sweeps", RESULTS_MAX_LIVES);
    run->last_sweep = count_of(r, "last_sweep", (double)run->sweeps);
    run->first_sweep = count_of(r, "first_sweep", (double)run->last_sweep + 1);
  }
  run->count = count_of(r, "count", RESULTS_MAX_LIVES);
  run->last = count_of(r, "last", (double)run->count);
  run->first = count_of(r, "first", (double)run->last + 1);
  run->build = wide_of(r, "build", 16);
  for (unsigned sim = SIM_MODEL; sim <= SIM_BOTH; sim++) {
    run->sim = strcmp(text_of(r, "sim"), SIM_NAMES[sim]) == 0 ? sim : run->sim;
  }
  run->by_datasheet = cJSON_HasObjectItem(r->object, "limits");
  snprintf(run->profile, sizeof run->profile, "%s", optional_text(r, "profile"));
  require(r,
          run->first != 0 && run->first_sweep != 0 && run->count + run->sweeps != 0 &&
              run->sim != SIM_DEFAULT,
          "%s", "\"first\", \"count\" or \"sim\" is out of range");
}

static life_result read_life(reader *r, run_item item, finding *failure) {
  const char *kind = run_item_kind(item);
  require(r, next_is(r, kind) && count_of(r, kind, RESULTS_MAX_LIVES) == item.number,
          "a %s is missing here", kind);
  life_result life = {item, .cycles = count_of(r, "cycles", LARGEST_EXACT_DOUBLE)};
  life.commands = count_of(r, "commands", LARGEST_EXACT_DOUBLE);
  life.digest = wide_of(r, "digest", 16);
  if (cJSON_HasObjectItem(r->object, "failure")) {
    finding_set(failure, FINDING_OTHER, FINDING_UNRECORDED, "", 0, "%s", text_of(r, "failure"));
    require(r, !cJSON_HasObjectItem(r->object, "finding") || finding_read_json(failure, r->object),
            "%s", "its \"finding\" is damaged");
    life.failure = failure;
    life.replay = text_of(r, "command");
  }
  return life;
}

static void read_points(reader *r, coverage *points) {
  static const char other_points[] = "its coverage points are not those of the other files";
  const bool is_first = points->count == 0;
  size_t index = 0;
  for (; next_is(r, "point"); index++) {
    const metric kind = metric_named(text_of(r, "metric"));
    require(r, kind != METRIC_COUNT, "%s", "\"metric\" is not functional, line or toggle");
    if (is_first && !r->failed) {
      coverage_place(coverage_add(points, kind, text_of(r, "name"), text_of(r, "source")),
                     optional_text(r, "file"), optional_text(r, "span"));
    }
    // A line's name quotes its source, which a machine may lack.
    point *p = index < points->count ? &points->points[index] : NULL;
    require(r,
            p != NULL && p->metric == kind &&
                (kind == METRIC_LINE ? strcmp(p->source, text_of(r, "source"))
                                     : strcmp(p->name, text_of(r, "name"))) == 0,
            "%s", other_points);
    if (p != NULL) {
      p->lives += count_of(r, "lives", RESULTS_MAX_LIVES);
    }
  }
  require(r, strcmp(text_of(r, "kind"), "end") == 0, "%s", "expected a coverage point or the end");
  require(r, r->failed || caveats_read_json(r->object), "%s", "its \"caveats\" are damaged");
  require(r, index == points->count && index != 0, "%s", other_points);
  require(r, !next_object(r), "%s", "more follows the end; give each shard as a file of its own");
}

static bool finish(reader *r, const char *name) {
  cJSON_Delete(r->object);
  return !r->failed || error_locate(r->error, name, r->line + (r->line == 0));
}

bool results_read_head(FILE *in, const char *name, run_identity *run, error_text *error) {
  reader r = {in, .error = error};
  read_head(&r, run);
  return finish(&r, name);
}

bool results_read(FILE *in, const char *name, void (*take)(void *context, const life_result *life),
                  void *context, coverage *points, error_text *error) {
  reader r = {in, .error = error};
  run_identity run;
  read_head(&r, &run);
  for (uint64_t index = 0; !r.failed && index < run_item_count(&run); index++) {
    finding failure;
    const life_result life = read_life(&r, run_item_at(&run, index), &failure);
    if (!r.failed) {
      take(context, &life);
    }
  }
  read_points(&r, points);
  return finish(&r, name);
}
