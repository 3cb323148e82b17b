#include "memosim/bench/sim/session/session.h"

#include <stdlib.h>
#include <string.h>

extern const scoreboard_kind *const REGISTERED_SCOREBOARDS[];

// A restore of all four flags on the slowest EEPROM takes 3.2 million.
enum { LONGEST_WRITING_CYCLES = 4000000, WRITING_POLL_CYCLES = 64 };

static void on_monitor_event(void *self, const monitor_event *event) {
  session *s = self;
  if (event->kind == MONITOR_VIOLATION && event->side == MONITOR_CARD && !s->findings.excused) {
    const monitor_violation *violation = event->violation;
    const monitor_source by = violation->source;
    const finding_source source = by >= MONITOR_SOURCE_RULING      ? FINDING_RULING
                                  : by == MONITOR_SOURCE_DATASHEET ? FINDING_DATASHEET
                                                                   : FINDING_ISO;
    finding found;
    finding_set(&found, FINDING_VIOLATION, source, event->name, event->start.cycle, "%s",
                violation->text);
    if (violation->unit[0] != '\0') {
      finding_add_value(&found, "measured", "%g", violation->measured);
      finding_add_value(&found, "limit", "%g", violation->limit);
      finding_add_value(&found, "unit", "%s", violation->unit);
    }
    session_findings_add(&s->findings, &found);
  }
  trace_on_event(s->trace, event);
  if (s->guest.on_event != NULL) {
    s->guest.on_event(s->guest.self, event);
  }
}

static bool insert_card(session *s, error_text *error) {
  s->options.card.dut.probed |= trace_needs_probes(&s->options.trace);
  const char *image = s->options.card.image;
  return image_store_read(&s->images, image, error) &&
         card_open(&s->card, s->options.card_name, &s->options.card, error) &&
         image_store_open(&s->images, &s->card, image, s->options.save, error);
}

static bool open_stimulus(session *s, error_text *error) {
  if (s->options.stimulus == NULL) {
    return true;
  }
  if (s->card.sim == SIM_MODEL) {
    return error_set(error, "--stimulus records the RTL, which does not run here");
  }
  if (!atomic_file_open(&s->stimulus_file, s->options.stimulus, error)) {
    return false;
  }
  s->card.kind->rtl->record_pins(s->card.self, s->stimulus_file.stream);
  return true;
}

static void attach_scoreboard(session *s) {
  for (const scoreboard_kind *const *kind = REGISTERED_SCOREBOARDS; *kind != NULL; kind++) {
    if (strcmp((*kind)->card, s->card.kind->name) == 0) {
      s->scoreboard = allocated(malloc((*kind)->size));
      (*kind)->attach(s->scoreboard, s);
    }
  }
}

static monitor_config configure(session *s, const dut_options *dut, gemcore_config *reader) {
  const bool by_datasheet = dut_is_judged_by_datasheet(dut);
  monitor_config watcher = {.limits =
                                by_datasheet ? MONITOR_LIMITS_DATASHEET : MONITOR_LIMITS_AUTO};
  reader->wide_error_signal = by_datasheet;
  if (s->card.kind->rtl != NULL) {
    s->card.kind->rtl->configure(s->card.self, dut, &watcher, reader);
  }
  return watcher;
}

void session_configure_reader(session *s, const dut_options *dut) {
  configure(s, dut, &s->reader.config);
}

static void insert_on_clock(session *s) {
  kernel_init(&s->kernel, s->card.kind->card(s->card.self));
  s->kernel.idle.on_idle = s->card.sim != SIM_MODEL ? s->card.kind->rtl->idle : NULL;
  s->kernel.idle.self = s->card.self;
}

static void watch_by_iso(session *s, monitor_listener listener) {
  const monitor_config config = configure(s, &s->options.card.dut, &(gemcore_config){0});
  const trace_options *files = &s->options.trace;
  s->monitor = allocated(monitor_create(&config, listener));
  monitor_set_violations_only(s->monitor,
                              files->vcd == NULL && files->fst == NULL && files->html == NULL);
  kernel_observe(&s->kernel, (kernel_observer){monitor_on_sample, s->monitor});
  trace_set_monitor(s->trace, s->monitor);
}

static void end_watch_by_iso(session *s) {
  session_update_monitor(s);
  monitor_finish(s->monitor);
}

static const card_wiring *wiring_of(const session *s) {
  static const card_wiring iso = {insert_on_clock, watch_by_iso, .end_watch = end_watch_by_iso};
  return s->card.kind->wiring != NULL ? s->card.kind->wiring : &iso;
}

void session_set_up_slot(session *s, gemcore_slot *slot) {
  slot->sync = (gemcore_sync_setup){.lsb_first = s->options.bit_order == SESSION_LSB_FIRST};
  if (s->other_kernel == NULL) {
    slot->sync.clock = kernel_clock_pin(&s->kernel);
  }
  if (wiring_of(s)->set_up_slot != NULL) {
    wiring_of(s)->set_up_slot(s->card.self, slot);
  }
}

const char *session_take_note(session *s) {
  return s->card.kind->take_note != NULL ? s->card.kind->take_note(s->card.self) : NULL;
}

