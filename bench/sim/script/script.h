// A script, parsed whole before anything runs. docs/reference/scripts.md describes the language.
#ifndef MEMOSIM_BENCH_SIM_SCRIPT_SCRIPT_H
#define MEMOSIM_BENCH_SIM_SCRIPT_SCRIPT_H

#include "memosim/bench/sim/script/verb.h"
#include "memosim/bench/support/text.h"

enum { SCRIPT_MAX_STEPS = 1000000 };

typedef struct script {
  const char *name;
  script_step *steps;
  size_t count;
} script;

// `card` is the name of the kind of card that it will run on. On failure there is nothing to free.
bool script_load(script *s, const char *path, const char *card, error_text *error);
bool script_parse(script *s, const char *name, const void *bytes, size_t size, const char *card,
                  error_text *error);
void script_free(script *s);

#endif
