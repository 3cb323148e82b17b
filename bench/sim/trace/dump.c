#include "memosim/bench/sim/trace/dump.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/sim/trace/probes.h"
#include "memosim/bench/sim/trace/wave_file.h"
#include "memosim/waves/write/contacts.h"
#include "memosim/waves/write/rows.h"

enum {
  CYCLES_PER_PROMPT = 4096,  // and per check for errors
  CYCLE_ROW_BITS = 40,
  VIEW_BEFORE_MISMATCH_CYCLES = 5000,  // more than a character
  VIEW_AFTER_MISMATCH_CYCLES = 1000,
};

struct trace_dump {
  ms_card card;  // comes first, for kernel_pass_on_contacts
  trace_dump_options options;
  trace_wave_file files[WAVE_MAX_OUTPUTS];
  size_t file_count;
  wave_writer *writer;
  wave_contacts contacts;
  wave_rows rows;
  trace_probes probes;
  wave_id first_probe_row;  // the others follow in order
  wave_id cycle_row, mismatch_row, c4_row, c8_row;
  wave_ramp *ramps;
  uint64_t edges_ps[2 * CYCLES_PER_PROMPT + 1];

  const open_card *dut;
  monitor *decoder;         // may be NULL
  uint64_t cycle;           // the coming one
  uint64_t rise_ps;         // of the last rising edge, if the kernel gives its edges
  bool recording;           // within the range
  uint64_t from_ps, to_ps;  // of the range; UINT64_MAX until reached
  const bool *held_clock;   // the level of a CLK that the reader holds; NULL until attached
  bool held_clock_was_high;
  bool mismatched;
  uint64_t mismatch_ps;
};

static bool add_file(trace_dump *dump, const char *path, const wave_format *format,
                     error_text *error) {
  if (path == NULL) {
    return true;
  }
  const trace_wave_file *other = dump->file_count > 0 ? &dump->files[0] : NULL;
  trace_wave_file *file = &dump->files[dump->file_count++];
  if (!trace_wave_file_open(file, path, other, error)) {
    return false;
  }
  wave_writer_add_output(dump->writer, format, file->waves.stream);
  size_t index = 0;
  const int failure = wave_writer_error(dump->writer, &index);
  return failure == 0 ||
         error_set(error, "%s: cannot make its work file: %s", path, strerror(failure));
}

static void declare_probes(trace_dump *dump, trace_selection *selection) {
  trace_probes_init(&dump->probes, dump->dut, selection);
  wave_writer_set_filter(dump->writer, NULL, NULL);
  dump->first_probe_row = (wave_id)wave_signal_count(dump->writer);
  for (size_t i = 0; i < dump->probes.count; i++) {
    const trace_probe *p = &dump->probes.probes[i];
    wave_declare(dump->writer, p->path, p->state_names != NULL ? WAVE_TEXT : p->bits);
  }
}

// The order is that of the rows in GTKWave.
static bool declare_signals(trace_dump *dump, error_text *error) {
  trace_selection selection = trace_selection_parse(dump->options.signals);
  wave_writer_set_filter(dump->writer, trace_selection_takes, &selection);
  wave_contacts_init(&dump->contacts, dump->writer);
  dump->cycle_row = dump->mismatch_row = dump->c4_row = dump->c8_row = WAVE_LEFT_OUT;
  const bool synchronous = card_clock_is_held(dump->dut->kind);
  if (synchronous) {
    dump->c4_row = wave_declare(dump->writer, "c4", 1);
    dump->c8_row = wave_declare(dump->writer, "c8", 1);
  }
  if (!dump->options.contacts_only) {
    wave_rows_init(&dump->rows, dump->writer, synchronous);
    dump->cycle_row = wave_declare(dump->writer, "decoded.cycle", CYCLE_ROW_BITS);
    if (dump->dut->sim != SIM_MODEL) {
      dump->mismatch_row = wave_declare(dump->writer, "lockstep.mismatch", 1);
    }
    if (dump->dut->kind->rtl != NULL) {
      declare_probes(dump, &selection);
    }
  }
  wave_writer_set_filter(dump->writer, NULL, NULL);
  const bool known = trace_selection_check(&selection, error);
  trace_selection_free(&selection);
  return known && (wave_signal_count(dump->writer) != 0 ||
                   error_set(error, "--wave-signals: the list leaves no signal"));
}

