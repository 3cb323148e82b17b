// Finds when a script fails, and where the command begins that it fails in.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_LOCATE_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_LOCATE_H

#include "memosim/bench/memo/explain/explain.h"

typedef struct failure_place {
  uint64_t cycle;
  uint64_t command_cycle;  // of its first start bit, or of the reset's end
  size_t step_count;       // that it takes to fail, if the card does not halt
  bool is_mismatch;
  finding why;
} failure_place;

// False if the script does not fail.
bool locate_failure(const explain_request *request, failure_place *place);

#endif
