// The chip's pins and timing. It acts on clock edges, and skips those at which nothing is due.
#include "faulty_chip.h"

#include <stdlib.h>
#include <string.h>

static const speed_knobs *speed(const chip *c) {
  return &c->knobs.at[c->s.rapid];
}

static uint32_t etu(const chip *c) {
  return c->s.rapid ? 8 : 372;
}

// Whether this edge is at `cycle`. It also makes sure that that edge, and the next, are not
// skipped.
static bool at(chip *c, uint64_t cycle) {
  const uint64_t wake = cycle == c->now ? cycle + 1 : cycle;
  if (wake > c->now && wake < c->wake) {
    c->wake = wake;
  }
  return cycle == c->now;
}

// The edge that sets an output for `cycle`.
static bool before(chip *c, uint64_t cycle) {
  return at(c, cycle - 1);
}

static uint64_t later(uint64_t a, uint64_t b) {
  return a > b ? a : b;
}

static void listen(session *s, uint32_t delay) {
  s->state = LISTENING;
  s->listen_from = s->start + delay;
}

static void transmit(session *s, uint64_t start, uint32_t transmissions) {
  s->state = SENDING;
  s->start = start;
  s->transmissions = transmissions;
  s->refused = false;
}

static void load(chip *c) {
  session *s = &c->s;
  at(c, c->now);
  if (s->loaded >= 2) {
    s->words[s->loaded - 2] = c->knobs.inside ? (uint32_t)c->cells[s->loaded - 2] : c->in.ee_rdata;
  }
  c->out.ee_read = s->loaded < WORDS && !c->knobs.inside;
  c->out.ee_addr = (uint8_t)(s->loaded % WORDS);
  if (s->loaded++ == WORDS + 1) {
    answer_reset(c);
    s->op_due = c->now - (WORDS + 1) + 1024;
    s->in_atr = true;
    transmit(s, c->atr_start, 1);
    s->state = s->blocked && c->knobs.blocked_mute == 2 ? MUTE : s->state;
  }
}

static void accept(chip *c, uint8_t byte) {
  session *s = &c->s;
  s->refusals = 0;
  s->command[s->received++] = byte;
  listen(s, speed(c)->listen_received);
  if (s->received == 5 || s->received == 9 || (s->received > 5 && c->knobs.single_acks)) {
    s->state = WAITING;
    s->reply_from = s->start + speed(c)->turnaround;
    s->reply_length = s->sent = s->reply_delay = 0;
    s->reply_waits = true;
  }
  if (s->received == 9) {
    s->op_due = s->start + speed(c)->first_op;
    answer_data(c);
  } else if (s->received == 5 && s->restore_due) {
    s->op_due = s->start + speed(c)->first_op;
    restore_now(c);
  }
}

static void judge(chip *c) {
  session *s = &c->s;
  const speed_knobs *k = speed(c);
  const uint32_t checked = k->any_start ? ~1U : ~0U;
  const uint32_t frame = s->samples[1] & checked;
  const uint8_t byte = (uint8_t)(frame >> 1);
  const bool steady = (s->samples[0] & checked) == frame && (s->samples[2] & checked) == frame;
  const bool even = !__builtin_parity(frame) || (k->deaf_to != 0 && byte == k->deaf_to);
  const bool was_spoilt = s->spoilt;
  s->spoilt = k->error_sticks && !steady && !even;
  if (steady && even && (frame & 1) == 0 && !was_spoilt) {
    accept(c, s->slow_rise ? byte ^ 3 : byte);
  } else {
    s->state = ++s->refusals > k->refusals && k->refusals != 0 ? MUTE : REFUSING;
  }
}

static void receive(chip *c) {
  session *s = &c->s;
  const speed_knobs *k = speed(c);
  const uint32_t offsets[] = {k->sample1, k->sample2, k->sample3};

  const uint64_t lateness = c->now - s->start - etu(c);
  s->slow_rise |= k->swaps_bits != 0 && c->in.io && !c->last_io && lateness == k->swaps_bits;
  if (c->knobs.extra_sample != 0 && c->now == s->start + c->knobs.extra_sample &&
      c->in.io != c->last_io) {
    s->samples[0] |= 1;
  }
  for (unsigned bit = 0; bit < 10; bit++) {
    for (unsigned i = 0; i < 3; i++) {
      if (at(c, s->start + bit * etu(c) + (s->rapid && bit > 0) + offsets[i])) {
        s->samples[i] |= (uint32_t)c->in.io << bit;
        if (bit == 9 && i == 2) {
          judge(c);
        }
      }
    }
  }
}

