#include "memosim/drivers/gemcore/contact/character.h"

enum {
  FRAME_BITS = 10,  // start, eight of data, parity
  PARITY_BIT = 9,
  ALL_BITS = (1 << FRAME_BITS) - 1,
  MAX_TRANSMISSIONS = 5,
  BLOCK_EXTRA_TURNAROUND_ETU = 6,  // makes T=1's 22 etu of the default 16
  INVERSE_TS_READ_AS_DIRECT = 0x03,
};

typedef enum moment {
  WIDE_REFUSAL_START,
  REFUSAL_START,
  REFUSAL_CHECK,
  REFUSAL_END,
  CHARACTER_OVER,
  REPETITION,
} moment;

// From a character's start. Rapid mode's follow table 7 of the Memo's manual: a received character
// has a start bit of 9 cycles, its retry bit in 89..96, and lasts 113. A sent one has it in 87..94.
static const struct {
  uint8_t half_etu;
  uint8_t rapid_cycles;
} moments[] = {
    [WIDE_REFUSAL_START] = {21, 87}, [REFUSAL_START] = {21, 89},  [REFUSAL_CHECK] = {22, 92},
    [REFUSAL_END] = {24, 97},        [CHARACTER_OVER] = {24, 98}, [REPETITION] = {26, 113},
};

static uint64_t half_etu_to_cycles(const gemcore_framing *framing, uint64_t half_etu) {
  return (half_etu * framing->etu_q16 + GEMCORE_Q16) / (2 * GEMCORE_Q16);
}

// Rounds up, for it times minimum delays and the card's allowances.
uint64_t gemcore_etu_to_cycles(const gemcore_link *link, uint64_t etu) {
  return (etu * link->slot->framing.etu_q16 + GEMCORE_Q16 - 1) / GEMCORE_Q16;
}

static uint64_t cycles_of(const gemcore_framing *framing, moment when) {
  return framing->rapid ? moments[when].rapid_cycles
                        : half_etu_to_cycles(framing, moments[when].half_etu);
}

static uint64_t period_of(const gemcore_slot *slot, moment when) {
  return slot->last_start_period + cycles_of(&slot->framing, when);
}

static uint64_t later(uint64_t a, uint64_t b) {
  return a > b ? a : b;
}

static uint64_t next_start_period(const gemcore_link *link) {
  const gemcore_slot *slot = link->slot;
  const gemcore_framing *framing = &slot->framing;
  uint64_t etu = framing->guard_etu;
  if (slot->last_from_card) {
    const uint64_t turnaround_etu =
        (uint64_t)link->config->turnaround_etu + (framing->blocks ? BLOCK_EXTRA_TURNAROUND_ETU : 0);
    etu = etu > GEMCORE_CHARACTER_ETU ? later(etu, turnaround_etu) : turnaround_etu;
  }
  uint64_t period = slot->last_start_period + gemcore_etu_to_cycles(link, etu);
  if (framing->rapid && etu >= GEMCORE_CHARACTER_ETU) {  // a rapid character outlasts 12 etu
    period = later(period, period_of(slot, slot->last_from_card ? CHARACTER_OVER : REPETITION));
  }
  return later(period, slot->quiet_until_period);
}

gemcore_framing gemcore_initial_framing(void) {
  return (gemcore_framing){.etu_q16 = MS_DEFAULT_ETU_CYCLES * GEMCORE_Q16,
                           .guard_etu = GEMCORE_CHARACTER_ETU,
                           .repeats = true};
}

void gemcore_finish_character(gemcore_link *link) {
  gemcore_link_wait_until(link, period_of(link->slot, CHARACTER_OVER));
}

void gemcore_set_framing(gemcore_link *link, gemcore_framing framing) {
  gemcore_slot *slot = link->slot;
  gemcore_finish_character(link);
  if (framing.etu_q16 != slot->framing.etu_q16) {
    slot->framing.guard_etu = framing.guard_etu;
    slot->framing.blocks = framing.blocks;
    slot->quiet_until_period = next_start_period(link);
  }
  slot->framing = framing;
}

static unsigned odd_parity(unsigned bits) {
  bits ^= bits >> 8;
  bits ^= bits >> 4;
  return (0x6996U >> (bits & 0x0F)) & 1;
}

// The inverse convention sends the top bit first, and a one as low. It is its own inverse.
static uint8_t to_convention(uint8_t byte, bool inverse) {
  if (!inverse) {
    return byte;
  }
  unsigned mirrored = 0;
  for (unsigned bit = 0; bit < 8; bit++) {
    mirrored = mirrored << 1 | ((byte >> bit) & 1U);
  }
  return (uint8_t)~mirrored;
}

// What the armed faults do to one transmission.
typedef struct damage {
  bool parity;
  bool refuse;
  int64_t skew_cycles[FRAME_BITS + 1];
} damage;

static void add_skew(damage *done, const gemcore_fault *fault) {
  for (unsigned bit = 1; bit <= FRAME_BITS; bit++) {
    if (fault->bit == bit || fault->bit == GEMCORE_ALL_EDGES) {
      done->skew_cycles[bit] += fault->skew_cycles;
    } else if (fault->bit == 0) {  // the start edge is what the others are timed from
      done->skew_cycles[bit] -= fault->skew_cycles;
    }
  }
}