static void write_probes(trace_dump *dump, uint64_t time_ps) {
  const size_t count = trace_probes_poll(&dump->probes);
  for (size_t i = 0; i < count; i++) {
    const uint32_t index = dump->probes.changed[i];
    const trace_probe *p = &dump->probes.probes[index];
    if (p->state_names == NULL) {
      wave_set(dump->writer, dump->first_probe_row + index, time_ps, p->value);
    } else {
      char text[TRACE_STATE_TEXT_SIZE];
      wave_set_text(dump->writer, dump->first_probe_row + index, time_ps,
                    trace_state_name(p->state_names, p->value, text));
    }
  }
}

trace_dump *trace_dump_open(const trace_dump_options *options, const open_card *dut,
                            error_text *error) {
  trace_dump *dump = allocated(calloc(1, sizeof *dump));
  dump->options = *options;
  dump->dut = dut;
  dump->cycle = 1;
  dump->writer = allocated(wave_writer_new());
  dump->recording = options->first_cycle <= 1;
  dump->from_ps = dump->recording ? 0 : UINT64_MAX;
  dump->to_ps = UINT64_MAX;
  wave_writer_set_span(dump->writer, dump->from_ps, dump->to_ps);
  if (!add_file(dump, options->fst, &wave_format_fst, error) ||
      !add_file(dump, options->vcd, &wave_format_vcd, error) || !declare_signals(dump, error)) {
    trace_dump_close(dump);
    return NULL;
  }
  dump->ramps = allocated(calloc(dump->probes.count + 2, sizeof *dump->ramps));
  return dump;
}

// When a cycle's period begins. The cycle must not lie before the last sample.
static uint64_t period_start_ps(const trace_dump *dump, uint64_t cycle) {
  const ms_sample *last = &dump->contacts.last;
  if (dump->contacts.clock_is_given) {
    const uint64_t half_ps = ms_periods_to_ps(1, last->reader.clock_hz) / 2;
    return cycle == dump->cycle ? dump->rise_ps - half_ps : dump->rise_ps + half_ps;
  }
  return last->time_ps + ms_periods_to_ps(cycle - last->cycle, last->reader.clock_hz);
}

static void start_recording(trace_dump *dump) {
  dump->recording = true;
  dump->from_ps = period_start_ps(dump, dump->cycle);
  wave_writer_set_span(dump->writer, dump->from_ps, dump->to_ps);
  wave_contacts_skip_clock(&dump->contacts, dump->from_ps);
  write_probes(dump, dump->from_ps);
  if (dump->contacts.clock_is_given) {
    wave_contacts_clock_edge(&dump->contacts, dump->rise_ps, true);
  }
}

static void stop_recording(trace_dump *dump, uint64_t time_ps) {
  dump->recording = false;
  dump->to_ps = time_ps;
  wave_writer_set_span(dump->writer, dump->from_ps, dump->to_ps);
}

// Lockstep may find a difference at an edge since the last sample, or at the coming cycle.
static void mark_mismatch(trace_dump *dump, uint64_t coming_ps) {
  finding halt;
  if (dump->mismatched || !card_halted(dump->dut, &halt)) {
    return;
  }
  const uint64_t back_ps =
      halt.cycle < dump->cycle
          ? ms_periods_to_ps(dump->cycle - halt.cycle, dump->contacts.last.reader.clock_hz)
          : 0;
  dump->mismatched = true;
  dump->mismatch_ps =
      back_ps != 0 && !dump->contacts.clock_is_given && halt.cycle >= dump->contacts.last.cycle
          ? period_start_ps(dump, halt.cycle)
          : coming_ps - back_ps;
  wave_set(dump->writer, dump->mismatch_row, dump->mismatch_ps, 1);
}

