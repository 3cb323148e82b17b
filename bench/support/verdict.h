// What a command comes to: one line of text or JSON, a JUnit case, and an exit status.
#ifndef MEMOSIM_BENCH_SUPPORT_VERDICT_H
#define MEMOSIM_BENCH_SUPPORT_VERDICT_H

#include "memosim/bench/support/json_lines.h"
#include "memosim/bench/support/junit.h"

typedef enum verdict_kind {
  VERDICT_FAIL,
  VERDICT_PASS,
  VERDICT_PARTIAL,  // all that was tried held, but it was not a full run
  VERDICT_EMPTY,    // nothing was verified
  VERDICT_INTERRUPTED,
  VERDICT_NOT_PROVED,  // and not refuted
} verdict_kind;

typedef struct run_verdict {
  verdict_kind kind;
  char text[4096];  // "PASS: ..."
  bool names_caveats;
} run_verdict;

// The text starts as the kind's word and a colon; verdict_say adds to it. A pass is PARTIAL if the
// run has a gap (caveat.h).
run_verdict verdict_of(verdict_kind kind);
void verdict_say(run_verdict *v, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Ends the text with the caveats. The JSON line and JUnit have them even if this is not called.
void verdict_name_caveats(run_verdict *v);
const char *verdict_word(const run_verdict *v);
bool verdict_held(const run_verdict *v);
int verdict_exit_status(const run_verdict *v);

// Replaces the JUnit file and the `others`, a list that ends with NULL; but none of them unless
// all were written. The JUnit file of a verdict that did not hold always has a failed case.
bool verdict_commit(const run_verdict *v, junit *cases, atomic_file *const others[],
                    error_text *error);

// The JSON line, for the command to add its counts to. verdict_print prints it, or only its text,
// and frees it.
cJSON *verdict_json(const run_verdict *v);
void verdict_print(cJSON *line, bool as_json);

static inline const char *plural_s(uint64_t count) {
  return count == 1 ? "" : "s";
}

#endif
