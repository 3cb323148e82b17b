#include "memosim/bench/memo/stimulus/faults.h"

#include <inttypes.h>
#include <string.h>

enum { LINE_SIZE = 96, FAULTS_SIZE = 10 * LINE_SIZE };

// Longer than any pause of our chip when it has something to say.
enum { SILENCE_ETU = 20 };

enum { MOST_READER_REFUSALS = 4, MOST_TRANSMISSIONS = 16, HEADER_CHARACTERS = 5 };

typedef struct timeline_character character;

static void glitch(char *line, const character *c, uint32_t cycle, uint32_t length) {
  snprintf(line, LINE_SIZE, "fault glitch %" PRIu64 " %" PRIu32 "\n", c->start_cycle + cycle,
           length);
}

static void stop_clock(char *line, rng *random, uint64_t cycle) {
  snprintf(line, LINE_SIZE, "fault stop %" PRIu64 " %" PRIu32 "\n", cycle,
           rng_between(random, 1, 100000));
}

// Mostly a few; the fifth ends the reader's patience, or the card's.
static uint32_t repeats(rng *random) {
  return RNG_PICK(random, 1, 1, 1, 2, 3, 4, 4, 5, 5);
}

// Moves an edge to either side of the sample that it must not cross.
static void skew(char *line, rng *random, const character *c) {
  const tracker_timing *timing = c->timing;
  const uint32_t bit = rng_between(random, 1, TRACKER_BITS);
  const int beyond = rng_percent(random, 50);
  const int late = (int)timing->samples[0] + beyond;
  const int early = (int)timing->samples[TRACKER_SAMPLES - 1] + 1 - (int)timing->etu - beyond;
  const int cycles = rng_percent(random, 50) ? late : early;
  if (rng_percent(random, 30)) {
    snprintf(line, LINE_SIZE, "fault skew %u all %d\n", c->number, cycles);
  } else {
    snprintf(line, LINE_SIZE, "fault skew %u %" PRIu32 " %d\n", c->number, bit, cycles);
  }
}

static void spoil_received(char *line, rng *random, const character *c) {
  const tracker_timing *timing = c->timing;
  switch (RNG_CASE(random, 15, 20, 60, 5)) {
    case 0:
      snprintf(line, LINE_SIZE, "fault parity %u %" PRIu32 "\n", c->number, repeats(random));
      break;
    case 1:
      skew(line, random, c);
      break;
    case 2: {
      const uint32_t bit = rng_below(random, TRACKER_BITS);
      const uint32_t sample = tracker_sample_cycle(timing, bit, rng_below(random, TRACKER_SAMPLES));
      glitch(line, c, sample - (sample != 0) + rng_below(random, 3), 1);
      break;
    }
    default:  // a start bit that is high at all three samples
      glitch(line, c, timing->samples[0], timing->samples[TRACKER_SAMPLES - 1]);
  }
}

static void spoil_sent(char *line, rng *random, const character *c) {
  const tracker_timing *timing = c->timing;
  const uint32_t first = timing->window_first;
  const uint32_t last = timing->window_last;
  if (rng_percent(random, 50)) {
    snprintf(line, LINE_SIZE, "fault refuse %u %" PRIu32 "\n", c->number, repeats(random));
  } else {
    const uint32_t within = rng_between(random, first, last);
    glitch(line, c, RNG_PICK(random, first - 1, first, within, last, last + 1), 1);
  }
}

static void write_line_fault(char *line, rng *random, const character *c) {
  const tracker_timing *timing = c->timing;
  const uint32_t anywhere = rng_below(random, 16 * timing->etu);
  switch (RNG_CASE(random, 74, 12, 8, 6)) {
    case 0:
      (c->from_card ? spoil_sent : spoil_received)(line, random, c);
      break;
    case 1:
      glitch(line, c, timing->listen[c->from_card] - rng_below(random, 2), 1);
      break;
    case 2:
      glitch(line, c, anywhere, RNG_PICK(random, 1, 2, timing->etu, 3 * timing->etu));
      break;
    default:
      stop_clock(line, random, c->start_cycle + anywhere);
  }
}

