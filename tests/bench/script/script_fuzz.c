// Parses any bytes as a script, and plays what parses on the model.
#include <stdlib.h>

#include "memosim/bench/script/player.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static session s;
  script steps;
  player p;
  error_text error = {""};
  if (!script_parse(&steps, "fuzz", data, size, "memo", &error)) {
    if (error.text[0] == '\0') {
      abort();
    }
    return 0;
  }
  if (!session_open(&s, &(session_options){.card.dut.sim = SIM_MODEL}, &error)) {
    abort();
  }
  player_init(&p, &s, (player_listener){0});
  player_play(&p, &steps);
  session_end(&s);
  player_free(&p);
  session_close(&s);
  script_free(&steps);
  return 0;
}
