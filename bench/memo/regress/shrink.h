// Cuts a failing script down to the lines that its failure needs, and saves it.
#ifndef MEMOSIM_BENCH_MEMO_REGRESS_SHRINK_H
#define MEMOSIM_BENCH_MEMO_REGRESS_SHRINK_H

#include "memosim/bench/memo/regress/playback.h"
#include "memosim/bench/support/explanation.h"

typedef struct shrunk {
  size_t lines_before, lines;  // comments aside
  playback outcome;
  explanation explanation;
  char *script_path, *wave_path, *page_path;
  char *command;  // that replays the script
} shrunk;

// Writes STEM.script, STEM.fst and STEM.html. Free the result even on failure.
bool shrink_and_save(const char *script_text, const session_options *options, const char *stem,
                     shrunk *result, error_text *error);
void shrunk_free(shrunk *result);

#endif