// Only the header's characters come at the same cycles on every design, so the others get faults
// that go by their number. Rapid mode has no lawful glitch.
static void write_lawful_fault(char *line, rng *random, const character *c) {
  if (c->from_card) {
    snprintf(line, LINE_SIZE, "fault refuse %u %" PRIu32 "\n", c->number,
             RNG_PICK(random, 1, 1, 2, 3));
  } else if (!c->rapid && c->number <= HEADER_CHARACTERS) {
    spoil_received(line, random, c);
  } else if (!c->rapid && rng_percent(random, 50)) {
    skew(line, random, c);
  } else {
    snprintf(line, LINE_SIZE, "fault parity %u %" PRIu32 "\n", c->number,
             rng_between(random, 1, 3));
  }
}

static void stop_in_operation(char *line, rng *random, const timeline *seen) {
  const struct timeline_operation *op = &seen->operations[rng_below(random, seen->operation_count)];
  stop_clock(line, random,
             op->start_cycle + rng_below(random, (uint32_t)(op->end_cycle - op->start_cycle)));
}

// The last of the card's characters that had to be repeated; NULL for none.
static const character *last_refused(const timeline *seen) {
  for (unsigned i = seen->character_count; i-- > 1;) {
    const character *c = &seen->characters[i - 1];
    if (c[0].from_card && c[1].from_card && c[0].number == c[1].number) {
      return c;
    }
  }
  return NULL;
}

// A cut at a cycle comes before that cycle's edge, so start + 1 is the first to tear.
static uint64_t cut_cycle(rng *random, const timeline *seen, uint32_t gap_cycles) {
  enum { AFTER_CYCLES = 64 };
  const character *refused = last_refused(seen);
  // The reset must make the card forget the refusal.
  if (refused != NULL && rng_percent(random, 50)) {
    return refused->start_cycle + refused->timing->listen[true] - 1;
  }
  if (seen->operation_count > 0 && rng_percent(random, 80)) {
    const struct timeline_operation *op =
        &seen->operations[rng_below(random, seen->operation_count)];
    const uint32_t length = (uint32_t)(op->end_cycle - op->start_cycle);
    const uint32_t within = rng_between(random, 2, length - 1);
    const uint32_t after =
        length + rng_between(random, 1, gap_cycles < AFTER_CYCLES ? gap_cycles : AFTER_CYCLES);
    return op->start_cycle +
           RNG_PICK(random, 0, 1, 1, within, within, length, length, length + 1, after);
  }
  return rng_below(random, seen->busy_until_cycle + 1);
}

// Another design starts its work a little sooner or later than ours, and may do more of it. Its
// restore may also wait for the ATR.
static uint64_t cut_cycle_for_any_design(rng *random, const timeline *seen, bool is_reset) {
  enum { ATR_CYCLES = 20000 };
  if (seen->operation_count == 0 || rng_percent(random, 25)) {
    return rng_below(random, seen->busy_until_cycle + 1);
  }
  const uint64_t first =
      is_reset ? RNG_PICK(random, 0, 0, 1024, ATR_CYCLES) : seen->operations[0].start_cycle;
  const uint64_t span =
      seen->operations[seen->operation_count - 1].end_cycle - seen->operations[0].start_cycle;
  const uint64_t lead = is_reset ? 0 : seen->characters[0].rapid ? 40 : 800;
  return first - lead + rng_below(random, lead + span + span / 4);
}

static void rehearse(generator *g, const char *faults, const char *added, const char *command,
                     timeline *seen) {
  char lines[GENERATOR_MAX_TEXT];
  snprintf(lines, sizeof lines, "%s%s%s\n", faults, added, command);
  generator_rehearse(g, lines, seen);
}