// The monitor ends a character only at its next sample. On a line that stays quiet, that would come
// after the writer has let go of the character's time.
static void prompt_decoder(const trace_dump *dump, uint64_t period_ps) {
  ms_sample now = dump->contacts.last;
  if (dump->decoder != NULL && dump->cycle - now.cycle >= CYCLES_PER_PROMPT) {
    now.time_ps = period_ps;
    now.cycle = dump->cycle;
    monitor_on_sample(dump->decoder, &now);
  }
}

// Cycles that have been taken, in which the probes kept their pace.
static void write_steady_cycles(trace_dump *dump, uint64_t cycles) {
  const trace_probes *probes = &dump->probes;
  wave_burst burst = {dump->edges_ps, dump->ramps, 2 * cycles, 0};
  wave_contacts_take_periods(&dump->contacts, cycles, burst.times);
  burst.ramps[burst.ramp_count++] = (wave_ramp){dump->contacts.clk, 0, 1, 0, 1};
  burst.ramps[burst.ramp_count++] = (wave_ramp){dump->cycle_row, 0, 2, dump->cycle, 1};
  for (size_t i = 0; i < probes->changed_count; i++) {
    const trace_probe *p = &probes->probes[probes->changed[i]];
    burst.ramps[burst.ramp_count++] =
        (wave_ramp){dump->first_probe_row + probes->changed[i], 1, 2, p->value + p->step, p->step};
  }
  wave_set_burst(dump->writer, &burst);
  wave_set(dump->writer, dump->contacts.clk, dump->edges_ps[2 * cycles], 0);
  dump->cycle += cycles;
}

// Any one cycle that has been taken.
static void write_cycle(trace_dump *dump) {
  const bool is_ideal = !dump->contacts.clock_is_given;
  uint64_t *times = dump->edges_ps;
  if (is_ideal) {
    wave_contacts_take_periods(&dump->contacts, 1, times);
  }
  wave_set(dump->writer, dump->cycle_row, is_ideal ? times[0] : period_start_ps(dump, dump->cycle),
           dump->cycle);
  write_probes(dump, is_ideal ? times[1] : dump->rise_ps);
  if (is_ideal) {
    wave_set(dump->writer, dump->contacts.clk, times[1], 1);
    wave_set(dump->writer, dump->contacts.clk, times[2], 0);
  }
  dump->cycle++;
}

// Takes cycles while the probes keep their pace and the card would not have stopped by itself.
// `*one_more` tells that it took another, in which they did not.
static uint64_t take_steady_cycles(trace_dump *dump, uint64_t max_cycles, bool *one_more) {
  const ms_card card = dump->card;
  const uint64_t pace_cycles =
      dump->contacts.clock_is_given ? 0 : trace_probes_pace_cycles(&dump->probes);
  if (dump->probes.count == 0 && pace_cycles != 0) {
    return card.ops->advance(card.self, max_cycles);
  }
  const card_rtl_hooks *rtl = dump->dut->kind->rtl;
  const uint64_t operations = rtl != NULL ? rtl->eeprom_operations(dump->dut->self) : 0;
  const bool drive = card.ops->io_drive(card.self);
  uint64_t cycles = 0;
  while (cycles < max_cycles && card.ops->advance(card.self, 1) != 0) {
    *one_more = cycles == pace_cycles || !trace_probes_keep_pace(&dump->probes, cycles + 1);
    cycles += !*one_more;
    if (*one_more || card.ops->io_drive(card.self) != drive ||
        (rtl != NULL && rtl->eeprom_operations(dump->dut->self) != operations)) {
      break;
    }
  }
  return cycles;
}

