// For fuzzers: a port whose card is a stream of bytes. Whenever the reader listens to an idle line,
// the card sends the next message: a byte of flags, a length, and that many bytes.
#ifndef MEMOSIM_TESTS_DRIVERS_GEMCORE_PUPPET_H
#define MEMOSIM_TESTS_DRIVERS_GEMCORE_PUPPET_H

#include "memosim/drivers/gemcore/gemcore.h"

typedef struct puppet {
  gemcore reader;
  const uint8_t *input;
  size_t left;
  uint64_t now;
  uint64_t message_start;
  uint64_t bit_periods;
  uint16_t frames[UINT8_MAX + 4];  // a level for each bit
  size_t frame_count;
  bool present;
  ms_contacts contacts;
} puppet;

void puppet_init(puppet *p, const uint8_t *input, size_t size);

// Takes up to `wanted` bytes from the same stream, and returns how many.
size_t puppet_take(puppet *p, uint8_t *bytes, size_t wanted);

// Runs a command, and aborts if the response is not one that a host could be given.
void puppet_command(puppet *p, const uint8_t *command, size_t length);

#endif
