#include "memosim/bench/memo/tear/shadow.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/cuts.h"
#include "memosim/bench/engines/lanes/scheduler.h"
#include "memosim/bench/sim/script/player.h"
#include "memosim/model/iso7816/random.h"

enum { BATCH_CUTS = 8 * LANES_MAX, WHERE_SIZE = 200 };
// In one transaction or restore. A counter that no reset clears would make every cycle new.
enum { MOST_NEW_STATES = 64 };

typedef struct waiting_cut {
  tape tape;
  reproducer reproducer;
  uint64_t differing_cycle;  // 0 for none
} waiting_cut;

struct shadow {
  const lanes_code *chip;
  const dut_options *dut;
  uint64_t random;
  tally *simulation;
  bool left_states_out;
  recording **restores;
  size_t restore_count;
  size_t count, started;
  waiting_cut cuts[BATCH_CUTS];
};

shadow *shadow_open(const lanes_code *chip, const dut_options *dut, uint64_t seed,
                    tally *simulation) {
  shadow *s = allocated(calloc(1, sizeof *s));
  s->chip = chip;
  s->dut = dut;
  s->random = seed;
  s->simulation = simulation;
  return s;
}

static bool next_job(void *self, lanes_job *job) {
  shadow *s = self;
  if (s->started == s->count) {
    return false;
  }
  waiting_cut *cut = &s->cuts[s->started++];
  *job = (lanes_job){&cut->tape, .owner = cut};
  return true;
}

static bool take_outcome(void *self, const lanes_job *job, const lanes_outcome *end) {
  (void)self;
  ((waiting_cut *)job->owner)->differing_cycle = end->differs ? end->cycle : 0;
  return true;
}

static bool fails_on_verilator(const shadow *s, const char *text, error_text *why) {
  script steps;
  if (!script_parse(&steps, "cut", text, strlen(text), "memo", why)) {
    return true;
  }
  session *own = allocated(malloc(sizeof *own));
  bool fails = !session_open(own, &(session_options){.card.dut = *s->dut, .no_monitor = true}, why);
  if (!fails) {
    player p;
    player_init(&p, own, (player_listener){0});
    player_play(&p, &steps);
    finding found;
    fails = session_failed(own, &found);
    *why = finding_words(&found);
    player_free(&p);
    session_close(own);
  }
  free(own);
  script_free(&steps);
  return fails;
}

static void cross_check(const shadow *s, const waiting_cut *cut) {
  char *text = NULL;
  size_t size = 0;
  trial_write_script(&cut->reproducer, allocated(open_memstream(&text, &size)));
  error_text why;
  const bool fails = fails_on_verilator(s, text, &why);
  if (!fails) {
    error_set(&why, "the lanes find a mismatch at cycle %" PRIu64 ", and Verilator none",
              cut->differing_cycle);
  }
  if (fails || cut->differing_cycle != 0) {
    char where[WHERE_SIZE];
    reproducer_describe(&cut->reproducer, where, sizeof where);
    FILE *out =
        tally_fail(s->simulation, "%s: %s%s", where,
                   fails == (cut->differing_cycle != 0) ? "" : "the engines disagree: ", why.text);
    if (out != NULL) {
      fputs(text, out);
      fclose(out);
    }
  }
  free(text);
}

static void play_batch(shadow *s) {
  lanes_play(s->chip, (lanes_feeder){next_job, take_outcome, .self = s});
  const size_t sampled = ms_random_next(&s->random) % (s->count + (s->count == 0));
  for (size_t i = 0; i < s->count; i++) {
    if (s->simulation->failures == 0 && (s->cuts[i].differing_cycle != 0 || i == sampled)) {
      cross_check(s, &s->cuts[i]);
    }
    tape_free(&s->cuts[i].tape);
  }
  s->count = s->started = 0;
}

bool shadow_close(shadow *s) {
  play_batch(s);
  for (size_t i = 0; i < s->restore_count; i++) {
    free(s->restores[i]);
  }
  const bool is_whole = !s->left_states_out;
  free(s->restores);
  free(s);
  return is_whole;
}

void shadow_follow(shadow *s, const trial *t) {
  if (s == NULL || s->simulation->failures != 0) {
    return;
  }
  s->cuts[s->count++] = (waiting_cut){tape_take(&t->fixture->now.recorder), t->reproducer, 0};
  if (s->count == BATCH_CUTS) {
    play_batch(s);
  }
}

void shadow_free_later(shadow *s, recording *restore) {
  if (s == NULL) {
    free(restore);
    return;
  }
  s->restores = allocated(realloc(s->restores, (s->restore_count + 1) * sizeof(recording *)));
  s->restores[s->restore_count++] = restore;
}

bool shadow_looks_for_states(const shadow *s) {
  return s != NULL && !s->chip->cuts_clear_all && s->simulation->failures == 0;
}

uint8_t *shadow_find_new_states(shadow *s, const fixture *b, uint64_t first_cycle) {
  tape run = tape_take(&b->now.recorder);
  uint8_t *news = cuts_find_new_states(s->chip, &run, first_cycle);
  unsigned left = MOST_NEW_STATES;
  for (uint8_t *each = news; each <= news + (run.cycles - first_cycle); each++) {
    s->left_states_out |= *each != 0 && left == 0;
    *each = left != 0 ? *each : 0;
    left -= *each != 0;
  }
  tape_free(&run);
  return news;
}