static uint64_t record_cycles(trace_dump *dump, uint64_t max_cycles) {
  const uint64_t first_cycle = dump->cycle;
  const uint64_t start_ps = period_start_ps(dump, first_cycle);
  const uint64_t given_end_ps = period_start_ps(dump, first_cycle + 1);
  if (first_cycle % CYCLES_PER_PROMPT == 0) {
    prompt_decoder(dump, start_ps);
  }
  uint64_t limit = CYCLES_PER_PROMPT - first_cycle % CYCLES_PER_PROMPT;
  limit = max_cycles < limit ? max_cycles : limit;
  limit = dump->options.last_cycle - first_cycle < limit
              ? dump->options.last_cycle - first_cycle + 1
              : limit;
  bool one_more = false;
  trace_probes_set_pace(&dump->probes);
  const uint64_t steady_cycles = take_steady_cycles(dump, limit, &one_more);
  if (steady_cycles != 0) {
    write_steady_cycles(dump, steady_cycles);
  }
  trace_probes_settle(&dump->probes, steady_cycles);
  if (one_more) {
    write_cycle(dump);
  }
  const uint64_t cycles = dump->cycle - first_cycle;
  const uint64_t end_ps = cycles == 0   ? start_ps
                          : cycles == 1 ? given_end_ps
                                        : period_start_ps(dump, dump->cycle);
  mark_mismatch(dump, end_ps);
  size_t index = 0;
  if (dump->cycle > dump->options.last_cycle ||
      (dump->cycle % CYCLES_PER_PROMPT == 0 && wave_writer_error(dump->writer, &index) != 0)) {
    stop_recording(dump, end_ps);
  }
  return cycles;
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  trace_dump *dump = self;
  const uint64_t first_cycle = dump->options.first_cycle;
  if (dump->from_ps == UINT64_MAX && dump->cycle >= first_cycle) {
    start_recording(dump);
  }
  if (dump->recording && (dump->held_clock == NULL || !*dump->held_clock)) {
    return record_cycles(dump, max_cycles);
  }
  if (dump->cycle < first_cycle && first_cycle - dump->cycle < max_cycles) {
    max_cycles = first_cycle - dump->cycle;
  }
  const uint64_t cycles = dump->card.ops->advance(dump->card.self, max_cycles);
  dump->cycle += cycles;
  return cycles;
}

void trace_dump_set_decoder(trace_dump *dump, monitor *decoder) {
  dump->decoder = decoder;
}

static void write_held_clock_edge(trace_dump *dump, uint64_t time_ps) {
  const bool high = dump->held_clock_was_high = *dump->held_clock;
  wave_set(dump->writer, dump->contacts.clk, time_ps, high);
  if (high) {
    wave_set(dump->writer, dump->cycle_row, time_ps, dump->cycle - 1);
  } else if (dump->recording && dump->cycle > dump->options.last_cycle) {
    stop_recording(dump, time_ps);
  }
}

void trace_dump_sample(trace_dump *dump, const ms_sample *sample) {
  if (dump->recording) {
    wave_contacts_draw_clock(&dump->contacts, sample->time_ps);
    write_probes(dump, sample->time_ps);
    mark_mismatch(dump, sample->time_ps);
  } else {
    wave_contacts_skip_clock(&dump->contacts, sample->time_ps);
  }
  wave_contacts_sample(&dump->contacts, sample);
  wave_set(dump->writer, dump->c4_row, sample->time_ps, sample->reader.c4);
  wave_set(dump->writer, dump->c8_row, sample->time_ps, sample->reader.c8);
  if (dump->held_clock != NULL && *dump->held_clock != dump->held_clock_was_high) {
    write_held_clock_edge(dump, sample->time_ps);
  }
}

