#include "memosim/bench/engines/lanes/chip.h"

#include <stdlib.h>
#include <string.h>

// Verilator replays one cycle for so many in the lanes.
enum { CYCLES_PER_REPLAYED_CYCLE = 300 };
// Verilator runs about so many chips in the time of the lanes. One of the last few that has run for
// longer than a typical life is better begun again there.
enum { FEW_LANES = 4, STRAGGLER_CYCLES = 1 << 20, LONGEST_RUN_CYCLES = 1 << 16 };

// What a snapshot holds.
typedef struct chip_state {
  rtl_inputs in;
  rtl_outputs out;
  uint64_t cycles;
  const history *past;
  const rtl_stop *stop;
  uint8_t bits[];  // by plane, from PLANE_REGISTERS; stale while a lane holds them
} chip_state;

typedef struct lane_chip {
  lane *home;     // NULL unless a lane holds it
  bool is_ahead;  // of the bench, which is still going through `course`
  course course;
  outlook outlook;
  uint64_t outlook_cycles;  // the chip's, when it got that
  history_event *events;    // since `past`
  size_t event_count, event_capacity;
  uint64_t *elements;  // of the array, once it is open
  bool elements_are_fresh;
  chip_state *snapshot;  // the last that was taken or restored
  chip_state now;        // comes last
} lane_chip;

static struct {
  size_t bit_count, state_size;
  chip_state *fresh;
  void **kept;  // histories and stops, to which snapshots point
  size_t kept_count;
  int64_t replay_credit;
} chips;

static void *keep(size_t size) {
  chips.kept = array_grow(chips.kept, chips.kept_count, sizeof(void *));
  return chips.kept[chips.kept_count++] = allocated(malloc(size));
}

// For what the bench can ask only of the chip as it is now.
static void leave_course(lane_chip *c) {
  lanes.current->verdict->given_up |= c->is_ahead;
  c->is_ahead = false;
  c->outlook.cycles = 0;
}

static void store_bits(lane_chip *c) {
  leave_course(c);
  if (c->home != NULL) {
    planes_get_all(&lanes.planes, c->home->number, c->now.bits);
  }
}

static void leave_home(lane_chip *c) {
  if (c->home != NULL) {
    c->home->resident = NULL;
    c->home = NULL;
  }
}

void lane_chip_put_inputs(const lanes_planes *p, unsigned number, const rtl_inputs *in) {
  planes_put_bit(p, PLANE_IO, number, in->io);
  planes_put_bit(p, PLANE_VCC, number, in->vcc_ok);
  planes_put_bit(p, PLANE_RST, number, in->rst_n);
  planes_put_bit(p, PLANE_BUSY, number, in->ee_busy);
  planes_put(p, PLANE_RDATA, LANES_DATA_BITS, number, in->ee_rdata);
}

static void move_in(lane_chip *c) {
  lane *here = lanes.current;
  if (here->resident != NULL) {
    store_bits(here->resident);
    leave_home(here->resident);
  }
  store_bits(c);
  leave_home(c);
  c->home = here;
  here->resident = c;
  planes_put_all(&lanes.planes, here->number, c->now.bits);
  lane_chip_put_inputs(&lanes.planes, here->number, &c->now.in);
}

// Returns the number of the caller's lane, which then holds the chip.
static inline unsigned enter(lane_chip *c) {
  if (c->home != lanes.current) {
    move_in(c);
  }
  return c->home->number;
}

// The strobes must be fresh.
static inline void get_outputs(unsigned number, rtl_outputs *out) {
  const lanes_planes *p = &lanes.planes;
  out->io_pull = planes_bit(p, PLANE_PULL, number);
  out->ee_read = planes_bit(p, PLANE_READ, number);
  out->ee_req = planes_bit(p, PLANE_REQUEST, number);
  if (out->ee_read || out->ee_req) {
    lanes.plan.code->find_outputs(p->bits);
    out->ee_program = planes_bit(p, PLANE_PROGRAM, number);
    out->ee_addr = (uint8_t)planes_get(p, PLANE_ADDRESS, LANES_ADDRESS_BITS, number);
    out->ee_wdata = out->ee_req ? planes_get(p, PLANE_WDATA, LANES_DATA_BITS, number) : 0;
  }
}

