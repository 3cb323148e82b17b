#include "memosim/bench/engines/lanes/cuts.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/chip.h"

// Each lane of `running` takes one stretch of the run. After each cycle, a copy of them all is cut.
typedef struct scan {
  const lanes_code *code;
  unsigned reset_cycles;
  lanes_planes running, cut, before;
  lanes_planes last[2];  // as the last cut of each contact left the lanes
} scan;

static void copy(const lanes_planes *to, const lanes_planes *from) {
  memcpy(to->bits, from->bits, from->count * from->words * sizeof *from->bits);
}

static void fill(const lanes_planes *p, size_t plane, bool level) {
  memset(planes_word(p, plane, 0), level ? 0xFF : 0, p->words * sizeof *p->bits);
}

// A request to the EEPROM in that time is a state of its own, and is kept in PLANE_WANT_REQUEST.
static void hold_reset(const scan *s) {
  const lanes_planes *p = &s->cut;
  const size_t size = (p->count - PLANE_REGISTERS) * p->words * sizeof *p->bits;
  fill(p, PLANE_TICK, true);
  for (unsigned cycle = 1; cycle <= s->reset_cycles; cycle++) {
    s->code->find_strobes(p->bits);
    for (size_t word = 0; word < p->words; word++) {
      planes_word(p, PLANE_IO, 0)[word] = ~planes_word(p, PLANE_PULL, 0)[word];
      planes_word(p, PLANE_WANT_REQUEST, 0)[word] |= planes_word(p, PLANE_REQUEST, 0)[word];
    }
    const bool may_rest = (cycle & (cycle - 1)) == 0;
    if (may_rest) {
      copy(&s->before, p);
    }
    s->code->step(p->bits);
    if (may_rest && memcmp(planes_word(p, PLANE_REGISTERS, 0),
                           planes_word(&s->before, PLANE_REGISTERS, 0), size) == 0) {
      return;
    }
  }
}

// Sets the bit in `differs` of each lane that the cut leaves otherwise than the last one.
static void cut_all(scan *s, bool cuts_vcc, uint64_t *differs) {
  const lanes_planes *p = &s->cut;
  copy(p, &s->running);
  fill(p, PLANE_TICK, false);
  fill(p, PLANE_BUSY, false);
  const size_t order[] = {PLANE_VCC, PLANE_RST, PLANE_VCC};
  for (unsigned i = 0; cuts_vcc && i < 3; i++) {
    fill(p, order[i], i == 2);
    s->code->step(p->bits);
  }
  fill(p, PLANE_RST, false);
  s->code->step(p->bits);
  hold_reset(s);
  for (size_t plane = PLANE_REGISTERS - 1; plane < p->count; plane++) {
    const size_t own = plane < PLANE_REGISTERS ? PLANE_WANT_REQUEST : plane;
    const uint64_t *now = planes_word(p, own, 0);
    uint64_t *last = planes_word(&s->last[cuts_vcc], own, 0);
    for (size_t word = 0; word < p->words; word++) {
      differs[word] |= now[word] ^ last[word];
      last[word] = now[word];
    }
  }
}

// Runs the chip again, and leaves a copy of it in a lane at the start of each stretch.
static void spread(scan *s, engine_chip chip, const rtl_inputs *inputs, uint64_t cycles,
                   uint64_t stretch) {
  rtl_outputs out;
  for (uint64_t cycle = 0, ran = 1; cycle < cycles && ran != 0; cycle += ran) {
    if (cycle % stretch == 0) {
      lane_chip_copy(chip.core, &s->running, (unsigned)(cycle / stretch));
    }
    uint64_t end = cycle + 1;
    while (end < cycles && end % stretch != 0 &&
           memcmp(&inputs[end], &inputs[cycle], sizeof *inputs) == 0) {
      end++;
    }
    chip.ops->set(chip.core, &inputs[cycle], &out);
    ran = chip.ops->run(chip.core, end - cycle, &out);
  }
}

uint8_t *cuts_find_new_states(engine_chip chip, unsigned reset_cycles, uint64_t *cycles) {
  const lanes_code *code = lanes.plan.code;
  rtl_inputs *inputs = lane_chip_rewind(chip.core, cycles);
  const uint64_t stretch = *cycles / ((uint64_t)code->words * LANES_PER_WORD) + 1;
  uint8_t *news = allocated(calloc(*cycles + 1, 1));
  scan s = {code, reset_cycles, .running = planes_create(code)};
  lanes_planes *const others[] = {&s.cut, &s.before, &s.last[0], &s.last[1]};
  for (size_t i = 0; i < sizeof others / sizeof(lanes_planes *); i++) {
    *others[i] = planes_create(code);
  }
  spread(&s, chip, inputs, *cycles, stretch);
  fill(&s.running, PLANE_TICK, true);
  for (uint64_t done = 0; done <= stretch; done++) {
    for (uint64_t cycle = done; done < stretch && cycle < *cycles; cycle += stretch) {
      if (done == 0 || memcmp(&inputs[cycle], &inputs[cycle - 1], sizeof *inputs) != 0) {
        lane_chip_put_inputs(&s.running, (unsigned)(cycle / stretch), &inputs[cycle]);
      }
    }
    for (int cuts_vcc = 0; cuts_vcc <= 1; cuts_vcc++) {
      uint64_t differs[LANES_MAX_WORDS] = {0};
      cut_all(&s, cuts_vcc != 0, differs);
      for (uint64_t own = 0; done != 0 && own * stretch + done <= *cycles; own++) {
        const bool is_new = (differs[own / LANES_PER_WORD] >> own % LANES_PER_WORD & 1) != 0;
        news[own * stretch + done] |= !is_new         ? 0
                                      : cuts_vcc != 0 ? CUTS_VCC_IS_NEW
                                                      : CUTS_RST_IS_NEW;
      }
    }
    code->step(s.running.bits);
  }
  for (size_t i = 0; i < sizeof others / sizeof(lanes_planes *); i++) {
    free(others[i]->bits);
  }
  free(s.running.bits);
  free(inputs);
  return news;
}
