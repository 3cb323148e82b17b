#include "memosim/bench/engines/lanes/scheduler.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/rtl_card.h"
#include "memosim/bench/support/error.h"

enum { WHEEL_SLOTS = TAPE_MAX_STEPS + 1, NO_LANE = UINT16_MAX, PIN_COUNT = 8 };

// Where a lane is in its tape. Every edge of I/O touches one, so they are small.
typedef struct cursor {
  const tape_stretch *next;
  uint32_t left;       // stretches
  uint16_t next_lane;  // in its slot of the wheel
  uint8_t pins;
} cursor;

typedef struct lane_state {
  lanes_job job;
  const memo_eeprom_op *next_word, *request;
  uint64_t origin_step;  // a step less this is its cycle
  uint64_t read_digest;
  uint32_t words[MEMO_WORDS];
} lane_state;

typedef struct scheduler {
  lanes_planes planes;
  const uint8_t *first_bits;
  lanes_feeder feeder;
  uint64_t step;  // the coming one
  unsigned busy_lanes;
  bool stopped;
  uint16_t wheel[WHEEL_SLOTS];  // by step: the lanes whose next stretch begins there
  cursor cursors[LANES_MAX];
  lane_state lanes[LANES_MAX];
} scheduler;

static void schedule(scheduler *p, unsigned lane, uint64_t step) {
  uint16_t *slot = &p->wheel[step % WHEEL_SLOTS];
  p->cursors[lane].next_lane = *slot;
  *slot = (uint16_t)lane;
}

static void set_pins(scheduler *p, unsigned lane, uint8_t pins) {
  planes_put(&p->planes, PLANE_IO, PIN_COUNT, lane, pins);
  p->cursors[lane].pins = pins;
}

static void select_faults(scheduler *p, unsigned lane, bool level) {
  const lanes_job *job = &p->lanes[lane].job;
  for (unsigned i = 0; i < job->select_count; i++) {
    planes_put(&p->planes, PLANE_SELECT + job->selects[i], 1, lane, level);
  }
}

// A job starts at the step after the coming one, whose slot may be half done.
static bool start_job(scheduler *p, unsigned lane) {
  lanes_job job = {0};
  if (p->stopped || !p->feeder.next(p->feeder.self, &job)) {
    return false;
  }
  p->lanes[lane] = (lane_state){job, job.tape->words, .origin_step = p->step};
  p->cursors[lane] = (cursor){job.tape->stretches, .left = (uint32_t)job.tape->stretch_count};
  p->busy_lanes++;
  schedule(p, lane, p->step + 1);
  return true;
}

static void end_job(scheduler *p, unsigned lane, bool differs, uint64_t step) {
  const lane_state *own = &p->lanes[lane];
  const bool is_cycle = (p->cursors[lane].pins & TAPE_TICK) != 0;
  const lanes_outcome outcome = {differs,
                                 planes_bit(&p->planes, PLANE_DOUBT, lane),
                                 step - own->origin_step + !is_cycle,
                                 own->read_digest,
                                 &p->planes,
                                 lane};
  p->stopped = p->stopped || !p->feeder.done(p->feeder.self, &own->job, &outcome);
  select_faults(p, lane, false);
  set_pins(p, lane, 0);
  p->busy_lanes--;
  start_job(p, lane);
}

// All that a stretch can do beside an edge of I/O.
static void begin_rare_stretch(scheduler *p, unsigned lane, const tape_stretch *stretch) {
  lane_state *own = &p->lanes[lane];
  if (stretch == own->job.tape->stretches) {
    planes_put(&p->planes, PLANE_RDATA, LANES_DATA_BITS, lane, 0);
    planes_put_all(&p->planes, lane, p->first_bits);
    select_faults(p, lane, true);
  }
  set_pins(p, lane, stretch->pins);
  for (unsigned i = 0; i < stretch->word_count; i++, own->next_word++) {
    own->words[own->next_word->address] = own->next_word->data;
  }
  if ((stretch->pins & TAPE_REQUEST) != 0) {
    own->request = own->next_word++;
  }
  own->origin_step += (stretch->pins & TAPE_CYCLE) != TAPE_CYCLE;
}