static const damage *damage_for(gemcore_faults *faults, bool sending, unsigned transmission,
                                damage *done) {
  static const damage none;
  if (faults->count == 0) {
    return &none;
  }
  *done = none;
  for (unsigned i = 0; i < faults->count; i++) {
    const gemcore_fault *fault = &faults->armed[i];
    if (sending == (fault->kind == GEMCORE_FAULT_REFUSE) ||
        fault->character != (sending ? faults->sent : faults->received) ||
        (transmission > 1 && transmission > fault->times)) {
      continue;
    }
    faults->met |= (uint16_t)(1U << i);
    done->parity = done->parity || fault->kind == GEMCORE_FAULT_PARITY;
    done->refuse = done->refuse || fault->kind == GEMCORE_FAULT_REFUSE;
    if (fault->kind == GEMCORE_FAULT_SKEW) {
      add_skew(done, fault);
    }
  }
  return done;
}

static void foretell(const gemcore_link *link, const gemcore_outlook *outlook) {
  if (link->slot->foresight.on_outlook != NULL) {
    link->slot->foresight.on_outlook(link->slot->foresight.self, outlook);
  }
}

static void foretell_listening(const gemcore_link *link, uint64_t until_period,
                               uint64_t frame_periods) {
  if (link->slot->foresight.on_outlook != NULL) {
    foretell(link, &(gemcore_outlook){until_period - link->now, .frame_periods = frame_periods});
  }
}

// Lists the edges of a frame that starts after `delay`. Bit k of `changes` is set if bit k differs
// from the one before.
static void plan_edges(const gemcore_framing *framing, unsigned changes, uint64_t delay,
                       gemcore_outlook *frame) {
  for (frame->edge_count = 0; changes != 0; changes &= changes - 1) {
    const unsigned bit = (unsigned)__builtin_ctz(changes);
    frame->edges[frame->edge_count++] =
        delay + half_etu_to_cycles(framing, 2 * bit) + (framing->rapid && bit != 0);
  }
}

// Likewise with skew, which can squeeze a bit out.
static void plan_skewed_edges(const gemcore_framing *framing, unsigned changes,
                              const int64_t *skew_cycles, gemcore_outlook *frame) {
  int64_t last = 0;
  frame->edge_count = changes & 1;
  frame->edges[0] = 0;
  for (unsigned bit = 1; bit <= FRAME_BITS; bit++) {
    const int64_t edge =
        (int64_t)half_etu_to_cycles(framing, 2 * bit) + framing->rapid + skew_cycles[bit];
    const int64_t earliest = bit == 1 ? 1 : last;
    last = edge > earliest ? edge : earliest;
    if ((changes >> bit & 1) == 0) {
      continue;
    }
    if (frame->edge_count != 0 && frame->edges[frame->edge_count - 1] == (uint64_t)last) {
      frame->edge_count--;
    } else {
      frame->edges[frame->edge_count++] = (uint64_t)last;
    }
  }
}

// Bit k of `levels` is the line's level during bit k; the line is released after the last.
static void send_frame(gemcore_link *link, unsigned levels, unsigned transmission) {
  gemcore_slot *slot = link->slot;
  const gemcore_framing *framing = &slot->framing;
  const uint64_t start = later(link->now, next_start_period(link));
  const bool is_plain = link->faults->count == 0;
  const int64_t *skew_cycles = NULL;
  damage room;
  if (!is_plain) {  // a fault counts as met only if its character begins
    gemcore_link_wait_until(link, start);
    if (link->lost) {
      return;
    }
    const damage *done = damage_for(link->faults, true, transmission, &room);
    levels ^= (unsigned)done->parity << PARITY_BIT;
    skew_cycles = done->skew_cycles;
  }
  levels |= 1U << FRAME_BITS;
  const unsigned changes = (levels ^ (levels << 1 | slot->contacts.io)) & ((2U << FRAME_BITS) - 1);
  const uint64_t now = link->now;
  gemcore_outlook frame;
  if (is_plain) {
    plan_edges(framing, changes, start - now, &frame);
  } else {
    plan_skewed_edges(framing, changes, skew_cycles, &frame);
  }
  frame.periods = start - now + cycles_of(framing, REFUSAL_CHECK);
  frame.frame_periods = 0;
  foretell(link, &frame);
  gemcore_link_wait_until(link, start);
  if (link->lost) {
    return;
  }
  slot->last_start_period = start;
  slot->last_from_card = false;
  for (unsigned i = 0; i < frame.edge_count; i++) {
    gemcore_link_wait_until(link, now + frame.edges[i]);
    if (link->lost) {
      return;
    }
    gemcore_link_drive_io(link, !slot->contacts.io);
  }
}

