#include "memosim/bench/sim/trace/trace.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/sim/trace/dump.h"
#include "memosim/bench/sim/trace/selection.h"
#include "memosim/bench/support/atomic_file.h"
#include "memosim/waves/draw/page.h"

struct trace {
  trace_options options;
  uint64_t first_cycle, last_cycle;
  const open_card *card;
  const kernel *kernel;
  ms_sample last;
  trace_dump *dump;
  atomic_file page_file;
  wave_page *page;
};

#define OPTION_VALUES trace_options
const option_spec TRACE_OPTIONS[] = {
    {"--vcd", "FILE", "write the waveform as VCD, and a GTKWave save file beside it",
     OPTION(OUTPUT, vcd)},
    {"--fst", "FILE", "likewise as FST, which is far smaller", OPTION(OUTPUT, fst)},
    {"--html", "FILE", "write the waveform as one offline page", OPTION(OUTPUT, html)},
    {"--contacts-only", NULL, "put only the contacts in VCD and FST, as sigrok needs",
     OPTION(FLAG, contacts_only)},
    {"--wave-cycles", "FIRST:LAST", "write only these cycles; either may be left out",
     OPTION(TEXT, cycles)},
    {"--wave-signals", "LIST", "only these in VCD and FST, as in 'decoded,rtl.u_rx.*_q,-clk'",
     OPTION(TEXT, signals)},
    {0}};

bool trace_needs_probes(const trace_options *options) {
  trace_selection selection = trace_selection_parse(options->signals);
  const bool selected = trace_selection_may_take(&selection, "rtl");
  trace_selection_free(&selection);
  return (options->vcd != NULL || options->fst != NULL) && !options->contacts_only && selected;
}

// Leaves `*cycle` alone if no number stands there.
static const char *parse_cycle(const char *text, uint64_t *cycle) {
  if (!isdigit((unsigned char)*text)) {
    return text;
  }
  char *end = NULL;
  errno = 0;
  *cycle = strtoull(text, &end, 10);
  return errno == 0 ? end : text;
}

static bool parse_range(trace *t, error_text *error) {
  const char *text = t->options.cycles;
  t->first_cycle = 1;
  t->last_cycle = UINT64_MAX;
  if (text == NULL) {
    return true;
  }
  if (t->options.vcd == NULL && t->options.fst == NULL && t->options.html == NULL) {
    return error_set(error, "--wave-cycles needs --vcd, --fst or --html");
  }
  const char *colon = parse_cycle(text, &t->first_cycle);
  if (*colon != ':' || *parse_cycle(colon + 1, &t->last_cycle) != '\0') {
    return error_set(error, "--wave-cycles %s: expected FIRST:LAST, as in 40000:90000", text);
  }
  if (t->last_cycle < t->first_cycle || t->last_cycle == 0) {
    return error_set(error, "--wave-cycles %s: the range holds no cycle", text);
  }
  return true;
}

static bool open_files(trace *t, error_text *error) {
  const trace_options *options = &t->options;
  if (options->vcd != NULL || options->fst != NULL) {
    const trace_dump_options files = {options->vcd,   options->fst,  options->contacts_only,
                                      t->first_cycle, t->last_cycle, .signals = options->signals};
    t->dump = trace_dump_open(&files, t->card, error);
    if (t->dump == NULL) {
      return false;
    }
  } else if (options->signals != NULL) {
    return error_set(error, "--wave-signals needs --vcd or --fst");
  }
  if (options->html != NULL) {
    if (!atomic_file_open(&t->page_file, options->html, error)) {
      return false;
    }
    t->page = allocated(
        wave_page_open(t->page_file.stream, options->title != NULL ? options->title : "memosim",
                       &(monitor_config){.synchronous = card_clock_is_held(t->card->kind)}));
  }
  return true;
}

trace *trace_open(const trace_options *options, const open_card *card, error_text *error) {
  trace *t = allocated(calloc(1, sizeof *t));
  t->options = *options;
  t->card = card;
  if (!parse_range(t, error) || !open_files(t, error)) {
    trace_close(t);
    return NULL;
  }
  return t;
}

// The levels of the last sample, at a later cycle.
static ms_sample held_until(const trace *t, uint64_t cycle) {
  ms_sample sample = t->last;
  sample.time_ps += ms_periods_to_ps(cycle - sample.cycle, sample.reader.clock_hz);
  sample.cycle = cycle;
  return sample;
}

