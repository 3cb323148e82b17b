#include "memosim/bench/memo/scoreboard/lawful_line.h"

// Appendix B, in cycles of a character: standard, then rapid.
static const struct {
  uint32_t signal_earliest;             // of the reader's error signal, which must cover
  uint32_t covers_first, covers_last;   // wherever a chip may look for it
  uint32_t after_received, after_sent;  // to the reader's next start bit
} LIMITS[2] = {{3831, 4032, 4163, 4464, 4464}, {86, 87, 94, 113, 111}};

uint32_t lawful_line_gap_cycles(const tracker *t) {
  return t->character.from_card ? LIMITS[t->rapid].after_sent : LIMITS[t->rapid].after_received;
}

static bool is_readers(const tracker_character *c, unsigned edge) {
  return (c->card_edges >> edge & 1) == 0;
}

// Odd edges fall. The reader's rises may be the line's own slowness.
static const char *flaw_in_cards(const tracker *t) {
  const tracker_character *c = &t->character;
  for (unsigned fall = 1; fall < c->edge_count; fall += 2) {
    const bool covers =
        c->edges[fall] >= LIMITS[t->rapid].signal_earliest &&
        c->edges[fall] <= LIMITS[t->rapid].covers_first &&
        (fall + 1 == c->edge_count || c->edges[fall + 1] > LIMITS[t->rapid].covers_last);
    if (is_readers(c, fall) && !covers) {
      return "a pull in the card's character that is no error signal";
    }
  }
  return NULL;
}

static const char *flaw_in_readers(const tracker *t) {
  const tracker_character *c = &t->character;
  const tracker_timing *timing = &TRACKER_TIMINGS[t->rapid];
  const uint32_t guard_cycle = tracker_bit_cycle(timing, TRACKER_BITS);
  const uint32_t last_sample = tracker_sample_cycle(timing, TRACKER_BITS - 1, 2);
  if ((c->samples[0] & c->samples[1] & c->samples[2] & 1) != 0) {
    return "a start bit that is high at all its samples";
  }
  if (c->edge_count % 2 == 0 && (c->edge_count == 0 || is_readers(c, c->edge_count - 1))) {
    return "a line held low through the guard time";
  }
  for (unsigned i = 0; i < c->edge_count; i++) {
    const uint32_t cycle = c->edges[i];
    if (!is_readers(c, i)) {
      continue;
    }
    // The line's rise after the card's own signal may lag.
    const bool ends_signal = i > 0 && !is_readers(c, i - 1);
    if (!ends_signal &&
        (i % 2 != 0 ? cycle > last_sample : cycle > guard_cycle + timing->etu / 4)) {
      return "an edge in the guard time";
    }
    // The datasheet gives rapid mode no sample points, but a refusal shows what the chip made of
    // it.
    if (t->rapid && !ends_signal && cycle % timing->etu != timing->start_bit % timing->etu &&
        (!c->refused || cycle < timing->start_bit)) {
      return "an edge out of place in rapid mode";
    }
  }
  return t->rapid && c->edge_count != 0 && c->edges[0] < timing->start_bit
             ? "an edge out of place in rapid mode"
             : NULL;
}

const char *lawful_line_flaw(const tracker *t) {
  const tracker_character *c = &t->character;
  if (tracker_is_spike(c)) {
    return NULL;  // a chip may refuse it or pass over it, and the line shows which
  }
  if (c->edge_count == TRACKER_MAX_EDGES && __builtin_popcount(c->card_edges) <= TRACKER_BITS) {
    return "a burst of noise";
  }
  if (c->from_card) {
    // A chip that has fallen back to the standard rate answers with one long error signal.
    return t->speed_in_doubt && c->edge_count == 0 ? "rapid mode after emulation"
                                                   : flaw_in_cards(t);
  }
  if (c->transmission > LAWFUL_MOST_REFUSALS + 1 ||
      (c->transmission > LAWFUL_MOST_REFUSALS && tracker_is_bad(c))) {
    return "a character sent badly more than three times";
  }
  if (c->interrupted) {
    return NULL;  // whatever that did to the reader's edges is the card's doing
  }
  const char *flaw = flaw_in_readers(t);
  // ISO 7816-3 makes this the start of a PPS, and the datasheet a class byte like any other.
  if (flaw == NULL && c->byte == 0xFF && t->phase == TRACKER_CLA && t->answers == 0) {
    return "FF as the first byte after the ATR";
  }
  return flaw;
}