static gemcore_status send_character(gemcore_link *link, uint8_t byte) {
  const gemcore_slot *slot = link->slot;
  const gemcore_framing *framing = &slot->framing;
  const unsigned levels = (unsigned)to_convention(byte, framing->inverse) << 1 |
                          (odd_parity(byte) ^ framing->inverse) << PARITY_BIT;
  link->faults->sent++;
  for (unsigned transmission = 1; transmission <= MAX_TRANSMISSIONS; transmission++) {
    send_frame(link, levels, transmission);
    gemcore_link_wait_until(link, period_of(slot, REFUSAL_CHECK));
    if (link->lost || link->io || !framing->repeats) {
      return link->lost ? GEMCORE_CARD_REMOVED : GEMCORE_OK;
    }
    gemcore_link_wait_until(link, period_of(slot, REPETITION));
  }
  return GEMCORE_PARITY_ERROR;
}

gemcore_status gemcore_send(gemcore_link *link, const uint8_t *bytes, size_t length) {
  gemcore_status status = GEMCORE_OK;
  for (size_t i = 0; i < length && status == GEMCORE_OK; i++) {
    status = send_character(link, bytes[i]);
  }
  return status;
}

// How many bits have their middle before this cycle of a frame, which is not its first.
static unsigned samples_before(const gemcore_framing *framing, uint64_t cycle) {
  return (unsigned)(((2 * cycle - 1) * GEMCORE_Q16 - 1 + framing->etu_q16) /
                    (2ULL * framing->etu_q16));
}

// Samples each bit in its middle, waking only at edges. False for a start bit that does not last.
static bool sample_frame(gemcore_link *link, unsigned *levels) {
  const gemcore_framing *framing = &link->slot->framing;
  const uint64_t start = link->now;
  const uint64_t last_sample = start + half_etu_to_cycles(framing, 2 * PARITY_BIT + 1);
  const uint64_t first_sample = start + half_etu_to_cycles(framing, 1);
  *levels = 0;
  foretell_listening(link, last_sample, 0);
  // The levels assume that the line stays as it is, so each edge flips those still to be sampled.
  while (link->now < last_sample && !link->lost) {
    const bool level = link->io;
    gemcore_link_watch(link, level && link->now < first_sample ? first_sample : last_sample);
    if (link->lost) {
      break;
    }
    if (link->io != level) {
      *levels ^= (ALL_BITS << samples_before(framing, link->now - start)) & ALL_BITS;
    }
    if ((*levels & 1) != 0 && link->now >= first_sample) {
      return false;
    }
  }
  link->slot->last_start_period = start;
  link->slot->last_from_card = true;
  return !link->lost;
}

static gemcore_status receive_frame(gemcore_link *link, uint64_t wait_cycles, unsigned *levels) {
  uint64_t deadline = link->slot->last_start_period + wait_cycles;
  if (deadline > link->give_up_period) {
    deadline = link->give_up_period;
  }
  while (!link->lost && link->now < deadline) {
    const bool was_high = link->io;
    foretell_listening(link, deadline,
                       half_etu_to_cycles(&link->slot->framing, 2 * PARITY_BIT + 1));
    gemcore_link_watch(link, deadline);
    if (was_high && !link->io && sample_frame(link, levels)) {
      return GEMCORE_OK;
    }
  }
  return link->lost ? GEMCORE_CARD_REMOVED : GEMCORE_MUTE;
}

static void refuse(gemcore_link *link) {
  gemcore_link_wait_until(
      link,
      period_of(link->slot, link->config->wide_error_signal ? WIDE_REFUSAL_START : REFUSAL_START));
  if (!link->lost) {
    gemcore_link_drive_io(link, false);
    gemcore_link_wait_until(link, period_of(link->slot, REFUSAL_END));
  }
  if (!link->lost) {
    gemcore_link_drive_io(link, true);
  }
}

static gemcore_status receive(gemcore_link *link, uint64_t wait_cycles, bool is_ts, uint8_t *byte) {
  gemcore_framing *framing = &link->slot->framing;
  for (unsigned transmission = 1; transmission <= MAX_TRANSMISSIONS; transmission++) {
    unsigned levels = 0;
    const gemcore_status status = receive_frame(link, wait_cycles, &levels);
    if (status != GEMCORE_OK) {
      return status;
    }
    link->faults->received += transmission == 1;
    const uint8_t as_direct = (uint8_t)(levels >> 1);
    if (is_ts) {
      framing->inverse = as_direct == INVERSE_TS_READ_AS_DIRECT;
    }
    *byte = to_convention(as_direct, framing->inverse);
    damage room;
    if (!damage_for(link->faults, false, transmission, &room)->refuse &&
        odd_parity(levels) == framing->inverse) {
      return GEMCORE_OK;
    }
    if (!framing->repeats) {
      break;
    }
    refuse(link);
  }
  return GEMCORE_PARITY_ERROR;
}

gemcore_status gemcore_receive(gemcore_link *link, uint64_t wait_cycles, uint8_t *byte) {
  return receive(link, wait_cycles, false, byte);
}

gemcore_status gemcore_receive_ts(gemcore_link *link, uint64_t wait_cycles, uint8_t *byte) {
  return receive(link, wait_cycles, true, byte);
}
