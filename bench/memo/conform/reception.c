// What the card can receive. The character on trial is part of a code, so that an answer of 90
// proves that the card got that very byte, and not merely one with good parity.
#include <stdlib.h>

#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

// Together they have each bit at both levels, and each edge in both directions.
static const uint8_t PATTERNS[] = {0x55, 0xAA, 0x2A};
enum { PATTERN_COUNT = sizeof PATTERNS, EDGES = TESTER_FRAME_BITS + 1, SAMPLES = 3 };

typedef struct specimen {
  uint8_t byte;
  unsigned index;       // in the code
  uint32_t gap_cycles;  // 0 for the usual
  tester_flaws flaws;
} specimen;

static bool prepare(experiment *e, const specimen *tried) {
  const uint32_t code = tried->byte * 0x01010101U;
  experiment_renew(e);
  fixture_set_word(e->fixture, DATASHEET_CODE_1, code);
  fixture_set_eeprom_cycles(e->fixture, MEMO_EEPROM_MIN_CYCLES);
  experiment_start(e);
  fixture_begin(e->fixture,
                (fixture_command){DATASHEET_VERIFY, DATASHEET_COUNTER_1, code, DATASHEET_OK},
                tried->index);
  return experiment_mark(e);
}

static void send_specimen(experiment *e, const specimen *tried) {
  experiment_rewind(e);
  const uint32_t gap = tried->gap_cycles != 0 ? tried->gap_cycles : e->fixture->now.gap_cycles;
  fixture_next_data(e->fixture);
  fixture_do(e->fixture, (tester_step){TESTER_SEND, tried->byte, gap, .flaws = tried->flaws});
}

// The steps fail unless the card accepts it.
static cell try_specimen(experiment *e, const specimen *tried) {
  send_specimen(e, tried);
  if (!experiment_expect_no_refusal(e)) {
    return CELL_REFUSED;
  }
  for (unsigned i = tried->index + 1; i < DATASHEET_WORD_BYTES; i++) {
    fixture_send_data(e->fixture, tried->byte);
  }
  fixture_receive_sw1(e->fixture, DATASHEET_OK, 0);
  return e->fixture->now.failed ? CELL_MISREAD : CELL_ACCEPTED;
}

// Prepares the code's last byte, and makes sure that a flawless one gets through.
static bool prepare_last(experiment *e, uint8_t byte, specimen *tried) {
  *tried = (specimen){byte, .index = DATASHEET_WORD_BYTES - 1};
  return prepare(e, tried) && (try_specimen(e, tried), experiment_ready(e));
}

static int distance(const experiment *e, rule_id sample, uint32_t offset) {
  return abs((int)offset - (int)experiment_limit(e, sample).min);
}

static rule_id nearest_sample(const experiment *e, uint32_t offset) {
  rule_id nearest = RULE_SAMPLE_1;
  for (rule_id id = RULE_SAMPLE_2; id <= RULE_SAMPLE_3; id++) {
    nearest = distance(e, id, offset) < distance(e, nearest, offset) ? id : nearest;
  }
  return nearest;
}

typedef struct glitch {
  specimen tried;
  unsigned bit;
  uint32_t offset;
} glitch;

static void try_glitch(experiment *e, const void *arguments) {
  glitch own = *(const glitch *)arguments;
  specimen *tried = &own.tried;
  const unsigned bit = own.bit;
  const uint32_t offset = own.offset;
  const rule_id id = nearest_sample(e, offset);
  const bool sampled = distance(e, id, offset) == 0;
  tried->flaws.glitch = true;
  tried->flaws.glitch_cycle = tester_bit_cycle(e->speed == SPEED_RAPID, bit) + offset;
  bool refused = false;
  if (sampled) {
    send_specimen(e, tried);
    refused = experiment_expect_refusal(e);
  } else {
    refused = try_specimen(e, tried) != CELL_ACCEPTED;
  }
  if (refused) {
    experiment_note(e, id, offset);
  }
  const bool held = experiment_judge(e, id, "a glitch at cycle %u of bit %u of %02X must be %s",
                                     offset, bit, tried->byte, sampled ? "refused" : "ignored");
  experiment_paint(e, SHMOO_GLITCH, bit, (int32_t)offset,
                   !held ? CELL_WRONG : (refused ? CELL_REFUSED : CELL_ACCEPTED));
}

