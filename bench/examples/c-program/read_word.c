// Reads a sample card's manufacturer word, from model and RTL in lockstep.
#include <memosim/bench/memosim.h>
#include <stdio.h>

int main(void) {
  const uint8_t read_word[] = {0x80, 0xBE, 0x00, 0x00, 0x04};
  uint8_t response[MEMOSIM_MAX_RESPONSE];
  size_t length = 0;

  memosim *bench = memosim_open("memo", "both", NULL);
  const bool answered = memosim_exchange(bench, read_word, sizeof read_word, response, &length);
  if (!answered) {
    fprintf(stderr, "%s\n", memosim_error(bench));
  }
  for (size_t i = 0; i < length; i++) {
    printf("%02X%c", response[i], i + 1 < length ? ' ' : '\n');
  }
  memosim_close(bench);
  return answered ? 0 : 1;
}
