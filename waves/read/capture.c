#include "memosim/waves/read/capture.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "memosim/waves/read/choice/precision.h"
#include "memosim/waves/read/sampler.h"

enum {
  REHEARSED_BYTES = 64 << 20,  // more than a spreadsheet's million rows
  COARSE_SAMPLE_PS = 250000,   // finer samples show any rate that a card has
};

struct capture {
  source source;
  wiring wires;
  capture_facts facts;
};

// Plays the capture to a monitor that tells nobody.
static bool rehearse(capture *c, monitor_totals *totals) {
  monitor *m = monitor_create(&c->facts.config, (monitor_listener){0});
  if (m == NULL) {
    return source_out_of_memory(&c->source);
  }
  const bool played = capture_play(c, monitor_on_sample, m);
  monitor_finish(m);
  *totals = monitor_get_totals(m);
  monitor_destroy(m);
  return played;
}

// Round times are those of an ideal waveform, of a slow analyser, or of a spreadsheet. Only the
// first gives faultless traffic when no error is allowed. The others are refused, and before
// their rounding has been reported as the card's fault.
static bool settle_precision(capture *c) {
  capture_facts *facts = &c->facts;
  const uint64_t sample_ps = facts->config.sample_period_ps;
  const bool coarse = facts->sample_period_guessed && sample_ps >= COARSE_SAMPLE_PS;
  struct stat status;
  if (!(coarse || c->source.format == &source_csv) || fstat(c->source.fd, &status) != 0 ||
      status.st_size > REHEARSED_BYTES) {
    return true;
  }
  monitor_totals t = {0};
  const bool played = rehearse(c, &t);
  if (played && !(coarse && t.too_coarse)) {
    return true;
  }
  const capture_error first_error = *c->source.error;
  facts->config.sample_period_ps = 0;
  facts->taken_as_exact = rehearse(c, &t) && t.atrs + t.tpdus > 0 &&
                          t.violations == t.ruling_violations && facts->finding_count == 0 &&
                          !t.too_coarse && !t.unknown_protocol && t.unproved_rule == NULL;
  facts->config.sample_period_ps = facts->taken_as_exact ? 0 : sample_ps;
  *c->source.error = facts->taken_as_exact ? (capture_error){""} : first_error;
  return played || facts->taken_as_exact;
}

capture *capture_open(const char *path, const capture_options *options, capture_error *error) {
  capture *c = calloc(1, sizeof *c);
  if (c == NULL) {
    source_out_of_memory(&(source){.path = path, .error = error});
    return NULL;
  }
  if (!source_open(&c->source, path, options, error) ||
      !choice_make(&c->source, options, &c->wires, &c->facts) ||
      (options->pin_uses == NULL && !settle_precision(c))) {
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
  source_describe(&c->source, &c->facts);
  return played && precision_suffices(&c->source, (double)c->facts.config.sample_period_ps);
}

bool capture_play_pins(capture *c, capture_pin_taker *take, void *self) {
  const bool played = sampler_run_pins(&c->source, &c->wires, &c->facts, take, self);
  source_describe(&c->source, &c->facts);
  return played;
}
