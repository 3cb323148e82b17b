// `check` for a capture of a synchronous card.
#ifndef MEMOSIM_BENCH_COMMANDS_CHECK_SYNC_CHECK_H
#define MEMOSIM_BENCH_COMMANDS_CHECK_SYNC_CHECK_H

#include "memosim/bench/commands/check/check_output.h"

typedef struct sync_check_options {
  const sync_chip *chip;
  const capture_options *capture;
  const char *c4_name, *c8_name;
  const char *select;            // of an I2C card; or NULL
  const replay_options *replay;  // NULL for none
} sync_check_options;

// Reads, judges and reports. False if there is no verdict.
bool sync_check(const char *path, const sync_check_options *options, check_output *output,
                bool *held, error_text *error);

#endif
