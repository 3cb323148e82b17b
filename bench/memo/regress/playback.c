#include "memosim/bench/memo/regress/playback.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/chip.h"
#include "memosim/bench/memo/coverage/code_points.h"
#include "memosim/bench/memo/coverage/sampler.h"
#include "memosim/bench/memo/stimulus/life.h"
#include "memosim/model/iso7816/random.h"

// What follows a script's play. Any of the first three may be NULL.
typedef struct life_run {
  FILE *code_hits;
  tape *storage, *recorded;
  playback *outcome;
  tape_recorder recorder;
  sampler sampler;
  uint64_t digest;
} life_run;

static void digest(life_run *r, uint64_t value) {
  value ^= r->digest;
  r->digest = ms_random_next(&value);
}

static void on_event(void *context, const tracker *t, tracker_event event) {
  life_run *r = context;
  sampler_on_event(&r->sampler, event);
  if (event == TRACKER_CHARACTER) {
    digest(r, t->character.start_cycle << 8 | t->character.byte);
  } else if (event == TRACKER_OPERATION) {
    digest(r, t->operation.start_cycle << 8 | t->operation.address);
    digest(r, t->operation.data);
  }
}

static void tell_lane(void *self, const gemcore_outlook *told) {
  session *s = self;
  const kernel *k = &s->kernel;
  const bool is_direct = k->reader.clock_running && k->card_present && k->reader.vcc_mv != 0 &&
                         (k->line.rise_periods | k->line.rising_periods) == 0;
  const uint64_t periods = told->periods < INT32_MAX ? told->periods : INT32_MAX;
  outlook ahead = {is_direct ? (uint32_t)wire_faults_calm_periods(&s->wires, periods) : 0,
                   (uint32_t)told->frame_periods, .level = k->reader.io};
  for (; ahead.edge_count < told->edge_count && told->edges[ahead.edge_count] < ahead.cycles;
       ahead.edge_count++) {
    ahead.edges[ahead.edge_count] = (uint32_t)told->edges[ahead.edge_count];
  }
  lane_chip_foresee(memo_of(&s->card)->pair.rtl.core, &ahead);
}

static void begin(void *self, session *s, scoreboard *watch) {
  life_run *r = self;
  *r->outcome = (playback){0};
  r->sampler = (sampler){.watch = watch};
  if (lanes_are_here()) {
    s->reader.slots[0].foresight.on_outlook = tell_lane;
    s->reader.slots[0].foresight.self = s;
  }
  if (r->recorded != NULL) {
    tape_record(&r->recorder, r->storage,
                kernel_wrap_card(&s->kernel, tape_recorder_as_card(&r->recorder)),
                memo_dut_eeprom(memo_of(&s->card)));
  }
}

static void end(void *self, session *s, scoreboard *watch) {
  life_run *r = self;
  playback *outcome = r->outcome;
  const rtl_card *rtl = &memo_of(&s->card)->pair.rtl;
  session_end(s);
  outcome->failed = session_failed(s, &outcome->why);
  outcome->cycles = s->kernel.cycles;
  outcome->answers = watch->answers - watch->findings->unjudged_replies;
  outcome->unjudged = watch->findings->unjudged;
  outcome->digest = r->digest;
  outcome->read_digest = rtl->read_digest;
  outcome->bins = r->sampler.hit;
  if (r->recorded != NULL) {
    *r->recorded = tape_take(&r->recorder);
  }
  if (r->code_hits != NULL) {
    code_points_write_hits(rtl, r->code_hits);
  }
}

static void play(life_run *r, session *s, const script *steps) {
  scoreboard own_watch;
  scoreboard *watch = s->scoreboard != NULL ? s->scoreboard : &own_watch;
  begin(r, s, watch);
  if (s->scoreboard == NULL) {
    scoreboard_attach(watch, s);
  }
  watch->listener = on_event;
  watch->context = r;
  player p;
  player_init(&p, s, (player_listener){0});
  for (size_t i = 0; i < steps->count && !session_failed(s, &r->outcome->why); i++) {
    r->outcome->line = steps->steps[i].line;
    player_play(&p, &(script){steps->name, &steps->steps[i], 1});
  }
  player_free(&p);
  end(r, s, watch);
}

static bool run(life_run *r, const char *script_text, const session_options *options,
                error_text *error) {
  script steps;
  if (!script_parse(&steps, "life", script_text, strlen(script_text), "memo", error)) {
    return false;
  }
  session *s = allocated(malloc(sizeof *s));
  bool ran = session_open(s, options, error);
  if (ran) {
    play(r, s, &steps);
    ran = session_finish(s, !r->outcome->failed, finding_words(&r->outcome->why).text, error);
    session_close(s);
  }
  free(s);
  script_free(&steps);
  return ran;
}

bool playback_run(const char *script_text, const session_options *options, FILE *code_hits,
                  playback *outcome, error_text *error) {
  return run(&(life_run){code_hits, .outcome = outcome}, script_text, options, error);
}

bool playback_record(const char *script_text, const session_options *options, tape *storage,
                     tape *recorded, playback *outcome, error_text *error) {
  return run(&(life_run){NULL, storage, recorded, .outcome = outcome}, script_text, options, error);
}

void playback_record_life(uint64_t seed, uint64_t number, const session_options *options,
                          tape *storage, tape *recorded, playback *outcome) {
  life_run r = {NULL, storage, recorded, .outcome = outcome};
  const generator_audience audience = {options, begin, on_event, end, &r};
  free(life_write(seed, number, &options->card.dut, &audience));
}

bool playback_list_points(const session_options *options, const bin_set *goals, coverage *points,
                          error_text *error) {
  for (unsigned bin = 0; bin < BINS_MAX; bin++) {
    if (bins_has(goals, bin)) {
      char name[BINS_NAME_SIZE];
      bins_name(bin, name);
      coverage_add(points, METRIC_FUNCTIONAL, name, "");
    }
  }
  session *s = allocated(malloc(sizeof *s));
  const bool opened = session_open(s, options, error);
  if (opened) {
    code_points_list(&memo_of(&s->card)->pair.rtl, points);
    session_close(s);
  }
  free(s);
  return opened;
}
