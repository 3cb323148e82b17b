// Joins a capture of a synchronous card to its decoder, and to its model for a replay.
#ifndef MEMOSIM_BENCH_COMMANDS_CHECK_SYNC_CHECK_H
#define MEMOSIM_BENCH_COMMANDS_CHECK_SYNC_CHECK_H

#include "memosim/bench/commands/check/check_output.h"

// Set `result.chip`, `capture` and `output`, and zero the rest.
typedef struct sync_check {
  sync_result result;
  capture *capture;
  check_output *output;
  open_card model;
  sync_monitor *monitor;
} sync_check;

const capture_use *sync_check_pin_uses(const sync_chip *chip);

// `select` is an I2C card's select byte, as typed. Both it and `wanted` may be NULL.
bool sync_check_open(sync_check *c, const char *select, const replay_options *wanted,
                     error_text *error);
bool sync_check_play(sync_check *c);  // an error is the capture's
void sync_check_close(sync_check *c);

#endif