static inline void remember(lane_chip *c, history_event event) {
  if (lanes.plan.reference == NULL) {
    return;
  }
  if (c->event_count == c->event_capacity) {
    c->event_capacity = 2 * c->event_capacity + 64;
    c->events = allocated(reallocarray(c->events, c->event_capacity, sizeof event));
  }
  c->events[c->event_count++] = event;
}

static void set(void *self, const rtl_inputs *in, rtl_outputs *out) {
  lane_chip *c = self;
  rtl_inputs *old = &c->now.in;
  const bool resets = in->vcc_ok != old->vcc_ok || in->rst_n != old->rst_n;
  if (resets || in->ee_busy != old->ee_busy || in->ee_rdata != old->ee_rdata ||
      (in->io != old->io && lanes.plan.code->outputs_follow_io)) {
    const unsigned number = enter(c);
    if (resets || c->is_ahead) {
      leave_course(c);
    }
    lane_chip_put_inputs(&lanes.planes, number, in);
    if (resets) {
      lanes_sleep(1, false);
      c->elements_are_fresh = false;
    } else {
      lanes.plan.code->find_strobes(lanes.planes.bits);
    }
    get_outputs(number, &c->now.out);
  } else if (in->io != old->io && !c->is_ahead) {
    planes_put_bit(&lanes.planes, PLANE_IO, enter(c), in->io);
  }
  *old = *in;
  *out = c->now.out;
  if (resets) {
    remember(c, (history_event){{*in}, 0, history_digest(out)});
  }
}

typedef struct audit {
  history past;
  error_text *how;
  history_outcome outcome;
  rtl_stop stop;
} audit;

static void replay(void *argument) {
  audit *a = argument;
  a->outcome = history_replay(&a->past, lanes.plan.reference, &a->stop, a->how);
}

static void replay_outside(const lane_chip *c, audit *a) {
  *a = (audit){{c->now.past, c->events, c->event_count}, .how = &lanes.current->verdict->how};
  chips.replay_credit -= (int64_t)c->now.cycles * CYCLES_PER_REPLAYED_CYCLE;
  lanes_step_outside(replay, a);
}

void lane_chip_confirm(void *core) {
  const lane_chip *c = core;
  lanes_verdict *verdict = lanes.current->verdict;
  if (!verdict->given_up && c->now.stop == NULL) {
    audit a;
    replay_outside(c, &a);
    verdict->given_up = verdict->disagrees = a.outcome != HISTORY_SAME;
  }
}

// The chip stops as Verilator's does, if that can be asked and does stop here.
static __attribute__((noinline)) void settle_doubt(lane_chip *c, lanes_verdict *verdict) {
  audit a = {.outcome = HISTORY_DIFFERS};
  if (lanes.plan.reference != NULL && !verdict->given_up &&
      verdict->stops++ < LANES_MOST_CONFIRMED) {
    replay_outside(c, &a);
  }
  if (a.outcome == HISTORY_STOPS) {
    c->now.stop = memcpy(keep(sizeof a.stop), &a.stop, sizeof a.stop);
  } else {
    verdict->given_up = verdict->doubted = true;
  }
}

void lane_chip_foresee(void *core, const outlook *ahead) {
  lane_chip *c = core;
  if (!lanes.plan.code->outputs_follow_io) {
    c->outlook = *ahead;
    c->outlook_cycles = c->now.cycles;
  }
}

// The EEPROM ends an operation, and answers a strobe, at times of which the reader knows nothing.
static void run_ahead(lane_chip *c) {
  const uint64_t done = c->now.cycles - c->outlook_cycles;
  if (done >= c->outlook.cycles || c->now.in.ee_busy || c->now.out.ee_read || c->now.out.ee_req ||
      (c->elements != NULL && !c->elements_are_fresh)) {
    return;
  }
  c->course = (course){c->outlook, .pulls = c->now.out.io_pull, .done_cycles = (uint32_t)done};
  if (c->outlook.cycles - done > LONGEST_RUN_CYCLES) {
    c->course.ahead.cycles = (uint32_t)done + LONGEST_RUN_CYCLES;
  }
  lanes_follow(&c->course);
  c->is_ahead = true;
}

