#include "play_bytes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const bool may_be_fst = size > 1 && data[1] == 0 && (data[0] == 0 || data[0] == 0xFE);
  if (!may_be_fst) {  // which is GTKWave's code, in a process of its own
    play_bytes(data, size);
  }
  return 0;
}
