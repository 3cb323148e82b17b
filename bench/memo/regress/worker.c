#include "memosim/bench/memo/regress/worker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/scheduler.h"
#include "memosim/bench/memo/stimulus/life.h"
#include "memosim/bench/memo/stimulus/rng.h"
#include "memosim/bench/memo/stimulus/sweeps.h"

// Verilator plays one script of each so many.
enum { SAMPLE_SPAN = 500 };
// The lanes run on for so many typical scripts' time after the last has begun.
enum { LAST_ROUNDS = 2 };

// A result travels without the unused room in its text, as thousands may have to wait their turn.
#define WHY_OFFSET offsetof(worker_result, outcome.why.detail)
#define AFTER_WHY_OFFSET (offsetof(worker_result, outcome.why) + sizeof(finding))
#define AFTER_WHY_SIZE (sizeof(worker_result) - AFTER_WHY_OFFSET)

// A script in the lanes.
typedef struct flight {
  const worker_plan *plan;
  uint64_t index;
  worker_result result;
  bool is_void;  // the lanes' result, which Verilator's replaces unseen
  char *script;  // for the closed loop; the rest is for a tape
  tape tape;
  // A sampled script also runs from a spoilt tape, which shows that the lanes do compare.
  tape spoilt;
  uint64_t spoilt_cycle, caught_cycle;
  unsigned jobs_left;
  struct flight *next, *previous;
  uint8_t code_hits[];
} flight;

typedef struct worker {
  const worker_plan *plan;
  jobs_queue *queue;
  session_options model;
  tape storage;
  flight *flights;
  flight *spoilt_waits;  // for a lane
  bool stopped;
} worker;

char *worker_script(const worker_plan *plan, run_item item) {
  return item.is_sweep ? sweeps_write(plan->run->seed, item.number, &plan->session.card.dut)
                       : life_write(plan->run->seed, item.number, &plan->session.card.dut, NULL);
}

static void write_result(const worker_plan *plan, const worker_result *result, const uint8_t *hits,
                         FILE *out) {
  fwrite(result, 1, WHY_OFFSET, out);
  fwrite((const char *)result + AFTER_WHY_OFFSET, 1, AFTER_WHY_SIZE, out);
  fwrite(hits, 1, plan->code_points, out);
  fputs(result->outcome.why.detail, out);
}

// With no `result`, Verilator plays it now.
static void deliver(worker *w, uint64_t index, const worker_result *result, const uint8_t *hits) {
  char *bytes = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&bytes, &size));
  if (result != NULL) {
    write_result(w->plan, result, hits, out);
  } else {
    worker_play_one(w->plan, index, out);
  }
  fclose(out);
  w->stopped = !jobs_deliver(w->queue, index, bytes, size);
  free(bytes);
}

void worker_read_result(const worker_plan *plan, const void *bytes, worker_result *result) {
  const char *after_why = (const char *)bytes + WHY_OFFSET;
  const char *hits = after_why + AFTER_WHY_SIZE;
  memcpy(result, bytes, WHY_OFFSET);
  memcpy((char *)result + AFTER_WHY_OFFSET, after_why, AFTER_WHY_SIZE);
  result->code_hits = (const uint8_t *)hits;
  snprintf(result->outcome.why.detail, sizeof result->outcome.why.detail, "%s",
           hits + plan->code_points);
}

// The RTL's own points come first in `hits`.
static void play_on_verilator(const worker_plan *plan, uint64_t index, worker_result *result,
                              uint8_t *hits) {
  char *text = worker_script(plan, run_item_at(plan->run, index));
  char *counted = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&counted, &size));
  error_text error;
  *result = (worker_result){0};
  result->ran = playback_run(text, &plan->session, out, &result->outcome, &error);
  if (!result->ran) {
    finding_set(&result->outcome.why, FINDING_OTHER, FINDING_BENCH, "error", 0, "%s", error.text);
  }
  allocated(fclose(out) == 0 ? counted : NULL);
  memcpy(hits, counted, size < plan->code_points ? size : plan->code_points);
  free(counted);
  free(text);
}

void worker_play_one(const worker_plan *plan, uint64_t index, FILE *out) {
  uint8_t *hits = allocated(calloc(plan->code_points + 1, 1));
  worker_result result;
  play_on_verilator(plan, index, &result, hits);
  write_result(plan, &result, hits, out);
  free(hits);
}