// As `run`, from what the chip did on its course.
static uint64_t catch_up(lane_chip *c, uint64_t max_cycles) {
  course *own = &c->course;
  const uint32_t done = own->done_cycles;
  uint32_t end = course_pass(own, done);
  if (c->now.in.io != (own->ahead.level && !c->now.out.io_pull)) {
    leave_course(c);
  }
  end = max_cycles < end - done ? done + (uint32_t)max_cycles : end;
  if (own->next_pull < own->pull_count && own->pull_edges[own->next_pull] <= end) {
    end = own->pull_edges[own->next_pull++];
    c->now.out.io_pull = !c->now.out.io_pull;
  }
  own->done_cycles = end;
  c->is_ahead = c->is_ahead && end != own->ahead.cycles;
  return end - done;
}

// Once bench and lane are at the same cycle.
static void take_outputs(lane_chip *c, unsigned number) {
  planes_put_bit(&lanes.planes, PLANE_IO, number, c->now.in.io);
  get_outputs(number, &c->now.out);
  c->elements_are_fresh &= !planes_bit(&lanes.planes, PLANE_ARRAY_CHANGED, number);
}

static uint64_t run(void *self, uint64_t max_cycles, rtl_outputs *out) {
  lane_chip *c = self;
  const unsigned number = enter(c);
  lanes_verdict *verdict = c->home->verdict;
  if (verdict->given_up || c->now.stop != NULL) {
    return 0;
  }
  if (!c->is_ahead) {
    planes_put_bit(&lanes.planes, PLANE_WANT_PULL, number, c->now.out.io_pull);
    run_ahead(c);
  }
  const uint64_t cycles =
      c->is_ahead
          ? catch_up(c, max_cycles)
          : lanes_sleep(max_cycles < LONGEST_RUN_CYCLES ? max_cycles : LONGEST_RUN_CYCLES, true);
  if (!c->is_ahead) {
    take_outputs(c, number);
  }
  *out = c->now.out;
  c->now.cycles += cycles;
  chips.replay_credit += (int64_t)cycles;
  remember(c, (history_event){{c->now.in}, (uint32_t)cycles, history_digest(out)});
  if (c->is_ahead) {
    return cycles;
  }
  if (planes_bit(&lanes.planes, PLANE_DOUBT, number) && !lanes.plan.ignores_doubt) {
    settle_doubt(c, verdict);
  } else if (c->now.cycles > STRAGGLER_CYCLES && lanes.plan.gives_up_stragglers &&
             lanes.work_has_run_out && lanes.sleepers < FEW_LANES) {
    verdict->given_up = true;
  }
  return cycles;
}

static const rtl_stop *stopped(void *self) {
  static const rtl_stop stop = {RTL_STOP_DIED, .message = "the lanes have given it up"};
  return lanes.current->verdict->given_up ? &stop : ((const lane_chip *)self)->now.stop;
}

// Called as a chip's present history ends.
static void sample_history(lane_chip *c) {
  if (c->event_count != 0 && chips.replay_credit >= 0) {
    lane_chip_confirm(c);
  }
}

static void destroy(void *self) {
  lane_chip *c = self;
  sample_history(c);
  leave_course(c);
  leave_home(c);
  free(c->events);
  free(c->elements);
  free(c->snapshot);
  free(c);
}

static const void *save(void *self, size_t *size) {
  lane_chip *c = self;
  if (c->event_count != 0) {
    const size_t bytes = c->event_count * sizeof *c->events;
    history *past = keep(sizeof *past + bytes);
    *past = (history){c->now.past, memcpy(past + 1, c->events, bytes), c->event_count};
    c->now.past = past;
    c->event_count = 0;
  }
  store_bits(c);
  *size = chips.state_size;
  return memcpy(c->snapshot, &c->now, *size);
}

static void restore(void *self, const void *state, size_t size) {
  lane_chip *c = self;
  sample_history(c);
  leave_course(c);
  leave_home(c);
  c->event_count = 0;
  c->elements_are_fresh = false;
  memcpy(&c->now, memmove(c->snapshot, state, size), size);
}

static bool open_array(void *self, const char *path, rtl_array_shape *shape) {
  lane_chip *c = self;
  (void)path;  // the code was built for it
  *shape = (rtl_array_shape){lanes.plan.code->array_length, lanes.plan.code->array_width_bits};
  c->elements = allocated(realloc(c->elements, (shape->length + 1) * sizeof *c->elements));
  return shape->length != 0;
}