static bool connect_reader(session *s, error_text *error) {
  const card_wiring *wiring = wiring_of(s);
  const kernel_kind *other_kernel = NULL;
  s->trace = trace_open(&s->options.trace, &s->card, error);
  if (s->trace == NULL || !session_find_kernel(&s->options, &other_kernel, error)) {
    return false;
  }
  if (wiring->reader_holds_clock && other_kernel != NULL) {
    return error_set(error, "--kernel %s cannot run a %s card", other_kernel->name,
                     s->card.kind->family);
  }
  wiring->insert(s);
  trace_attach(s->trace, &s->kernel);
  if (dut_is_judged_by_datasheet(&s->options.card.dut)) {
    attach_scoreboard(s);
  }
  if (!s->options.no_monitor) {
    wiring->watch(s, (monitor_listener){on_monitor_event, s});
  }
  ms_port port = kernel_port(&s->kernel);
  if (other_kernel != NULL && !other_kernel->open(&s->kernel, &port, error)) {
    return false;
  }
  s->other_kernel = other_kernel;
  wire_faults_init(&s->wires, port);
  s->wires.synchronous = wiring->reader_holds_clock;

  gemcore_config config = gemcore_default_config();
  config.rapid = !s->options.no_rapid;
  gemcore_init(&s->reader, wire_faults_port(&s->wires), config);
  session_configure_reader(s, &s->options.card.dut);
  session_set_up_slot(s, &s->reader.slots[0]);
  return true;
}

bool session_open(session *s, const session_options *options, error_text *error) {
  *s = (session){.options = *options};
  if (insert_card(s, error) && open_stimulus(s, error) && connect_reader(s, error)) {
    return true;
  }
  session_close(s);
  return false;
}

void session_listen(session *s, monitor_listener listener) {
  s->guest = listener;
  if (s->monitor != NULL) {
    monitor_set_violations_only(s->monitor, false);
  }
}

bool session_halted(const session *s) {
  finding halt;
  return card_halted(&s->card, &halt);
}

bool session_failed(const session *s, finding *found) {
  error_text why;
  if (card_halted(&s->card, found)) {
    return true;
  }
  if (s->card.kind->failed != NULL && s->card.kind->failed(s->card.self, &why)) {
    return finding_set(found, FINDING_OTHER, FINDING_SCRIPT, "card", 0, "%s", why.text);
  }
  *found = s->findings.first;
  return finding_exists(found);
}

void session_count_answer(session *s, card_ask ask, gemcore_status status) {
  const wire_overrides *held = &s->wires.overrides;
  const bool hurried = s->reader.config.turnaround_etu < gemcore_default_config().turnaround_etu;
  const bool may_be_rapid = s->options.no_rapid && s->answers.commanded;
  ask.spoiled |= held->rst_low || (held->has_vcc && held->vcc_mv == 0) ||
                 s->kernel.line.rise_periods != 0 ||
                 (ask.kind == ASK_COMMAND && (hurried || may_be_rapid));
  ask.kind = session_halted(s) ? ASK_NOTHING : ask.kind;  // the card had no chance to answer
  answers_count(&s->answers, ask, status);
}

void session_update_monitor(session *s) {
  if (s->monitor != NULL) {
    const ms_sample now = kernel_sample(&s->kernel);
    monitor_on_sample(s->monitor, &now);
  }
}

static bool is_writing(session *s) {
  if (wiring_of(s)->reader_holds_clock) {
    kernel_tell_time(&s->kernel);
  }
  return gemcore_is_powered(&s->reader) && !s->kernel.halted && s->card.kind->is_writing != NULL &&
         s->card.kind->is_writing(s->card.self);
}

void session_await_writes(session *s) {
  for (uint64_t waited = 0; waited < LONGEST_WRITING_CYCLES && is_writing(s);
       waited += WRITING_POLL_CYCLES) {
    gemcore_hold_io(&s->reader, true, WRITING_POLL_CYCLES);
  }
}

void session_end(session *s) {
  session_await_writes(s);
  if (gemcore_is_powered(&s->reader)) {
    gemcore_power_down(&s->reader);
  }
  if (!s->options.no_monitor) {
    wiring_of(s)->end_watch(s);
  }
  if (s->card.kind->rtl != NULL && s->card.kind->rtl->end_session != NULL) {
    s->card.kind->rtl->end_session(s);
  }
}

bool session_save(session *s, error_text *error) {
  return s->options.save == NULL || session_halted(s) ||
         image_store_save(&s->images, &s->card, s->options.save, error);
}

bool session_finish(session *s, bool held, const char *verdict, error_text *error) {
  if (s->stimulus_file.stream != NULL) {
    s->card.kind->rtl->record_pins(s->card.self, NULL);
  }
  // The image comes last: a run that fails to write can then be repeated on the same card.
  return trace_finish(s->trace, held, verdict, error) &&
         atomic_file_commit(&s->stimulus_file, error) && session_save(s, error);
}

char *session_replay(const session *s, const char *script_path) {
  session_options options = s->options;
  const char *image = options.card.image;
  char *copy =
      s->images.first.bytes != NULL && options.save != NULL && file_is_same(image, options.save)
          ? image_store_copy_for_replay(s->card.kind, s->images.first, ".image")
          : NULL;
  options.card.image = copy != NULL ? copy : image;
  char *command = session_replay_command(script_path, &options);
  free(copy);
  return command;
}

void session_close(session *s) {
  if (s->other_kernel != NULL) {
    s->other_kernel->close(s->wires.inner);
  }
  if (s->trace != NULL) {
    trace_close(s->trace);
  }
  monitor_destroy(s->monitor);
  card_close(&s->card);
  free(s->scoreboard);
  image_store_close(&s->images);
  atomic_file_abandon(&s->stimulus_file);
}
