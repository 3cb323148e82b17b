// Records the RTL's pins, so that other simulators can replay a run. docs/guides/own-rtl.md has the
// format.
#ifndef MEMOSIM_BENCH_ENGINES_STIMULUS_H
#define MEMOSIM_BENCH_ENGINES_STIMULUS_H

#include <stdio.h>

#include "memosim/bench/engines/verilator/rtl_core.h"
#include "memosim/bench/support/error.h"

// A stretch of cycles over which the inputs, and the outputs that matter, do not change.
typedef struct stimulus_row {
  uint64_t cycles;  // 0: a reset that no clock edge saw
  rtl_inputs in;
  rtl_outputs out;  // ee_program, ee_addr and ee_wdata are 0 unless a read or request uses them
} stimulus_row;

typedef struct stimulus_recorder {
  FILE *out;
  bool has_row;
  stimulus_row row;
} stimulus_recorder;

void stimulus_begin(stimulus_recorder *recorder, FILE *out);
void stimulus_add(stimulus_recorder *recorder, stimulus_row row);
void stimulus_end(stimulus_recorder *recorder);

// The rows of a recording, to free. NULL on error.
stimulus_row *stimulus_load(const char *path, size_t *count, error_text *error);

#endif