static void refresh_elements(lane_chip *c, unsigned number) {
  const lanes_code *code = lanes.plan.code;
  const unsigned *plane = code->array_planes;
  for (unsigned i = 0; !c->elements_are_fresh && i < code->array_length; i++) {
    uint64_t element = 0;
    for (unsigned bit = 0; bit < code->array_width_bits; bit++) {
      element |= (uint64_t)planes_bit(&lanes.planes, *plane++, number) << bit;
    }
    c->elements[i] = element;
  }
  c->elements_are_fresh = true;
}

static void read_array(void *self, uint64_t *elements) {
  lane_chip *c = self;
  refresh_elements(c, enter(c));
  memcpy(elements, c->elements, lanes.plan.code->array_length * sizeof *elements);
}

static void write_array(void *self, const uint64_t *elements) {
  lane_chip *c = self;
  const unsigned number = enter(c);
  const lanes_code *code = lanes.plan.code;
  leave_course(c);
  refresh_elements(c, number);
  for (unsigned i = 0; i < code->array_length; i++) {
    if (c->elements[i] != elements[i]) {
      c->elements[i] = elements[i];
      remember(c, (history_event){.element = elements[i], HISTORY_WRITES, i});
      for (unsigned bit = 0; bit < code->array_width_bits; bit++) {
        planes_put_bit(&lanes.planes, code->array_planes[i * code->array_width_bits + bit], number,
                       (elements[i] >> bit & 1) != 0);
      }
    }
  }
}

engine_chip lane_chip_open(void) {
  static const rtl_core_ops ops = {.destroy = destroy,
                                   .set = set,
                                   .run = run,
                                   .save = save,
                                   .restore = restore,
                                   .stopped = stopped,
                                   .open_array = open_array,
                                   .read_array = read_array,
                                   .write_array = write_array};
  lane_chip *c = allocated(calloc(1, sizeof *c + chips.bit_count));
  c->snapshot = allocated(malloc(chips.state_size));
  restore(c, chips.fresh, chips.state_size);
  return (engine_chip){&ops, c, .eeprom_is_inside = lanes.plan.code->eeprom_is_inside};
}

rtl_inputs *lane_chip_rewind(void *core, uint64_t *cycles) {
  lane_chip *c = core;
  *cycles = c->now.cycles - c->snapshot->cycles;
  rtl_inputs *inputs = allocated(calloc(*cycles + 1, sizeof *inputs));
  rtl_inputs *next = inputs;
  for (const history_event *event = c->events; event < c->events + c->event_count; event++) {
    for (uint32_t i = 0; event->cycles != HISTORY_WRITES && i < event->cycles; i++) {
      *next++ = event->in;
    }
  }
  restore(c, c->snapshot, chips.state_size);
  return inputs;
}

void lane_chip_copy(void *core, const lanes_planes *to, unsigned number) {
  lane_chip *c = core;
  store_bits(c);
  planes_put_all(to, number, c->now.bits);
}

// As rtl_core.cpp starts a chip: a reset, and one clock edge in it.
void lane_chips_begin(void) {
  const lanes_code *code = lanes.plan.code;
  memset(&chips, 0, sizeof chips);
  chips.bit_count = lanes.planes.count - PLANE_REGISTERS;
  chips.state_size = sizeof(chip_state) + chips.bit_count;
  chips.fresh = allocated(calloc(1, chips.state_size));
  planes_put_all(&lanes.planes, 0, code->first_bits);
  for (int ticks = 0; ticks <= 1; ticks++) {
    lane_chip_put_inputs(&lanes.planes, 0,
                         &(rtl_inputs){.vcc_ok = ticks == 0, .rst_n = ticks == 0});
    planes_put_bit(&lanes.planes, PLANE_TICK, 0, ticks != 0);
    code->step(lanes.planes.bits);
  }
  code->find_strobes(lanes.planes.bits);
  get_outputs(0, &chips.fresh->out);
  planes_get_all(&lanes.planes, 0, chips.fresh->bits);
}

void lane_chips_end(void) {
  for (size_t i = 0; i < chips.kept_count; i++) {
    free(chips.kept[i]);
  }
  free(chips.kept);
  free(chips.fresh);
}
