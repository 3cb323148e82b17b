// Reads any bytes as a regression's results. A rejection must give its cause.
#include <stdlib.h>

#include "memosim/bench/memo/regress/results.h"

static void check_life(void *context, const life_result *life) {
  uint64_t *last_number = (uint64_t *)context + life->item.is_sweep;
  if (life->item.number <= *last_number || (life->failure != NULL && life->replay == NULL)) {
    abort();
  }
  *last_number = life->item.number;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  FILE *in = size != 0 ? fmemopen((void *)data, size, "r") : NULL;
  if (in == NULL) {
    return 0;
  }
  coverage points = {0};
  error_text error = {""};
  uint64_t last_numbers[2] = {0};  // of the lives, and of the sweeps
  if (!results_read(in, "fuzz", check_life, last_numbers, &points, &error) &&
      error.text[0] == '\0') {
    abort();
  }
  coverage_free(&points);
  fclose(in);
  return 0;
}
