// Explains a Memo's failure after the fact, so that a run that has none pays nothing.
//
// It plays the script again: first to find the command that failed, and then on the model and on
// the RTL apart, each with its own reader, until that command is over. The RTL's side of a mismatch
// is judged by the datasheet meanwhile.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_EXPLAIN_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_EXPLAIN_H

#include "memosim/bench/sim/script/script.h"
#include "memosim/bench/sim/session/session.h"
#include "memosim/bench/support/explanation.h"

typedef struct explain_request {
  const script *steps;
  const session_options *options;  // of the run that failed; none of its files is written again
  const session *failed;           // that run, if it is still open; otherwise NULL
  bool expectations;               // a failed expectation counts as the failure
  const char *page, *vcd, *fst;    // the files to write; any may be NULL
} explain_request;

// Leaves `result` empty for another kind of card, if the failure does not repeat, and after Ctrl-C.
// A file that cannot be written is only a warning: the failure is the run's result.
void explain_failure(const explain_request *request, explanation *result);

// Likewise for a script's text, which `name` names.
void explain_script(const char *text, const char *name, explain_request request,
                    explanation *result);

// For a session of `run` or `reader` that has ended but is not finished. If it failed, this writes
// mismatch.vcd and mismatch.html, or failure.* if it did not halt. The page takes the place of the
// session's own, if that is to hold the whole run.
void explain_session(session *s, const script *steps, explanation *result);

#endif
