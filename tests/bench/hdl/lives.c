#include "lives.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/memo/stimulus/life.h"
#include "memosim/tests/support/check.h"

static FILE *create(char path[32]) {
  snprintf(path, 32, "/tmp/memosim-XXXXXX");
  return allocated(fdopen(mkstemp(path), "w"));
}

static bool starts(const char *line, const char *start) {
  return strncmp(line, start, strlen(start)) == 0;
}

void pin_life_write(pin_life *life, uint64_t number, bool hostile) {
  uint32_t words[MEMO_WORDS];
  error_text error;
  CHECK(memo_image_load(NULL, words, &error));
  const dut_options limits = {.limits = hostile ? LIMITS_RULINGS : LIMITS_DATASHEET};
  char *text = life_write(1, number, &limits, NULL);
  FILE *lines = create(life->script);
  bool begun = false;
  char *rest = text;
  for (char *line; (line = strsep(&rest, "\n")) != NULL;) {
    if (starts(line, "eeprom word") && !begun) {
      const unsigned long address = strtoul(line + strlen("eeprom word"), &line, 16);
      words[address % MEMO_WORDS] = (uint32_t)strtoul(line, NULL, 16);
    } else if (!starts(line, "eeprom") && !starts(line, "torn") && !starts(line, "invariants")) {
      begun |= line[0] != '#';
      fprintf(lines, "%s\n", line);
    }
  }
  fclose(lines);
  free(text);
  FILE *image = create(life->image);
  memo_image_write(image, words);
  fclose(image);
}

void pin_life_remove(const pin_life *life) {
  unlink(life->image);
  unlink(life->script);
}

void pin_life_play(const pin_life *life, session *s, player_listener listener) {
  script steps;
  error_text error;
  if (CHECK(script_load(&steps, life->script, "memo", &error))) {
    player p;
    player_init(&p, s, listener);
    player_play(&p, &steps);
    player_free(&p);
    script_free(&steps);
  }
}
