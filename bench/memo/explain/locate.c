#include "memosim/bench/memo/explain/locate.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/explain/rerun.h"

// A finding can come a character late, and so after the next command has begun.
enum { KEPT_COMMANDS = 4 };
#define UNKNOWN_CYCLE (UINT64_MAX - 1)

// The time from one reset to the next.
typedef struct wake {
  uint64_t cycle;
  uint64_t first_operation_cycle, first_answer_cycle, second_command_cycle;  // or UINT64_MAX
  unsigned commands;
} wake;

typedef struct locator {
  rerun rerun;
  ms_card inner;
  uint64_t command_cycles[KEPT_COMMANDS];  // the latest first
  wake wakes[2];                           // likewise
  uint64_t heard_cycle;                    // the end of the last character or reset
  uint64_t mismatch_cycle;                 // or UNKNOWN_CYCLE
} locator;

static void note_first(uint64_t *first, uint64_t cycle) {
  *first = cycle < *first ? cycle : *first;
}

static void on_pin_event(void *context, const tracker *pins, tracker_event event) {
  locator *l = context;
  wake *w = &l->wakes[0];
  if (pins->cycle > l->mismatch_cycle + 1) {
    return;
  }
  if (event == TRACKER_CHARACTER || event == TRACKER_WOKE) {
    l->heard_cycle = pins->cycle;
  }
  if (rerun_begins_command(pins, event)) {
    memmove(l->command_cycles + 1, l->command_cycles, sizeof l->command_cycles - sizeof(uint64_t));
    l->command_cycles[0] = pins->cycle;
    w->second_command_cycle = ++w->commands == 2 ? pins->cycle : w->second_command_cycle;
  }
  if (event == TRACKER_WOKE) {
    l->wakes[1] = *w;
    *w = (wake){pins->cycle, UINT64_MAX, UINT64_MAX, UINT64_MAX, 0};
  } else if (event == TRACKER_OPERATION) {
    note_first(&w->first_operation_cycle, pins->operation.start_cycle);
  } else if (event == TRACKER_STARTED && pins->phase == TRACKER_PROCEDURE) {
    note_first(&w->first_answer_cycle, pins->cycle);
  }
}

// A restore runs on under the first header, and only the answer to that shows its result.
static bool is_in_restore(const wake *w, const failure_place *place, bool on_eeprom) {
  if (place->is_mismatch) {
    return on_eeprom && place->cycle <= w->first_answer_cycle;
  }
  return w->first_operation_cycle < w->first_answer_cycle && place->cycle < w->second_command_cycle;
}

static void find_command(const locator *l, failure_place *place, bool on_eeprom) {
  size_t i = 0;
  while (i + 1 < KEPT_COMMANDS && l->command_cycles[i] > place->cycle) {
    i++;
  }
  const wake *w = &l->wakes[l->wakes[0].cycle > place->cycle];
  place->command_cycle = is_in_restore(w, place, on_eeprom) ? w->cycle : l->command_cycles[i];
}

static bool has_failed(const locator *l, const explain_request *request, failure_place *place) {
  const rerun *r = &l->rerun;
  place->cycle = r->session.kernel.cycles;
  place->step_count = r->played;
  if (l->mismatch_cycle != UNKNOWN_CYCLE) {
    return place->cycle >= l->mismatch_cycle;
  }
  if (session_failed(&r->session, &place->why)) {
    place->cycle = place->why.cycle != 0 ? place->why.cycle : place->cycle;
    return true;
  }
  // An `expect` on the next line may yet ask for the silence.
  if (r->session.answers.silences != 0 &&
      (r->played == r->steps->count || r->steps->steps[r->played].verb->role != SCRIPT_EXPECTS)) {
    place->cycle = l->heard_cycle;
    return finding_set(&place->why, FINDING_OTHER, FINDING_ISO, "answers", 0,
                       "the reader gets no answer (%s)",
                       gemcore_status_text(r->player.silent_status));
  }
  place->why = r->expectation;
  return request->expectations && finding_exists(&place->why);
}

static void pass_contacts(void *self, const ms_contacts *contacts) {
  const ms_card *inner = self;
  inner->ops->set_contacts(inner->self, contacts);
}

static uint64_t pass_cycles(void *self, uint64_t max_cycles) {
  const ms_card *inner = self;
  return inner->ops->advance(inner->self, max_cycles);
}

static bool pass_drive(const void *self) {
  const ms_card *inner = self;
  return inner->ops->io_drive(inner->self);
}

bool locate_failure(const explain_request *request, failure_place *place) {
  // It hides our tracker, which the script's `invariants` would take for its own.
  static const ms_card_ops cover = {pass_contacts, pass_cycles, pass_drive};
  // Up to a mismatch that is known, the model does the same as the RTL, and far sooner.
  finding halt = {0};
  const session *failed = request->failed;
  const bool known = failed != NULL && failed->other_kernel == NULL &&
                     card_halted(&failed->card, &halt) && halt.kind == FINDING_MISMATCH;
  const dut_options dut = known ? rerun_model_options(request) : request->options->card.dut;
  locator *l = allocated(calloc(1, sizeof *l));
  l->mismatch_cycle = known ? halt.cycle : UNKNOWN_CYCLE;
  session *s = &l->rerun.session;
  bool found = rerun_open(&l->rerun, request, &dut, on_pin_event, l, &(error_text){""});
  if (found) {
    l->inner = kernel_wrap_card(&s->kernel, (ms_card){&cover, &l->inner});
    while (!has_failed(l, request, place) && rerun_step(&l->rerun)) {
    }
    if (!has_failed(l, request, place)) {
      session_end(s);
    }
    found = known || has_failed(l, request, place);
    if (known || card_halted(&s->card, &halt)) {
      *place =
          (failure_place){halt.cycle, .is_mismatch = halt.kind == FINDING_MISMATCH, .why = halt};
    }
    find_command(l, place, halt.on_eeprom);
    rerun_close(&l->rerun);
  }
  free(l);
  return found;
}