// The page gets the samples of the range, and one at each of its ends.
static void show_on_page(trace *t, const ms_sample *sample) {
  if (t->last.cycle < t->first_cycle && sample->cycle > t->first_cycle) {
    const ms_sample first = held_until(t, t->first_cycle);
    wave_page_on_sample(t->page, &first);
  }
  if (sample->cycle >= t->first_cycle && sample->cycle <= t->last_cycle) {
    wave_page_on_sample(t->page, sample);
  } else if (sample->cycle > t->last_cycle && t->last.cycle <= t->last_cycle) {
    const ms_sample last = held_until(t, t->last_cycle + 1);
    wave_page_on_sample(t->page, &last);
  }
}

static void on_sample(void *self, const ms_sample *sample) {
  trace *t = self;
  if (t->dump != NULL) {
    trace_dump_sample(t->dump, sample);
  }
  if (t->page != NULL) {
    ms_sample shown = *sample;
    shown.reader.clock_running |= card_clock_is_held(t->card->kind) && t->kernel->clock_high;
    show_on_page(t, &shown);
  }
  t->last = *sample;
}

void trace_attach(trace *t, kernel *k) {
  t->kernel = k;
  t->last = kernel_sample(k);
  if (t->dump != NULL || t->page != NULL) {
    kernel_observe(k, (kernel_observer){on_sample, t});
  }
  if (t->dump != NULL) {
    trace_dump_attach(t->dump, k);
  }
}

void trace_set_monitor(trace *t, monitor *m) {
  if (t->dump != NULL) {
    trace_dump_set_decoder(t->dump, m);
  }
}

void trace_on_event(trace *t, const monitor_event *event) {
  if (event->end.cycle < t->first_cycle || event->start.cycle > t->last_cycle) {
    return;
  }
  if (t->dump != NULL) {
    trace_dump_event(t->dump, event);
  }
  if (t->page != NULL) {
    wave_page_on_event(t->page, event);
  }
}

void trace_on_failure(trace *t, size_t line, const char *text) {
  const ms_sample now = kernel_sample(t->kernel);
  if (t->page != NULL && now.cycle >= t->first_cycle && now.cycle <= t->last_cycle) {
    char name[48];
    snprintf(name, sizeof name, "line %zu failed", line);
    wave_page_failure(t->page, (monitor_instant){now.time_ps, now.cycle}, name, text);
  }
}

// `halt` is NULL if there was none.
static bool end_page(trace *t, bool held, const char *verdict, const finding *halt,
                     error_text *error) {
  if (t->options.cycles != NULL) {
    char note[128];
    snprintf(note, sizeof note, "Only cycles %s are shown.", t->options.cycles);
    wave_page_note(t->page, note);
  }
  const uint64_t cycle = halt != NULL ? halt->cycle : 0;
  if (cycle >= t->first_cycle && cycle <= t->last_cycle && halt != NULL) {
    const uint64_t since_ps = ms_periods_to_ps(t->last.cycle - cycle, t->last.reader.clock_hz);
    wave_page_mismatch(t->page, (monitor_instant){t->last.time_ps - since_ps, cycle},
                       finding_words(halt).text);
  }
  const int failure = wave_page_close(t->page, held, verdict);
  t->page = NULL;
  return failure == 0 ||
         error_set(error, "%s: cannot write: %s", t->page_file.path, strerror(failure));
}

const char *trace_whole_page(const trace *t) {
  return t->page_file.temp_path != NULL && t->options.cycles == NULL ? t->options.html : NULL;
}

void trace_drop_page(trace *t) {
  if (t->page != NULL) {
    wave_page_close(t->page, false, "");
    t->page = NULL;
  }
  atomic_file_abandon(&t->page_file);
}

bool trace_finish(trace *t, bool held, const char *verdict, error_text *error) {
  const ms_sample last = kernel_sample(t->kernel);
  on_sample(t, &last);
  finding halt;
  const bool halted = card_halted(t->card, &halt);
  if (t->options.cycles != NULL && last.cycle <= t->first_cycle) {
    fprintf(stderr, "memosim: warning: --wave-cycles %s: the run has only %" PRIu64 " cycles\n",
            t->options.cycles, last.cycle - 1);
  }
  // Every file is complete before any replaces an old one.
  return (t->page == NULL || end_page(t, held, verdict, halted ? &halt : NULL, error)) &&
         (t->dump == NULL ||
          (trace_dump_end(t->dump, error) && trace_dump_commit(t->dump, error))) &&
         atomic_file_commit(&t->page_file, error);
}

void trace_close(trace *t) {
  trace_drop_page(t);
  trace_dump_close(t->dump);
  free(t);
}
