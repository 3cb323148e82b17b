#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/memo/regress/summary.h"
#include "memosim/bench/support/caveat.h"

typedef struct shard {
  const char *path;
  run_identity run;
} shard;

static FILE *open_shard(const shard *s, error_text *error) {
  struct stat status;
  if (stat(s->path, &status) == 0 && !S_ISREG(status.st_mode)) {
    error_set(error, "%s: not a plain file; merge reads each of its files more than once", s->path);
    return NULL;
  }
  FILE *in = fopen(s->path, "r");
  if (in == NULL) {
    error_set(error, "%s: cannot read: %s", s->path, strerror(errno));
  }
  return in;
}

static bool read_head(shard *s, const shard *first, error_text *error) {
  FILE *in = open_shard(s, error);
  if (in == NULL) {
    return false;
  }
  const bool read = results_read_head(in, s->path, &s->run, error);
  fclose(in);
  if (read && (s->run.seed != first->run.seed || s->run.count != first->run.count)) {
    return error_set(error, "%s: its --seed or --count is not that of %s", s->path, first->path);
  }
  if (read && s->run.by_datasheet != first->run.by_datasheet) {
    return error_set(error, "%s: its --limits are not those of %s", s->path, first->path);
  }
  if (read && strcmp(s->run.profile, first->run.profile) != 0) {
    return error_set(error, "%s: its --profile is not that of %s", s->path, first->path);
  }
  if (read && s->run.sweeps != first->run.sweeps) {
    return error_set(error, "%s: its sweeps are not those of %s", s->path, first->path);
  }
  if (read && (s->run.build != first->run.build || s->run.sim != first->run.sim)) {
    return error_set(error, "%s: its program, RTL or --sim is not that of %s", s->path,
                     first->path);
  }
  return read;
}

// An empty shard comes before the one that starts at the same life.
static int by_lives(const void *a, const void *b) {
  const uint64_t left = ((const shard *)a)->run.first + ((const shard *)a)->run.last;
  const uint64_t right = ((const shard *)b)->run.first + ((const shard *)b)->run.last;
  return (left > right) - (left < right);
}

static bool holds_each_life_once(const shard *shards, size_t count, error_text *error) {
  uint64_t next = 1;
  for (size_t i = 0; i <= count; i++) {
    const uint64_t first = i < count ? shards[i].run.first : shards[0].run.count + 1;
    if (first > next) {
      return error_set(error, "no file holds lives %" PRIu64 " to %" PRIu64 " of %" PRIu64, next,
                       first - 1, shards[0].run.count);
    }
    if (i < count && first < next) {
      return error_set(error, "%s: life %" PRIu64 " is in another file too", shards[i].path, first);
    }
    next = i < count ? shards[i].run.last + 1 : next;
  }
  return true;
}

// A shard's sweeps are in proportion to its lives, so only a file of one --sweep can leave a gap.
static bool holds_each_sweep_once(const shard *shards, size_t count, error_text *error) {
  uint64_t next = 1;
  for (size_t i = 0; i < count && shards[i].run.first_sweep == next; i++) {
    next = shards[i].run.last_sweep + 1;
    if (i + 1 == count && next > shards[i].run.sweeps) {
      return true;
    }
  }
  return error_set(error, "sweep %" PRIu64 " is in no file, or the one before it is in two", next);
}

static void take_life(void *context, const life_result *life) {
  if (!life->item.is_sweep) {
    summary_life(context, life, NULL);
  }
}

static void take_sweep(void *context, const life_result *life) {
  if (life->item.is_sweep) {
    summary_life(context, life, NULL);
  }
}

static bool read_shards(summary *r, const shard *shards, size_t count,
                        void (*take)(void *, const life_result *), coverage *points,
                        error_text *error) {
  bool read = true;
  caveats_clear_counts();  // each pass reads them all
  for (size_t i = 0; i < count && read; i++) {
    FILE *in = open_shard(&shards[i], error);
    read = in != NULL && results_read(in, shards[i].path, take, r, points, error);
    if (in != NULL) {
      fclose(in);
    }
  }
  return read;
}

static bool join(summary *r, shard *shards, size_t count, error_text *error) {
  for (size_t i = 0; i < count; i++) {
    if (!read_head(&shards[i], &shards[0], error)) {
      return false;
    }
  }
  qsort(shards, count, sizeof *shards, by_lives);
  r->run = shards[0].run;
  r->run.last = r->run.count;
  r->run.last_sweep = r->run.sweeps;
  // As in one run, all the lives come before the first sweep.
  coverage counted_again = {0};
  const bool joined =
      holds_each_life_once(shards, count, error) && holds_each_sweep_once(shards, count, error) &&
      summary_open(r, error) && read_shards(r, shards, count, take_life, &r->points, error) &&
      (r->run.sweeps == 0 || read_shards(r, shards, count, take_sweep, &counted_again, error));
  coverage_free(&counted_again);
  return joined && summary_can_judge(r, error);
}

static int merge_main(int argc, char **argv) {
  summary r = {0};
  command_line line = {
      .usage = "merge RESULTS... [options]",
      .description = "Joins the --results of every shard of a regression into one verdict.",
      .operand_type = OPTION_INPUT,
      .operand_name = "a shard's results",
      .min_operands = 1,
      .max_operands = INT_MAX};
  options_add_group(&line, SUMMARY_OPTIONS, &r.options);
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  const size_t count = (size_t)line.operand_count;
  shard *shards = allocated(calloc(count, sizeof *shards));
  for (size_t i = 0; i < count; i++) {
    shards[i].path = line.operands[i];
  }
  error_text error;
  const int status = join(&r, shards, count, &error) ? summary_finish(&r) : error_report(&error);
  summary_close(&r);
  free(shards);
  return status;
}

const command merge_command = {"merge", "join the shards of a regression", merge_main};
