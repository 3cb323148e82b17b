#include "memosim/bench/memo/regress/shrink.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/explain/explain.h"
#include "memosim/bench/support/interrupt.h"

// In cycles rather than seconds, so that the result is the same on any machine.
enum { BUDGET_CYCLES = 400000000, OUTSIDE_SLOWDOWN = 25, WAVE_CYCLES_BEFORE_FAILURE = 250000 };

// The title and `invariants` stay.
enum { KEPT_LINES = 2 };

typedef struct shrinker {
  const session_options *options;
  char *text;
  size_t line_count;
  playback outcome;  // of `text`
  uint64_t spent_cycles;
} shrinker;

static const char *line_at(const char *text, size_t index) {
  for (; index > 0 && *text != '\0'; index--) {
    text += strcspn(text, "\n") + 1;
  }
  return text;
}

static size_t count_lines(const char *text) {
  size_t count = 0;
  for (; *text != '\0'; text++) {
    count += *text == '\n';
  }
  return count;
}

// Keeps the removal if the same check still fails.
static bool try_without(shrinker *s, size_t first, size_t count) {
  const int kept = (int)(line_at(s->text, first) - s->text);
  char *text = formatted("%.*s%s", kept, s->text, line_at(s->text, first + count));
  playback outcome = {0};
  error_text ignored;  // a fault may have lost its command
  const bool fails = playback_run(text, s->options, NULL, &outcome, &ignored) && outcome.failed &&
                     finding_is_same_check(&s->outcome.why, &outcome.why) &&
                     interrupt_signal() == 0;
  s->spent_cycles +=
      outcome.cycles * (engine_is_outside(&s->options->card.dut) ? OUTSIDE_SLOWDOWN : 1);
  free(fails ? s->text : text);
  if (fails) {
    s->text = text;
    s->line_count = count_lines(text);
    s->outcome = outcome;
  }
  return fails;
}

// From the end, because late lines depend on early ones.
static bool remove_chunks(shrinker *s, size_t chunk) {
  bool removed = false;
  for (size_t end = s->line_count;
       end > KEPT_LINES && s->spent_cycles < BUDGET_CYCLES && interrupt_signal() == 0;) {
    const size_t count = chunk < end - KEPT_LINES ? chunk : end - KEPT_LINES;
    end -= count;
    removed |= try_without(s, end, count);
  }
  return removed;
}

static void shrink(shrinker *s) {
  if (s->outcome.line >= KEPT_LINES) {
    try_without(s, s->outcome.line, s->line_count - s->outcome.line);
  }
  for (size_t chunk = s->line_count / 2; chunk > 1; chunk = (chunk + 1) / 2) {
    remove_chunks(s, chunk);
  }
  while (remove_chunks(s, 1) || remove_chunks(s, 2)) {
  }
}

static bool save(const shrinker *s, shrunk *result, error_text *error) {
  atomic_file file;
  if (!atomic_file_open(&file, result->script_path, error)) {
    return false;
  }
  fprintf(file.stream, "%s# Here %s\n", s->text, finding_words(&s->outcome.why).text);
  if (!atomic_file_commit(&file, error)) {
    return false;
  }
  explain_script(s->text, result->script_path,
                 (explain_request){.options = s->options,
                                   .expectations = true,
                                   .page = result->page_path,
                                   .fst = result->wave_path},
                 &result->explanation);
  if (result->explanation.page[0] != '\0' && result->explanation.waveform[0] != '\0') {
    return true;
  }
  // Then at least the run up to its failure, or the reason why that cannot be written.
  char cycles[32];
  const uint64_t last = s->outcome.cycles;
  snprintf(cycles, sizeof cycles, "%" PRIu64 ":", last - WAVE_CYCLES_BEFORE_FAILURE);
  session_options options = *s->options;
  options.trace = (trace_options){.fst = result->wave_path,
                                  .html = result->page_path,
                                  .cycles = last > 4 * WAVE_CYCLES_BEFORE_FAILURE ? cycles : NULL,
                                  .title = result->script_path};
  playback again;
  return playback_run(s->text, &options, NULL, &again, error);
}

bool shrink_and_save(const char *script_text, const session_options *options, const char *stem,
                     shrunk *result, error_text *error) {
  *result = (shrunk){.lines_before = count_lines(script_text) - 1,
                     .script_path = formatted("%s.script", stem),
                     .wave_path = formatted("%s.fst", stem),
                     .page_path = formatted("%s.html", stem)};
  result->command = session_replay_command(result->script_path, options);
  shrinker s = {options, allocated(strdup(script_text)), .line_count = count_lines(script_text)};
  bool saved = playback_run(s.text, options, NULL, &s.outcome, error);
  if (saved) {
    shrink(&s);
    result->lines = s.line_count - 1;
    result->outcome = s.outcome;
    saved = save(&s, result, error);
  }
  free(s.text);
  return saved;
}

void shrunk_free(shrunk *result) {
  free(result->script_path);
  free(result->wave_path);
  free(result->page_path);
  free(result->command);
}