// A glitch at a character's cycle 0 delays its start by a cycle. That tells nothing of a sample at
// cycle 0, and takes one at a bit's last cycle into the next bit.
static bool has_outermost_sample(const experiment *e) {
  return experiment_limit(e, RULE_SAMPLE_1).min == 0 ||
         experiment_limit(e, RULE_SAMPLE_3).min == e->etu - 1;
}

static void sweep_glitch(experiment *e) {
  const bool rapid = e->speed == SPEED_RAPID;
  specimen tried;
  if (!prepare_last(e, PATTERNS[e->part], &tried)) {
    return;
  }
  for (unsigned bit = 0; bit < TESTER_FRAME_BITS; bit++) {
    const uint32_t length = tester_bit_cycle(rapid, bit + 1) - tester_bit_cycle(rapid, bit);
    for (uint32_t offset = bit == 0 && has_outermost_sample(e); offset < length; offset++) {
      if (!e->quick || distance(e, nearest_sample(e, offset), offset) <= 1) {
        EXPERIMENT_TRY(e, try_glitch, (glitch){tried, bit, offset});
      }
    }
  }
}
const experiment_spec glitch_sweep = {sweep_glitch, PATTERN_COUNT, 1};

// Rapid mode has three samples too, wherever they lie. A glitch in the start or the parity bit may
// also upset when the card listens, so only one in the data must leave the byte as it is.
static void count_samples(experiment *e, specimen *tried, unsigned bit) {
  const uint32_t first = tester_bit_cycle(true, bit);
  const uint32_t middle = first + RULE_TABLE[RULE_SAMPLE_2].limits[SPEED_RAPID].min;
  uint32_t count = 0;
  uint32_t missed = 0;  // one of our own three, for the script of a failure
  for (uint32_t cycle = first + (bit == 0); cycle < tester_bit_cycle(true, bit + 1); cycle++) {
    tried->flaws = (tester_flaws){.glitch = true, .glitch_cycle = cycle};
    const cell outcome = try_specimen(e, tried);
    count += outcome == CELL_REFUSED;
    missed = outcome != CELL_REFUSED && cycle + 1 >= middle && cycle <= middle + 1 ? cycle : missed;
    if (outcome != CELL_REFUSED && bit != 0 && bit + 1 != TESTER_FRAME_BITS) {
      experiment_judge(e, RULE_SAMPLE_COUNT, "%02X, taken with a glitch at cycle %u", tried->byte,
                       cycle);
    }
  }
  experiment_note(e, RULE_SAMPLE_COUNT, count);
  // A sample may lie on the start bit's first cycle, where a glitch would only move the edge.
  if (count + (bit == 0) < SAMPLES) {
    tried->flaws.glitch_cycle = missed;
    send_specimen(e, tried);
    experiment_expect_refusal(e);
    experiment_judge(e, RULE_SAMPLE_COUNT,
                     "a glitch in bit %u is refused at %u of its cycles, where three samples must "
                     "agree; one at cycle %u",
                     bit, count, missed);
  }
}

static void sweep_sample_counts(experiment *e) {
  specimen tried;
  const bool ready = prepare_last(e, PATTERNS[e->part], &tried);
  for (unsigned bit = 0; ready && bit < TESTER_FRAME_BITS; bit++) {
    count_samples(e, &tried, bit);
  }
}
const experiment_spec sample_count = {sweep_sample_counts, PATTERN_COUNT, 1};

// A search for how much of one flaw the card bears.
typedef struct search {
  rule_id id;
  specimen tried;
  int32_t sign;
  uint32_t needed, reach;
  // Tries so much of the flaw, as a trial of the rule if the card must bear it.
  bool (*bears)(experiment *e, struct search *s, int32_t amount, bool must);
} search;

static bool bears(experiment *e, search *s, uint32_t amount) {
  return s->bears(e, s, s->sign * (int32_t)amount, amount <= s->needed);
}

typedef struct dose {
  search search;
  uint32_t amount;
  int64_t *borne;
} dose;

static void try_dose(experiment *e, const void *arguments) {
  dose own = *(const dose *)arguments;
  if (!bears(e, &own.search, own.amount) && own.amount <= *own.borne) {
    *own.borne = (int64_t)own.amount - 1;
  }
}