// One in each span of items, and so at least one in any run. *choice is random.
static bool is_sampled(const run_identity *run, uint64_t index, uint64_t *choice) {
  const uint64_t first = index - index % SAMPLE_SPAN;
  const uint64_t left = run_item_count(run) - first;
  rng random = {run->seed};
  random.state = ms_random_next(&random.state) ^ (run->first + first);
  const bool sampled = index == first + rng_below(&random, left < SAMPLE_SPAN ? left : SAMPLE_SPAN);
  *choice = ms_random_next(&random.state);
  return sampled;
}

static bool counts_lines(const worker_plan *plan, uint64_t index) {
  const run_item item = run_item_at(plan->run, index);
  return plan->engine->toggles.count != 0 &&
         (item.is_sweep || item.number <= WORKER_LINE_COUNTED_LIVES);
}

// A step takes as long with one lane busy as with all. So near the end of a run, Verilator is the
// quicker for the rare script that would outlast all the others. The sweeps come last, and many of
// them are long, so they are no such script.
static bool would_run_alone(const worker *w, uint64_t index, uint64_t cycles) {
  const worker_plan *plan = w->plan;
  const double share_left = 1 - (double)index / (double)run_item_count(plan->run);
  const double rounds_left =
      share_left * (double)jobs_share(w->queue) / (plan->engine->code.words * LANES_PER_WORD);
  uint64_t choice = 0;
  return !run_item_at(plan->run, index).is_sweep &&
         (double)cycles > (rounds_left + LAST_ROUNDS) * WORKER_TYPICAL_CYCLES &&
         plan->engine->toggles.count == 0 && !is_sampled(plan->run, index, &choice);
}

static flight *flight_create(const worker_plan *plan, uint64_t index) {
  flight *f = allocated(calloc(1, sizeof *f + plan->code_points));
  f->plan = plan;
  f->index = index;
  return f;
}

// NULL if the script is left to Verilator, as when the model itself fails it.
static flight *record(worker *w, uint64_t index) {
  flight *f = flight_create(w->plan, index);
  const run_item item = run_item_at(w->plan->run, index);
  playback *outcome = &f->result.outcome;
  f->result.ran = true;
  if (item.is_sweep) {
    char *text = worker_script(w->plan, item);
    error_text ignored;
    f->result.ran = playback_record(text, &w->model, &w->storage, &f->tape, outcome, &ignored);
    free(text);
  } else {
    playback_record_life(w->plan->run->seed, item.number, &w->model, &w->storage, &f->tape,
                         outcome);
  }
  if (!f->result.ran || outcome->failed || would_run_alone(w, index, outcome->cycles)) {
    tape_free(&f->tape);
    free(f);
    return NULL;
  }
  uint64_t choice = 0;
  f->jobs_left = 1;
  if (is_sampled(w->plan->run, index, &choice)) {
    f->spoilt = tape_copy(&f->tape);
    f->spoilt_cycle = tape_spoil(&f->spoilt, choice);
    f->jobs_left++;
    w->spoilt_waits = f;
  }
  f->next = w->flights;
  if (f->next != NULL) {
    f->next->previous = f;
  }
  return w->flights = f;
}

static void land(worker *w, flight *f) {
  *(f->previous != NULL ? &f->previous->next : &w->flights) = f->next;
  if (f->next != NULL) {
    f->next->previous = f->previous;
  }
  tape_free(&f->tape);
  tape_free(&f->spoilt);
  free(f);
}

static bool next_job(void *self, lanes_job *job) {
  worker *w = self;
  if (w->spoilt_waits != NULL) {
    *job = (lanes_job){&w->spoilt_waits->spoilt, .owner = w->spoilt_waits};
    w->spoilt_waits = NULL;
    return true;
  }
  for (uint64_t index = 0; !w->stopped && jobs_claim(w->queue, &index);) {
    flight *f = record(w, index);
    if (f != NULL) {
      *job = (lanes_job){&f->tape, .owner = f};
      return true;
    }
    deliver(w, index, NULL, NULL);
  }
  return false;
}

static void note_toggles(const worker_plan *plan, const lanes_planes *planes, unsigned number,
                         uint8_t *hits) {
  const toggle_points *points = &plan->engine->toggles;
  uint8_t *hit = hits + plan->code_points;
  bool toggled = false;
  for (size_t i = points->count; i-- > 0;) {
    toggled =
        toggled || planes_toggled(planes, &plan->engine->code, points->bits[i].signal, number);
    if (toggle_points_starts(points, i)) {
      *--hit = toggled;
      toggled = false;
    }
  }
}