static bool is_stalling(const chip *c) {
  return c->knobs.endless_nulls != 0 && !c->s.in_atr && c->s.command[INS] == c->knobs.endless_nulls;
}

static void end_character(chip *c) {
  session *s = &c->s;
  const speed_knobs *k = speed(c);
  const bool last = s->sent + 1 == s->reply_length;
  if (s->refused) {
    const bool spent =
        s->transmissions == (s->in_atr ? c->knobs.atr_transmissions : k->transmissions);
    transmit(s, s->start + k->repeat, s->transmissions + 1);
    s->state = spent ? MUTE : SENDING;
    s->rapid |= last && s->rapid_next && c->knobs.switch_on_repeat;
  } else if (is_stalling(c)) {
    transmit(s, s->start + 2400ULL * 372, 1);
  } else if (!last) {
    s->sent++;
    transmit(s, s->start + k->spacing, 1);
  } else {
    listen(s, s->rapid_next && !s->rapid ? c->knobs.switch_listen : k->listen_sent);
    s->rapid = (s->rapid || s->rapid_next) && !s->standard_next;
    s->rapid_next = s->in_atr = false;
  }
}

static void send(chip *c) {
  session *s = &c->s;
  const speed_knobs *k = speed(c);
  const unsigned byte = is_stalling(c) ? 0x60 : s->reply[s->sent];
  const unsigned parity =
      (unsigned)__builtin_parity(byte) ^ (s->transmissions == c->knobs.bad_transmission);
  const unsigned frame = byte << 1 | parity << 9 | 1U << 10;
  uint64_t cycle = s->start;
  for (unsigned bit = 0; bit <= 10; bit++) {
    if (before(c, cycle)) {
      c->out.io_pull = (frame >> bit & 1) == 0;
    }
    cycle += bit == 0 ? k->start_bit : (bit == 9 ? k->parity_bit : etu(c));
  }
  at(c, s->start + k->window_first);
  s->refused |= !c->in.io && c->now >= s->start + k->window_first;
  if (at(c, s->start + k->window_last)) {
    end_character(c);
  }
}

// Whether they are still busy.
static bool run_cells(chip *c) {
  session *s = &c->s;
  if (s->cells_due != 0 && at(c, s->cells_due)) {
    const operation *op = &s->plan[s->started];
    c->cells[op->address] = op->program ? c->cells[op->address] | op->data : 0;
    c->cells_changed = true;
    s->cells_due = 0;
  }
  return s->cells_due != 0;
}

static void run_eeprom(chip *c) {
  session *s = &c->s;
  c->out.ee_read = c->out.ee_req && c->out.ee_addr == c->knobs.reads_busy;
  c->out.ee_req = false;
  const bool busy = c->knobs.inside ? run_cells(c) : c->in.ee_busy;
  if (s->was_busy && !busy) {
    s->op_due = s->rested = c->now - 1 + s->rest;
    if (++s->started == s->planned) {
      s->started = s->planned = 0;
    }
  }
  s->was_busy = busy;
  if (s->planned != 0 && before(c, s->op_due)) {
    const operation *op = &s->plan[s->started];
    s->cells_due = c->now + c->knobs.inside;
    c->out =
        (rtl_outputs){c->out.io_pull, false, !c->knobs.inside, op->program, op->address, op->data};
  }
}

static void run_link(chip *c) {
  session *s = &c->s;
  const bool fell = (c->last_io && !c->in.io) || s->start_caught;
  if (s->state == LISTENING && fell && c->now >= s->listen_from) {
    s->state = RECEIVING;
    s->received = c->knobs.deadline != 0 && c->now > s->start + c->knobs.deadline ? 0 : s->received;
    s->start = c->now;
    s->slow_rise = false;
    memset(s->samples, 0, sizeof s->samples);
  }
  s->start_caught = false;
  if (s->state == RECEIVING) {
    receive(c);
  }
  if (s->state == REFUSING) {
    c->out.io_pull |= before(c, s->start + speed(c)->refusal_start);
    if (before(c, s->start + speed(c)->refusal_end)) {
      c->out.io_pull = false;
      listen(s, speed(c)->listen_received);
    }
  }
  if (s->state == WAITING && (s->planned == 0 || !s->reply_waits)) {
    if (s->reply_length == 0) {
      answer_header(c);
    }
    transmit(s, later(s->reply_from, s->rested) + s->reply_delay, 1);
    s->state = s->blocked && c->knobs.blocked_mute ? LISTENING : s->state;
  }
  if (s->state == SENDING) {
    send(c);
  }
}