// Each fault is aimed by the timing that those before it leave, and so comes no earlier than they.
static void add_line_faults(generator *g, rng *random, const char *command, fault_plan plan,
                            char *faults, timeline *seen) {
  unsigned first = 0;
  for (unsigned left = plan.line_faults; left > 0 && first < seen->character_count; left--) {
    const unsigned stride = (seen->character_count - first + left - 1) / left;
    const unsigned target = first + rng_below(random, stride);
    char line[LINE_SIZE];
    timeline spoilt;
    if (g->by_datasheet) {
      write_lawful_fault(line, random, &seen->characters[target]);
    } else if (left == 1 && seen->operation_count > 0 && rng_percent(random, 3)) {
      stop_in_operation(line, random, seen);
    } else {
      write_line_fault(line, random, &seen->characters[target]);
    }
    rehearse(g, faults, line, command, &spoilt);
    const bool may_derail = plan.may_derail && !g->by_datasheet;
    if (may_derail || (spoilt.left_ready && (spoilt.is_lawful || !g->by_datasheet))) {
      const size_t length = strlen(faults);
      snprintf(faults + length, FAULTS_SIZE - length, "%s", line);
      *seen = spoilt;
    }
    first = spoilt.left_ready || !may_derail ? target + 1 : TIMELINE_SIZE;
  }
}

// The reader gives up at its own fifth refusal. It waits after one that it did not make, which
// shows whether the card stays mute.
static void refuse_once_too_often(char *faults, rng *random, const timeline *seen,
                                  uint32_t transmissions) {
  const uint32_t target = rng_between(random, HEADER_CHARACTERS, seen->character_count - 1);
  const character *c = &seen->characters[target];
  const tracker_timing *timing = c->timing;
  uint32_t refusals = transmissions - 1;
  refusals = refusals < MOST_READER_REFUSALS ? refusals : MOST_READER_REFUSALS;
  snprintf(faults, FAULTS_SIZE, "fault refuse %u %" PRIu32 "\n", c->number, refusals);
  for (; refusals < transmissions && transmissions <= MOST_TRANSMISSIONS; refusals++) {
    glitch(strchr(faults, '\0'), c, refusals * timing->repeat + timing->window_last, 1);
  }
}

void faults_play(generator *g, rng *random, const char *command, fault_plan plan) {
  char faults[FAULTS_SIZE] = "";
  char cut[LINE_SIZE] = "";
  if (plan.cut &&
      g->by_datasheet) {  // operations long enough to be hit without knowing their cycles
    generator_set_eeprom_cycles(g,
                                rng_between(random, 500, 1000) / (g->watch.tracker.rapid ? 4 : 1));
  }
  if (plan.line_faults != 0 || plan.mutes || plan.cut) {
    timeline seen;
    rehearse(g, "", "", command, &seen);
    if (plan.mutes && seen.character_count > HEADER_CHARACTERS) {
      refuse_once_too_often(faults, random, &seen, g->figures->transmissions);
      rehearse(g, faults, "", command, &seen);
    } else {
      add_line_faults(g, random, command, plan, faults, &seen);
    }
    // The reader would wait 9600 etu for a silent card, which is the time of several lives.
    const uint64_t silent_cycle =
        seen.busy_until_cycle + profile_extra_cycles(g->figures) +
        SILENCE_ETU * TRACKER_TIMINGS[g->watch.tracker.rapid && !plan.is_reset].etu;
    if (plan.cut || seen.end_cycle > silent_cycle) {
      const uint64_t cycle = !plan.cut ? silent_cycle
                             : g->by_datasheet
                                 ? cut_cycle_for_any_design(random, &seen, plan.is_reset)
                                 : cut_cycle(random, &seen, g->figures->operation_gap);
      snprintf(cut, sizeof cut, "cut %s%" PRIu64 "%s\n", plan.is_reset ? "reset " : "", cycle,
               rng_percent(random, 50) ? " rst" : "");
    }
  }
  generator_play(g, "%s%s%s\n", faults, cut, command);
}
