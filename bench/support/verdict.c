#include "memosim/bench/support/verdict.h"

#include <string.h>

#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/interrupt.h"

run_verdict verdict_of(verdict_kind kind) {
  caveat list[CAVEATS_MAX];
  bool has_gap = false;
  for (size_t i = caveats_list(list); i-- > 0;) {
    has_gap |= list[i].weight == CAVEAT_GAP;
  }
  run_verdict v = {.kind = kind == VERDICT_PASS && has_gap ? VERDICT_PARTIAL : kind};
  verdict_say(&v, "%s: ", verdict_word(&v));
  return v;
}

void verdict_say(run_verdict *v, const char *format, ...) {
  const size_t used = strlen(v->text);
  FORMAT_ARGUMENTS(v->text + used, sizeof v->text - used, format);
}

void verdict_name_caveats(run_verdict *v) {
  enum { MOST_NAMED = 6 };
  caveat list[CAVEATS_MAX];
  const size_t count = v->names_caveats ? 0 : caveats_list(list);
  for (size_t i = 0; i < count && i < MOST_NAMED; i++) {
    verdict_say(v, "; %s", list[i].text);
  }
  if (count > MOST_NAMED) {
    verdict_say(v, "; --json names %zu more such limits", count - MOST_NAMED);
  }
  v->names_caveats = true;
}

const char *verdict_word(const run_verdict *v) {
  static const char *const words[] = {"FAIL",  "PASS",        "PARTIAL",
                                      "EMPTY", "INTERRUPTED", "NOT PROVED"};
  return words[v->kind];
}

bool verdict_held(const run_verdict *v) {
  return v->kind == VERDICT_PASS || v->kind == VERDICT_PARTIAL;
}

int verdict_exit_status(const run_verdict *v) {
  if (v->kind == VERDICT_INTERRUPTED) {
    return 128 + interrupt_signal();
  }
  return verdict_held(v)                 ? EXIT_HELD
         : v->kind == VERDICT_NOT_PROVED ? EXIT_NOT_PROVED
                                         : EXIT_VIOLATED;
}

bool verdict_commit(const run_verdict *v, junit *cases, atomic_file *const others[],
                    error_text *error) {
  if (!verdict_held(v) && cases->failures == 0) {
    junit_case(cases, "verdict", v->text, NULL);
  }
  caveat list[CAVEATS_MAX];
  const size_t count = caveats_list(list);
  for (size_t i = 0; i < count; i++) {
    junit_skipped(cases, list[i].weight == CAVEAT_GAP ? "not checked" : "note", list[i].text);
  }
  bool written = true;
  for (size_t i = 0; written && others[i] != NULL; i++) {
    written = atomic_file_flush(others[i], error);
  }
  written = written && junit_commit(cases, error);
  for (size_t i = 0; written && others[i] != NULL; i++) {
    written = atomic_file_commit(others[i], error);
  }
  return written;
}

cJSON *verdict_json(const run_verdict *v) {
  cJSON *line = json_line("verdict");
  json_add_text(line, "verdict", verdict_word(v));
  run_verdict whole = *v;
  verdict_name_caveats(&whole);
  json_add_text(line, "text", whole.text);
  caveats_add_json(line);
  return line;
}

void verdict_print(cJSON *line, bool as_json) {
  if (as_json) {
    json_write_line(stdout, line);
    return;
  }
  puts(cJSON_GetStringValue(cJSON_GetObjectItem(line, "text")));
  cJSON_Delete(line);
}