void trace_dump_event(trace_dump *dump, const monitor_event *event) {
  if (!dump->options.contacts_only) {
    wave_rows_event(&dump->rows, event);
  }
}

// From a kernel whose clock is not ideal. A rising edge comes before the card takes it.
static void on_clock_edge(void *self, uint64_t time_ps, bool level) {
  trace_dump *dump = self;
  dump->rise_ps = level ? time_ps : dump->rise_ps;
  dump->contacts.clock_is_given = true;
  if (dump->recording) {
    wave_contacts_clock_edge(&dump->contacts, time_ps, level);
  }
}

void trace_dump_attach(trace_dump *dump, kernel *k) {
  static const ms_card_ops ops = {kernel_pass_on_contacts, advance, kernel_pass_on_io_drive};
  dump->card = kernel_wrap_card(k, (ms_card){&ops, dump});
  dump->held_clock = &k->clock_high;
  k->clock_observer.on_edge = on_clock_edge;
  k->clock_observer.self = dump;
}

// The whole range, or the neighbourhood of a mismatch.
static wave_view first_view(const trace_dump *dump, uint64_t end_ps) {
  wave_view view = {.from_ps = dump->from_ps, .to_ps = end_ps};
  if (dump->mismatched) {
    const uint32_t clock_hz = dump->contacts.last.reader.clock_hz;
    const uint64_t lead_cycles = dump->options.lead_cycles;
    const uint64_t before_ps =
        ms_periods_to_ps(lead_cycles != 0 ? lead_cycles : VIEW_BEFORE_MISMATCH_CYCLES, clock_hz);
    view.has_marker = true;
    view.marker_ps = dump->mismatch_ps;
    if (view.marker_ps > view.from_ps + before_ps) {
      view.from_ps = view.marker_ps - before_ps;
    }
    view.to_ps = lead_cycles != 0
                     ? end_ps
                     : view.marker_ps + ms_periods_to_ps(VIEW_AFTER_MISMATCH_CYCLES, clock_hz);
  }
  return view;
}

bool trace_dump_end(trace_dump *dump, error_text *error) {
  const ms_sample *last = &dump->contacts.last;
  // One period more, so that the last levels and a mismatch have a width.
  uint64_t end_ps = last->time_ps + ms_periods_to_ps(1, last->reader.clock_hz);
  end_ps = dump->to_ps < end_ps ? dump->to_ps : end_ps;
  dump->from_ps = dump->from_ps < end_ps ? dump->from_ps : end_ps;
  for (size_t i = 0; i < dump->file_count; i++) {
    trace_wave_file_write_view(&dump->files[i], dump->writer, first_view(dump, end_ps));
  }
  size_t index = 0;
  const int failure = wave_writer_close(dump->writer, end_ps, &index);
  dump->writer = NULL;
  if (failure != 0) {
    return error_set(error, "%s: cannot write: %s", dump->files[index].waves.path,
                     strerror(failure));
  }
  for (size_t i = 0; i < dump->file_count; i++) {
    if (!atomic_file_flush(&dump->files[i].view, error)) {
      return false;
    }
  }
  return true;
}

bool trace_dump_commit(trace_dump *dump, error_text *error) {
  for (size_t i = 0; i < dump->file_count; i++) {
    if (!atomic_file_commit(&dump->files[i].waves, error) ||
        !atomic_file_commit(&dump->files[i].view, error)) {
      return false;
    }
  }
  return true;
}

void trace_dump_close(trace_dump *dump) {
  if (dump == NULL) {
    return;
  }
  if (dump->writer != NULL) {
    size_t index = 0;
    wave_writer_close(dump->writer, 0, &index);
  }
  for (size_t i = 0; i < dump->file_count; i++) {
    atomic_file_abandon(&dump->files[i].waves);
    atomic_file_abandon(&dump->files[i].view);
  }
  trace_probes_free(&dump->probes);
  free(dump->ramps);
  free(dump);
}
