#include "transport_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  fuzz_transport(data, size, "\x42\xC0\x00\x82", 4, "\x24\xE0\x00\xC4", 4);
  return 0;
}
