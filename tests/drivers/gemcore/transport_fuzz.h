// What the GBP and TLP224 fuzzers share: no stream of bytes may leave the reader deaf.
#ifndef MEMOSIM_TESTS_DRIVERS_GEMCORE_TRANSPORT_FUZZ_H
#define MEMOSIM_TESTS_DRIVERS_GEMCORE_TRANSPORT_FUZZ_H

#include <stdlib.h>
#include <string.h>

#include "memosim/drivers/gemcore/host/host.h"

enum { PAUSE_MARK = 0x7E };  // this byte is followed by a silence

// After the noise and a pause, `probe` must get `answer`.
static void fuzz_transport(const uint8_t *noise, size_t size, const char *probe, size_t probe_size,
                           const char *answer, size_t answer_size) {
  gemcore reader;
  gemcore_host host;
  gemcore_init(&reader, (ms_port){0}, gemcore_default_config());
  gemcore_host_init(&host, &reader);
  for (size_t i = 0; i < size; i++) {
    gemcore_host_receive(&host, noise[i]);
    if (noise[i] == PAUSE_MARK) {
      gemcore_host_silence(&host);
    }
  }
  while (gemcore_host_patience_ms(&host) != GEMCORE_HOST_IDLE) {
    gemcore_host_silence(&host);
  }
  size_t length = 0;
  for (size_t i = 0; i < probe_size; i++) {
    length = gemcore_host_receive(&host, (uint8_t)probe[i]);
  }
  if (!reader.halted && (length != answer_size || memcmp(host.reply, answer, length) != 0)) {
    abort();
  }
}

#endif
