#include "memosim/bench/trace/trace.h"

#include <stdlib.h>

struct trace {
  trace_options options;
};

const option_spec TRACE_OPTIONS[] = {{0}};

bool trace_needs_probes(const trace_options *options) {
  return options->vcd != NULL;
}

trace *trace_open(const trace_options *options, memo_dut *dut, const dut_options *opened_with,
                  error_text *error) {
  (void)dut, (void)opened_with, (void)error;
  trace *t = allocated(calloc(1, sizeof *t));
  t->options = *options;
  return t;
}

ms_card trace_wrap(trace *t, ms_card card) {
  (void)t;
  return card;
}

void trace_attach(trace *t, kernel *k) {
  (void)t, (void)k;
}

void trace_on_event(trace *t, const monitor_event *event) {
  (void)t, (void)event;
}

void trace_on_eeprom_change(trace *t, const eeprom_change *change) {
  (void)t, (void)change;
}

bool trace_finish(trace *t, bool held, const char *verdict, FILE *report, error_text *error) {
  (void)t, (void)held, (void)verdict, (void)report, (void)error;
  return true;
}

void trace_close(trace *t) {
  free(t);
}