static void begin_stretches(scheduler *p) {
  uint16_t *slot = &p->wheel[p->step % WHEEL_SLOTS];
  unsigned next_lane = *slot;
  *slot = NO_LANE;
  for (unsigned lane = next_lane; lane != NO_LANE; lane = next_lane) {
    cursor *c = &p->cursors[lane];
    next_lane = c->next_lane;
    if (c->left-- == 0) {
      end_job(p, lane, false, p->step);
      continue;
    }
    const tape_stretch stretch = *c->next++;
    const uint64_t changed = stretch.pins ^ c->pins;
    if (((changed & ~(uint64_t)(TAPE_IO | TAPE_PULL)) | (~stretch.pins & TAPE_TICK) |
         stretch.word_count) != 0) {
      begin_rare_stretch(p, lane, c->next - 1);
    } else {
      *planes_word(&p->planes, PLANE_IO, lane) ^= (changed & 1) << lane % LANES_PER_WORD;
      *planes_word(&p->planes, PLANE_WANT_PULL, lane) ^= changed >> 1 << lane % LANES_PER_WORD;
      c->pins = stretch.pins;
    }
    schedule(p, lane, p->step + stretch.steps);
  }
}

static void unschedule(scheduler *p, unsigned lane) {
  for (uint64_t step = p->step;; step++) {
    uint16_t *link = &p->wheel[step % WHEEL_SLOTS];
    while (*link != NO_LANE && *link != lane) {
      link = &p->cursors[*link].next_lane;
    }
    if (*link == lane) {
      *link = p->cursors[lane].next_lane;
      return;
    }
  }
}

// Plays the EEPROM's part in the step that is just over. False if the chip differed in it.
static bool attend(scheduler *p, unsigned lane) {
  const lanes_planes *planes = &p->planes;
  lane_state *own = &p->lanes[lane];
  const unsigned pins = p->cursors[lane].pins;
  const bool requests = planes_bit(planes, PLANE_REQUEST, lane);
  const uint32_t address = planes_get(planes, PLANE_ADDRESS, LANES_ADDRESS_BITS, lane);
  if (planes_bit(planes, PLANE_PULL, lane) != ((pins & TAPE_PULL) != 0) ||
      requests != ((pins & TAPE_REQUEST) != 0)) {
    return false;
  }
  if (planes_bit(planes, PLANE_READ, lane)) {
    planes_put(planes, PLANE_RDATA, LANES_DATA_BITS, lane, own->words[address]);
    own->read_digest = rtl_digest_read(own->read_digest, p->step - 1 - own->origin_step, address);
    return (pins & (TAPE_BUSY | TAPE_REQUEST)) == 0;
  }
  const memo_eeprom_op *wanted = own->request;
  return address == wanted->address && planes_bit(planes, PLANE_PROGRAM, lane) == wanted->program &&
         (!wanted->program ||
          planes_get(planes, PLANE_WDATA, LANES_DATA_BITS, lane) == wanted->data);
}

// The lanes of one word in which I/O differs, or either side uses the EEPROM.
static inline uint64_t eventful_lanes(const uint64_t *bits, size_t words) {
  const uint64_t port =
      bits[PLANE_READ * words] | bits[PLANE_REQUEST * words] | bits[PLANE_WANT_REQUEST * words];
  return bits[PLANE_WATCH * words] & ((bits[PLANE_PULL * words] ^ bits[PLANE_WANT_PULL * words]) |
                                      (bits[PLANE_TICK * words] & port));
}

static void attend_all(scheduler *p) {
  for (unsigned word = 0; word < p->planes.words; word++) {
    for (uint64_t left = eventful_lanes(&p->planes.bits[word], p->planes.words); left != 0;
         left &= left - 1) {
      const unsigned lane = word * LANES_PER_WORD + (unsigned)__builtin_ctzll(left);
      if (!attend(p, lane)) {
        unschedule(p, lane);
        end_job(p, lane, true, p->step - 1);
      }
    }
  }
}

// `words` is a constant in each call, so that the compiler can unroll and vectorise the loop.
static inline bool any_eventful(const uint64_t *bits, size_t words) {
  uint64_t any = 0;
  for (size_t word = 0; word < words; word++) {
    any |= eventful_lanes(&bits[word], words);
  }
  return any != 0;
}

void lanes_play(const lanes_code *code, lanes_feeder feeder) {
  scheduler *p = allocated(calloc(1, sizeof *p));
  p->planes = planes_create(code);
  p->first_bits = code->first_bits;
  p->feeder = feeder;
  memset(p->wheel, 0xFF, sizeof p->wheel);
  const size_t words = code->words;
  uint64_t *bits = p->planes.bits;
  for (unsigned lane = 0; lane < words * LANES_PER_WORD && start_job(p, lane); lane++) {
  }
  while (p->busy_lanes > 0 && !p->stopped) {
    begin_stretches(p);
    code->step(bits);
    p->step++;
    if (words == LANES_MAX_WORDS ? any_eventful(bits, LANES_MAX_WORDS)
                                 : any_eventful(bits, words)) {
      attend_all(p);
    }
  }
  free(bits);
  free(p);
}
