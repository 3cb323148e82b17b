// Reports a played script: as text or JSON Lines on standard output, and as JUnit.
#ifndef MEMOSIM_BENCH_SIM_SCRIPT_TRANSCRIPT_H
#define MEMOSIM_BENCH_SIM_SCRIPT_TRANSCRIPT_H

#include "memosim/bench/sim/script/player.h"
#include "memosim/bench/support/explanation.h"

typedef struct transcript {
  const char *script_name;
  bool json;
  bool quiet;  // only failures and the verdict
  junit junit;
  explanation explanation;  // of the chip's failure, if it has one
} transcript;

player_listener transcript_listener(transcript *t);

// True if the chip failed, or was silent without cause.
bool transcript_chip_failed(const transcript *t, const player *p, finding *found);

// Why the chip failed, and the command that shows it again.
void transcript_failure(transcript *t, const player *p, const finding *found, const char *command);

// `finished` is false if Ctrl-C cut the script short.
run_verdict transcript_judge(const player *p, bool finished);

// Completes the JUnit file, and only then prints the verdict.
bool transcript_finish(transcript *t, const player *p, const run_verdict *verdict,
                       error_text *error);

#endif
