#include "memosim/waves/read/capture.h"

#include <stdlib.h>

#include "memosim/waves/read/choice/precision.h"
#include "memosim/waves/read/sampler.h"

struct capture {
  source source;
  wiring wires;
  capture_facts facts;
};

capture *capture_open(const char *path, const capture_options *options, capture_error *error) {
  capture *c = calloc(1, sizeof *c);
  if (c == NULL) {
    source_out_of_memory(&(source){.path = path, .error = error});
    return NULL;
  }
  if (!source_open(&c->source, path, options, error) ||
      !choice_make(&c->source, options, &c->wires, &c->facts)) {
    capture_close(c);
    return NULL;
  }
  source_describe(&c->source, &c->facts);
  return c;
}

void capture_close(capture *c) {
  if (c != NULL) {
    source_close(&c->source);
    free(c);
  }
}

const capture_facts *capture_get_facts(const capture *c) {
  return &c->facts;
}

bool capture_play(capture *c, void (*on_sample)(void *self, const ms_sample *sample), void *self) {
  const bool played =
      sampler_run(&c->source, &c->wires, &c->facts, (sample_taker){on_sample, self, NULL});
  c->facts.cut_line = c->source.cut_line;
  return played && precision_suffices(&c->source, (double)c->facts.config.sample_period_ps);
}
