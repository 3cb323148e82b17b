#include "memosim/bench/engines/lanes/cuts.h"

#include <stdlib.h>

#include "memosim/bench/engines/lanes/scheduler.h"
#include "memosim/bench/support/error.h"

// Two lanes play the tape. In a copy of them, the first loses Vcc and the second RST.
enum { BOTH_LANES = CUTS_VCC_IS_NEW | CUTS_RST_IS_NEW };

typedef struct scan {
  const lanes_code *chip;
  const tape *run;
  uint64_t first_cycle, cycle;
  unsigned jobs;
  lanes_planes copy;
  uint8_t *last_state;  // by plane
  uint8_t *news;
} scan;

static bool next_job(void *self, lanes_job *job) {
  scan *s = self;
  *job = (lanes_job){.tape = s->run};
  return s->jobs++ < 2;
}

// If the RTL differs from the model, the cuts that are followed show it.
static bool take_outcome(void *self, const lanes_job *job, const lanes_outcome *outcome) {
  (void)self, (void)job, (void)outcome;
  return true;
}

static void cut_a_copy(void *self, const lanes_planes *planes) {
  scan *s = self;
  const bool is_cycle = planes_bit(planes, PLANE_TICK, 0) && planes_bit(planes, PLANE_WATCH, 0);
  if (!is_cycle || ++s->cycle < s->first_cycle) {
    return;
  }
  for (size_t plane = 0; plane < planes->count; plane++) {
    *planes_word(&s->copy, plane, 0) = *planes_word(planes, plane, 0);
  }
  *planes_word(&s->copy, PLANE_TICK, 0) = 0;
  *planes_word(&s->copy, PLANE_VCC, 0) &= ~(uint64_t)CUTS_VCC_IS_NEW;
  *planes_word(&s->copy, PLANE_RST, 0) &= ~(uint64_t)CUTS_RST_IS_NEW;
  s->chip->step(s->copy.bits);
  for (size_t plane = PLANE_REGISTERS; plane < planes->count; plane++) {
    const uint8_t state = *planes_word(&s->copy, plane, 0) & BOTH_LANES;
    s->news[s->cycle - s->first_cycle] |= state ^ s->last_state[plane];
    s->last_state[plane] = state;
  }
}

uint8_t *cuts_find_new_states(const lanes_code *chip, const tape *run, uint64_t first_cycle) {
  scan s = {chip, run, first_cycle, .copy = planes_create(chip),
            .news = allocated(calloc(run->cycles + 2 - first_cycle, 1))};
  s.last_state = allocated(calloc(s.copy.count, 1));
  lanes_play(chip, (lanes_feeder){next_job, take_outcome, &s, cut_a_copy});
  free(s.last_state);
  free(s.copy.bits);
  return s.news;
}
