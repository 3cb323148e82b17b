// Plays one script on the chip under every check: lockstep, the monitor and the invariants.
#ifndef MEMOSIM_BENCH_MEMO_REGRESS_PLAYBACK_H
#define MEMOSIM_BENCH_MEMO_REGRESS_PLAYBACK_H

#include "memosim/bench/engines/lanes/tape.h"
#include "memosim/bench/memo/coverage/bins.h"
#include "memosim/bench/memo/coverage/coverage.h"
#include "memosim/bench/support/finding.h"

typedef struct playback {
  bool failed;
  finding why;
  size_t line;  // of the script, where it failed
  uint64_t cycles;
  uint64_t answers;         // commands that the card answered
  unjudged_tally unjudged;  // and those left out of that count
  uint64_t digest;          // of the cycle and content of every character and EEPROM operation
  uint64_t read_digest;     // of the RTL's reads
  bin_set bins;
} playback;

// It stops at the first failure. If `code_hits` is not NULL, it gets code_points_write_hits.
// False if the script does not parse, or a file of the options cannot be used.
bool playback_run(const char *script_text, const session_options *options, FILE *code_hits,
                  playback *outcome, error_text *error);

// Likewise on the model alone, whose pins go to `recorded`, for the caller to free. `storage` is as
// for tape_record.
bool playback_record(const char *script_text, const session_options *options, tape *storage,
                     tape *recorded, playback *outcome, error_text *error);

// The same for a life by our rulings, in the one play that writes it. It does not stop at a
// failure.
void playback_record_life(uint64_t seed, uint64_t number, const session_options *options,
                          tape *storage, tape *recorded, playback *outcome);

// Adds the goal bins in order, and then the RTL's own points. False if the chip cannot be opened.
bool playback_list_points(const session_options *options, const bin_set *goals, coverage *points,
                          error_text *error);

#endif
