// What a life may send to a real card, over many seeds.
#include "memosim/bench/memo/pcsc/lives.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/memo_image.h"
#include "memosim/tests/support/check.h"

enum { LIVES = 500 };

typedef struct watcher {
  uint32_t words[DATASHEET_WORDS];
  uint64_t writes[DATASHEET_WORDS];
  unsigned wrong_counter, commands_since_wrong;
  unsigned wrong_codes, emulations;
} watcher;

static void watch_update(watcher *w, unsigned address, uint32_t data) {
  CHECK(strchr("\x04\x06\x07\x38\x39\x3A\x3B", (int)address) == NULL || address == 0);
  CHECK(address > 0x03 || data == w->words[address]);
  w->writes[address]++;
}

static void watch_verify(watcher *w, unsigned address, uint32_t data) {
  w->emulations += address == 0x3A;
  if (address != 0x07 && address != 0x39 && address != 0x3B) {
    return;
  }
  w->writes[address]++;
  if (data == w->words[address - 1]) {
    w->wrong_counter = address == w->wrong_counter ? 0 : w->wrong_counter;
    return;
  }
  CHECK(address != 0x07 && w->wrong_counter == 0);
  w->wrong_counter = address;
  w->commands_since_wrong = 0;
  w->wrong_codes++;
}

// A faulty chip may ignore the top bits of an address.
static void watch_line(watcher *w, const char *line) {
  uint8_t bytes[16] = {0};
  if (strcmp(line, "reset") != 0 && strcmp(line, "power on") != 0) {
    check_hex(line, bytes, sizeof bytes);
  }
  const uint32_t data =
      (uint32_t)bytes[8] << 24 | (uint32_t)(bytes[7] << 16 | bytes[6] << 8 | bytes[5]);
  if (bytes[1] == 0xDE) {
    watch_update(w, bytes[3] & 0x3F, data);
  } else if (bytes[1] == 0x20) {
    watch_verify(w, bytes[3] & 0x3F, data);
  }
  CHECK(bytes[1] != 0x40);
  CHECK(w->wrong_counter == 0 || w->commands_since_wrong++ < 3);
}

int main(void) {
  watcher w = {0};
  uint64_t counted[DATASHEET_WORDS] = {0};
  memo_image_load(NULL, w.words, &(error_text){0});
  w.words[0x02] = 0x12345678;
  for (uint64_t life = 1; life <= LIVES; life++) {
    char *text = pcsc_life_write(life % 7, life, w.words, counted);
    for (char *rest = text; *rest != '\0';) {
      const char *line = strsep(&rest, "\n");
      check_context("life %u: %s", (unsigned)life, line);
      watch_line(&w, line);
    }
    free(text);
  }
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    CHECK(counted[address] >= w.writes[address]);
  }
  CHECK(w.wrong_codes > LIVES && w.emulations > LIVES);
  return check_verdict();
}
