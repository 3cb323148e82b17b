#include "transport_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  fuzz_transport(data, size, "60015332\x03", 9, "60010061\x03", 9);
  return 0;
}
