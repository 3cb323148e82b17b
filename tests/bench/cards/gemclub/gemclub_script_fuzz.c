// Scripts of `terminal` lines, parsed and then played on the sample card through the reader.
// The monitor must find no fault with the card.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/sim/script/player.h"

static bool has_only_terminal_lines(const script *s) {
  for (size_t i = 0; i < s->count; i++) {
    if (strncmp(s->steps[i].verb->name, "terminal ", strlen("terminal ")) != 0) {
      return false;
    }
  }
  return true;
}

static void play_on_sample_card(const script *s) {
  static session bench;
  error_text error;
  if (!session_open(&bench, &(session_options){.card_name = "gemclub"}, &error)) {
    abort();
  }
  player p;
  player_init(&p, &bench, (player_listener){0});
  player_play(&p, s);
  session_end(&bench);
  if (session_failed(&bench, &(finding){0})) {
    abort();
  }
  player_free(&p);
  session_close(&bench);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  script s;
  error_text error;
  if (script_parse(&s, "script", data, size, "gemclub", &error)) {
    if (has_only_terminal_lines(&s)) {
      play_on_sample_card(&s);
    }
    script_free(&s);
  }
  return 0;
}