// The most that it bears along with every smaller amount; -1 for nothing.
static int64_t find_tolerance(experiment *e, search *s) {
  int64_t borne = -1;
  if (!e->quick) {
    borne = s->reach;
    for (uint32_t amount = 0; amount <= s->reach; amount++) {
      EXPERIMENT_TRY(e, try_dose, (dose){*s, amount, &borne});
    }
    experiment_await(e);
    return borne;
  }
  int64_t broken = (int64_t)s->reach + 1;
  for (int64_t amount = s->needed; borne + 1 < broken; amount = (borne + broken) / 2) {
    *(bears(e, s, (uint32_t)amount) ? &borne : &broken) = amount;
  }
  return borne;
}

static void search_both_ways(experiment *e, search s, rule_id negative, rule_id positive) {
  for (s.sign = -1; s.sign <= 1; s.sign += 2) {
    s.id = s.sign < 0 ? negative : positive;
    s.needed = experiment_limit(e, s.id).min;
    experiment_note(e, s.id, find_tolerance(e, &s));
  }
}

static bool bears_skew(experiment *e, search *s, int32_t amount, bool must) {
  const unsigned bit = s->tried.flaws.skew_bit;
  s->tried.flaws.skew_cycles = amount;
  const cell outcome = try_specimen(e, &s->tried);
  const bool held =
      !must || experiment_judge(e, s->id, "%02X with the edge of bit %u moved by %d cycles",
                                s->tried.byte, bit, amount);
  experiment_paint(e, SHMOO_SKEW, bit, amount, held ? outcome : CELL_WRONG);
  return outcome == CELL_ACCEPTED;
}

static bool has_edge(uint8_t byte, unsigned bit, bool rising) {
  const unsigned levels = tester_frame(byte) << 1 | 1;  // from the idle line on
  return (levels >> bit & 3) == (rising ? 2U : 1U);
}

// Moves each edge, rising and falling, in the first pattern that has it.
static void sweep_skew(experiment *e) {
  search s = {.reach = (uint32_t)experiment_axes(SHMOO_SKEW, e->speed).last, .bears = bears_skew};
  if (!prepare_last(e, PATTERNS[e->part], &s.tried)) {
    return;
  }
  for (unsigned edge = 0; edge < 2 * EDGES; edge++) {
    unsigned first = 0;
    while (first < PATTERN_COUNT && !has_edge(PATTERNS[first], edge / 2, edge % 2 != 0)) {
      first++;
    }
    if (first == e->part) {
      s.tried.flaws.skew_bit = edge / 2;
      search_both_ways(e, s, RULE_EDGE_EARLY, RULE_EDGE_LATE);
    }
  }
}
const experiment_spec skew_sweep = {sweep_skew, PATTERN_COUNT, 1};

static bool bears_stretch(experiment *e, search *s, int32_t amount, bool must) {
  s->tried.flaws.stretch_cycles = amount;
  const cell outcome = try_specimen(e, &s->tried);
  if (must) {
    experiment_judge(e, s->id, "%02X with %+d cycles over its ten bits", s->tried.byte, amount);
  }
  return outcome == CELL_ACCEPTED;
}

static void sweep_stretch(experiment *e) {
  search s = {.reach = (uint32_t)experiment_axes(SHMOO_RISE, e->speed).last,
              .bears = bears_stretch};
  if (prepare_last(e, PATTERNS[e->part], &s.tried)) {
    search_both_ways(e, s, RULE_SUM_SHORT, RULE_SUM_LONG);
  }
}
const experiment_spec stretch_sweep = {sweep_stretch, PATTERN_COUNT, 2};

static bool bears_rise(experiment *e, search *s, int32_t amount, bool must) {
  s->tried.flaws.rise_cycles = (uint32_t)amount;
  return bears_stretch(e, s, -(int32_t)experiment_limit(e, RULE_SUM_SHORT).min, must) &&
         bears_stretch(e, s, (int32_t)experiment_limit(e, RULE_SUM_LONG).min, must);
}

static void paint_rise(experiment *e, const void *arguments) {
  const specimen *tried = arguments;
  const unsigned row = tried->flaws.rise_cycles / experiment_axes(SHMOO_RISE, e->speed).row_step;
  experiment_paint(e, SHMOO_RISE, row, tried->flaws.stretch_cycles, try_specimen(e, tried));
}