static void reset(chip *c) {
  if (!c->held_in_reset) {
    c->was_rapid = c->s.rapid;
  }
  c->held_in_reset = true;
  c->cold |= !c->in.vcc_ok;
  c->rights &= c->cold ? 0 : c->knobs.at[c->was_rapid].keeps_rights;
  c->s = (session){0};
}

static void edge(chip *c) {
  c->wake = UINT64_MAX;
  if (c->knobs.deaf_eeprom && c->in.vcc_ok && !c->in.rst_n && c->s.planned != 0) {
    run_eeprom(c);
  } else if (!c->in.vcc_ok || !c->in.rst_n) {
    reset(c);
    c->out = (rtl_outputs){0};
  } else if (c->s.state == LOADING) {
    if (c->held_in_reset) {
      c->woke_cold = c->cold;
      c->atr_start = c->now + (c->cold ? c->knobs.atr_cold : c->knobs.at[c->was_rapid].atr_warm);
    }
    c->held_in_reset = c->cold = false;
    load(c);
  } else {
    run_eeprom(c);
    run_link(c);
  }
  c->last_io = c->in.io;
}

static void set(void *self, const rtl_inputs *in, rtl_outputs *out) {
  chip *c = self;
  const speed_knobs *k = &c->knobs.at[c->held_in_reset ? c->was_rapid : c->s.rapid];
  c->s.start_caught |= k->unclocked_start && c->in.io && !in->io;
  c->in = *in;
  c->wake = c->now;
  if (!in->vcc_ok || !in->rst_n) {
    c->out = (rtl_outputs){.io_pull = c->out.io_pull && in->vcc_ok && k->slow_release};
    if (!in->vcc_ok || !(k->clocked_reset || c->knobs.deaf_eeprom)) {
      reset(c);
    }
  }
  *out = c->out;
}

static uint64_t run(void *self, uint64_t max_cycles, rtl_outputs *out) {
  chip *c = self;
  const uint64_t first = c->now;
  const bool io_pull = c->out.io_pull;
  c->cells_changed = false;
  do {
    if (c->wake - first >= max_cycles) {
      c->now = first + max_cycles;
      break;
    }
    c->now = c->wake;
    edge(c);
    c->now++;
  } while (c->out.io_pull == io_pull && !c->out.ee_read && !c->out.ee_req && !c->cells_changed);
  *out = c->out;
  return c->now - first;
}

static void *create(uint32_t random_seed, uint32_t variant) {
  chip *c = random_seed == 0 && variant == 0 ? malloc(sizeof *c) : NULL;
  if (c != NULL) {
    *c = (chip){knobs_from_environment(), .now = 1,
                .cells = {0xFFFFFFAA, [0x04] = 0x40000000, [0x06] = 0xAAAAAAAA, [0x38] = 0x11111111,
                          [0x3A] = 0x22222222}};
  }
  return c;
}

static const void *save(void *self, size_t *size) {
  *size = sizeof(chip);
  return self;
}

static void restore(void *self, const void *state, size_t size) {
  memcpy(self, state, size);
}

static bool open_array(void *self, const char *path, rtl_array_shape *shape) {
  *shape = (rtl_array_shape){WORDS, 32};
  return ((const chip *)self)->knobs.inside != 0 && strcmp(path, "cells") == 0;
}

static void read_array(void *self, uint64_t *elements) {
  memcpy(elements, ((const chip *)self)->cells, WORDS * sizeof *elements);
}

static void write_array(void *self, const uint64_t *elements) {
  memcpy(((chip *)self)->cells, elements, WORDS * sizeof *elements);
}

const rtl_core_ops memosim_rtl_core_v2 = {create,
                                          free,
                                          set,
                                          run,
                                          save,
                                          restore,
                                          .open_array = open_array,
                                          .read_array = read_array,
                                          .write_array = write_array};
