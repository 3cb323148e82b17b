#include "memosim/bench/memo/stimulus/generator.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

// All that a script can change, less the reader's large memories, which a life never touches.
typedef struct snapshot {
  lockstep card;
  kernel kernel;
  wire_faults wires;
  gemcore_slot slot;
  scoreboard watch;
  player player;
} snapshot;

static void extend_work(timeline *seen, uint64_t until_cycle) {
  if (until_cycle > seen->busy_until_cycle) {
    seen->busy_until_cycle = until_cycle;
  }
}

static void on_event(void *context, const tracker *t, tracker_event event) {
  generator *g = context;
  timeline *seen = g->recording;
  const tracker_character *c = &t->character;
  if (seen == NULL) {
    if (g->audience != NULL) {
      g->audience->listener(g->audience->self, t, event);
    }
    return;
  }
  if (event == TRACKER_WOKE || (g->origin_cycle == 0 && event == TRACKER_STARTED)) {
    g->origin_cycle = t->cycle;
    g->numbers[false] = g->numbers[true] = 0;
    *seen = (timeline){0};
  }
  if (event == TRACKER_STARTED) {
    const uint64_t start_cycle = c->start_cycle - g->origin_cycle;
    g->numbers[c->from_card] += c->transmission == 1 || g->numbers[c->from_card] == 0;
    extend_work(seen, start_cycle + t->timings[t->rapid].listen[c->from_card]);
    if (seen->character_count < TIMELINE_SIZE) {
      seen->characters[seen->character_count++] = (struct timeline_character){
          start_cycle, g->numbers[c->from_card], c->from_card, t->rapid, &t->timings[t->rapid]};
    }
  } else if (event == TRACKER_OPERATION && g->origin_cycle != 0) {
    const struct timeline_operation operation = {t->operation.start_cycle - g->origin_cycle,
                                                 t->operation.end_cycle - g->origin_cycle};
    extend_work(seen, operation.end_cycle);
    if (seen->operation_count < TIMELINE_SIZE) {
      seen->operations[seen->operation_count++] = operation;
    }
  }
}

// The model reads no file, and the lines are the generator's own: only a bug in it can fail here.
static void insist(bool held, const error_text *error) {
  if (!held) {
    error_report(error);
    abort();
  }
}

void generator_open(generator *g, FILE *script_file, const dut_options *dut,
                    const generator_audience *audience) {
  const memo_figures *profile = profile_in_force(dut);
  const session_options options = {
      .card.dut = {.sim = SIM_MODEL, .profile = profile != NULL ? dut->profile : NULL},
      .no_monitor = true};
  error_text error;
  insist(session_open(&g->session, audience != NULL ? audience->options : &options, &error),
         &error);
  g->audience = audience;
  if (audience != NULL) {
    audience->opened(audience->self, &g->session, &g->watch);
  }
  player_init(&g->player, &g->session, (player_listener){0});
  scoreboard_attach(&g->watch, &g->session);
  g->watch.listener = on_event;
  g->watch.context = g;
  g->by_datasheet = dut_is_judged_by_datasheet(dut);
  g->is_unseen = eeprom_sight_of(dut) == EEPROM_UNSEEN;
  g->fixed_eeprom_cycles = eeprom_cycles_of(dut);
  g->figures = profile_or_rulings(profile);
  session_configure_reader(&g->session, dut);
  g->script = script_file;
  g->recording = NULL;
  g->rehearsal_findings = (session_findings){0};
  if (g->fixed_eeprom_cycles != 0) {
    generator_set_eeprom_cycles(g, 0);
  }
}

void generator_close(generator *g) {
  player_free(&g->player);
  if (g->audience != NULL) {
    g->audience->ended(g->audience->self, &g->session, &g->watch);
  }
  session_close(&g->session);
}

static void play(generator *g, const char *lines) {
  script steps;
  error_text error;
  insist(script_parse(&steps, "generated life", lines, strlen(lines), "memo", &error), &error);
  player_play(&g->player, &steps);
  script_free(&steps);
}

void generator_play(generator *g, const char *format, ...) {
  char lines[GENERATOR_MAX_TEXT];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(lines, sizeof lines, format, arguments);
  va_end(arguments);
  play(g, lines);
  fputs(lines, g->script);
}

void generator_set_eeprom_cycles(generator *g, uint32_t cycles) {
  generator_play(g, "eeprom cycles %" PRIu32 "\n",
                 g->fixed_eeprom_cycles != 0 ? g->fixed_eeprom_cycles : cycles);
}

void generator_rehearse(generator *g, const char *lines, timeline *seen) {
  session *s = &g->session;
  const snapshot before = {memo_of(&s->card)->pair, s->kernel, s->wires,
                           s->reader.slots[0],      g->watch,  g->player};
  // Neither the monitor nor the audience's card may see this, and nothing that it finds counts.
  s->kernel.observer_count = 0;
  g->watch.tracker.inner = s->card.kind->card(s->card.self);
  g->watch.findings = &g->rehearsal_findings;
  *seen = (timeline){0};
  g->recording = seen;
  g->origin_cycle = 0;
  play(g, lines);
  seen->end_cycle = g->watch.tracker.cycle - g->origin_cycle;
  seen->is_lawful = g->watch.tracker.undefined == NULL;
  seen->left_ready = generator_is_ready(g);
  session_await_writes(s);  // a restore can outlast the ATR
  g->recording = NULL;
  memo_of(&s->card)->pair = before.card;
  s->kernel = before.kernel;
  s->wires = before.wires;
  s->reader.slots[0] = before.slot;
  g->watch = before.watch;
  g->player = before.player;
}

bool generator_is_ready(const generator *g) {
  const gemcore *reader = &g->session.reader;
  const tracker *t = &g->watch.tracker;
  return gemcore_is_powered(reader) && t->phase == TRACKER_CLA &&
         t->rapid == reader->slots[0].framing.rapid;
}