static void sweep_rise(experiment *e) {
  const shmoo_axes axes = experiment_axes(SHMOO_RISE, e->speed);
  search s = {RULE_RISE_TIME, .sign = 1, .needed = experiment_limit(e, RULE_RISE_TIME).min,
              .reach = (axes.rows - 1) * axes.row_step, .bears = bears_rise};
  if (!prepare_last(e, PATTERNS[e->part], &s.tried)) {
    return;
  }
  experiment_note(e, RULE_RISE_TIME, find_tolerance(e, &s));
  for (unsigned row = 0; !e->quick && row < axes.rows; row++) {
    for (int32_t stretch = axes.first; stretch <= axes.last; stretch += axes.step) {
      s.tried.flaws = (tester_flaws){.stretch_cycles = stretch, .rise_cycles = row * axes.row_step};
      EXPERIMENT_TRY(e, paint_rise, s.tried);
    }
  }
}
const experiment_spec rise_sweep = {sweep_rise, PATTERN_COUNT, PATTERN_COUNT};

static uint32_t longest_gap(const experiment *e, rule_id id) {
  return experiment_limit(e, id).max + e->etu / 4 + 8;
}

// The flaw is how much sooner than longest_gap the character comes.
static bool bears_haste(experiment *e, search *s, int32_t amount, bool must) {
  s->tried.gap_cycles = longest_gap(e, s->id) - (uint32_t)amount;
  const cell outcome = try_specimen(e, &s->tried);
  if (must) {
    experiment_judge(e, s->id, "a character %u cycles after the last", s->tried.gap_cycles);
  }
  return outcome == CELL_ACCEPTED;
}

static void sweep_gap(experiment *e, rule_id id, unsigned index) {
  const uint32_t longest = longest_gap(e, id);
  search s = {id,
              {PATTERNS[0], .index = index},
              .sign = 1,
              .needed = longest - experiment_limit(e, id).max,
              .reach = longest - (11 * e->etu + e->etu / 4),
              .bears = bears_haste};
  if (prepare(e, &s.tried)) {
    const int64_t haste = find_tolerance(e, &s);
    if (haste >= 0) {
      experiment_note(e, id, longest - haste);
    }
  }
}

// Two Reads, whose first byte or whose others come at the limit.
static void try_headers(experiment *e, rule_id id) {
  fixture *b = e->fixture;
  const uint32_t cycles = experiment_limit(e, id).max;
  experiment_renew(e);
  experiment_start(e);
  if (e->speed == SPEED_RAPID) {  // the change of speed has a time of its own
    fixture_exchange(b, EXPERIMENT_READ_USER_WORD);
  }
  for (unsigned read = 0; read < 2 && (read == 0 ? experiment_ready(e) : !b->now.failed); read++) {
    b->now.gap_cycles = id == RULE_GAP_SENT ? cycles : b->now.gap_cycles;
    b->guard_cycles = id == RULE_GAP_RECEIVED ? cycles : 0;
    fixture_exchange(b, EXPERIMENT_READ_USER_WORD);
    b->guard_cycles = 0;
    experiment_judge(e, id, "a header with a character %u cycles after the last", cycles);
  }
}

static void sweep_gap_after_received(experiment *e) {
  sweep_gap(e, RULE_GAP_RECEIVED, DATASHEET_WORD_BYTES - 1);
  try_headers(e, RULE_GAP_RECEIVED);
}
const experiment_spec gap_after_received = {sweep_gap_after_received, 1, 1};

static void sweep_gap_after_sent(experiment *e) {
  sweep_gap(e, RULE_GAP_SENT, 0);
  try_headers(e, RULE_GAP_SENT);
}
const experiment_spec gap_after_sent = {sweep_gap_after_sent, 1, 1};

// The datasheet gives the reader no deadline.
static void try_long_gaps(experiment *e) {
  experiment_start(e);
  if (experiment_ready(e)) {
    e->fixture->guard_cycles = 200 * e->etu;
    fixture_exchange(e->fixture, EXPERIMENT_PRESENT_CODE_1);
    e->fixture->guard_cycles = 0;
    experiment_judge(e, RULE_GAP_LONG, "a slow Verify");
  }
}
const experiment_spec long_gaps = {try_long_gaps, 1, 1};