// False if the lanes did not do what Verilator did; `how` then says what.
static bool engines_agree(const flight *f, const playback *reference, error_text *how) {
  const playback *own = &f->result.outcome;
  if (own->failed != reference->failed) {
    return error_set(how,
                     own->failed ? "Verilator passes it, and in the lanes: %.700s"
                                 : "the lanes pass it, and on Verilator: %.700s",
                     finding_words(own->failed ? &own->why : &reference->why).text);
  }
  if (reference->failed) {
    return true;
  }
  if (own->read_digest != reference->read_digest || own->digest != reference->digest) {
    return error_set(how, "the chip's characters or EEPROM accesses are not the same on both");
  }
  return f->caught_cycle == f->spoilt_cycle ||
         error_set(how, "the lanes missed a difference that was planted at cycle %" PRIu64,
                   f->spoilt_cycle);
}

static void cross_check(void *argument) {
  flight *f = argument;
  worker_result reference;
  error_text how;
  play_on_verilator(f->plan, f->index, &reference, f->code_hits);
  if (reference.ran && !f->is_void && !engines_agree(f, &reference.outcome, &how)) {
    reference.engines_disagree = reference.outcome.failed = true;
    reference.outcome.why = engine_disagreement(&how);
  }
  reference.doubted = f->result.doubted;
  reference.cross_checked = true;
  f->result = reference;
}

static void conclude(flight *f) {
  uint64_t choice = 0;
  if (f->is_void || f->result.outcome.failed || is_sampled(f->plan->run, f->index, &choice) ||
      counts_lines(f->plan, f->index)) {
    lanes_step_outside(cross_check, f);
  }
}

static bool take_outcome(void *self, const lanes_job *job, const lanes_outcome *outcome) {
  worker *w = self;
  flight *f = job->owner;
  if (job->tape == &f->spoilt) {
    f->caught_cycle = outcome->differs ? outcome->cycle : 0;
  } else {
    f->is_void = f->result.doubted = outcome->doubted;
    f->result.outcome.read_digest = outcome->read_digest;
    f->result.outcome.failed = outcome->differs;
    if (outcome->differs) {
      finding_set(&f->result.outcome.why, FINDING_OTHER, FINDING_RULING, "lockstep", outcome->cycle,
                  "a mismatch at cycle %" PRIu64, outcome->cycle);
    }
    note_toggles(w->plan, outcome->planes, outcome->lane, f->code_hits);
  }
  if (--f->jobs_left == 0) {
    conclude(f);
    deliver(w, f->index, &f->result, f->code_hits);
    land(w, f);
  }
  return !w->stopped;
}

static void write_script(void *argument) {
  flight *f = argument;
  f->script = worker_script(f->plan, run_item_at(f->plan->run, f->index));
}

static void play_in_lane(void *context, uint64_t index, FILE *out, const lanes_verdict *given_up) {
  const worker_plan *plan = context;
  flight *f = flight_create(plan, index);
  lanes_verdict *verdict = lanes.current->verdict;
  (void)given_up;
  lanes_step_outside(write_script, f);
  error_text ignored;
  f->result.ran = playback_run(f->script, &plan->session, NULL, &f->result.outcome, &ignored);
  f->result.doubted = verdict->doubted;
  f->is_void = verdict->given_up || !f->result.ran;
  verdict->given_up = false;
  note_toggles(plan, &lanes.planes, lanes.current->number, f->code_hits);
  conclude(f);
  write_result(plan, &f->result, f->code_hits, out);
  free(f->script);
  free(f);
}

void worker_play(const worker_plan *plan, jobs_queue *queue) {
  if (!plan->engine->plays_tapes) {
    const lanes_plan loop = {&plan->engine->code, .context = (void *)plan,
                             .gives_up_stragglers = plan->engine->toggles.count == 0};
    engine_work(loop, queue, play_in_lane);
    return;
  }
  worker w = {plan, queue, .model = plan->session};
  w.model.card.dut = dut_model_of(&plan->session.card.dut);
  lanes_play(&plan->engine->code, (lanes_feeder){next_job, take_outcome, .self = &w});
  for (flight *f = w.flights, *next = NULL; f != NULL; f = next) {
    next = f->next;
    land(&w, f);
  }
  tape_free(&w.storage);
}
