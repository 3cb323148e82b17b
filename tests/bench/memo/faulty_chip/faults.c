#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "faulty_chip.h"

static uint32_t *find_knob(knobs *k, const char *name) {
  const struct {
    const char *name;
    uint32_t *value;
  } all[] = {
#define SPEED_ROWS(knob, ...) {#knob, &k->at[0].knob}, {"rapid." #knob, &k->at[1].knob},
#define CHIP_ROW(knob, ...) {#knob, &k->knob},
      SPEED_KNOBS(SPEED_ROWS) CHIP_KNOBS(CHIP_ROW)};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
    if (strcmp(name, all[i].name) == 0) {
      return all[i].value;
    }
  }
  fprintf(stderr, "FAULTS: there is no knob '%s'\n", name);
  abort();
}

knobs knobs_from_environment(void) {
#define SPEED_DEFAULTS(knob, standard, rapid) .at[0].knob = (standard), .at[1].knob = (rapid),
#define CHIP_DEFAULT(knob, value) .knob = (value),
  knobs k = {SPEED_KNOBS(SPEED_DEFAULTS) CHIP_KNOBS(CHIP_DEFAULT)};
  const char *rest = getenv("FAULTS");
  char name[32];
  for (int length = 0; rest != NULL && sscanf(rest, " %31[^=]=%n", name, &length) == 1;) {
    char *end = NULL;
    *find_knob(&k, name) = (uint32_t)strtoul(rest + length, &end, 0);
    rest = end;
  }
  return k;
}
