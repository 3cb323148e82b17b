// The figures that only a faulty line shows: sampling, refusal, repetition and listening.
#include "memosim/bench/memo/profile/measurement.h"

enum { PATTERN = 0x55, LATEST_LISTEN_ETU = 40 };

static const tester_flaws BAD_PARITY = {.parity = true};

// From the end of the card's parity bit to just before its next character.
static const figure_range GUARD_TIMES[2] = {{3720, 4830}, {79, 109}};
// A refusal that every lawful chip sees.
static const figure_range ERROR_SIGNALS[2] = {{3906, 4277}, {87, 96}};

static bool mark(measurement *m, const char *place) {
  fixture_save(&m->fixture, &m->mark);
  return measurement_held(m, place);
}

static void rewind_to_mark(measurement *m) {
  fixture_restore(&m->fixture, &m->mark);
}

static bool sees_refusal(measurement *m) {
  const uint32_t etu = tester_etu_cycles(m->fixture.now.tester.rapid);
  return fixture_do(&m->fixture, (tester_step){TESTER_EDGE, 0, .from = 10 * etu, .to = 12 * etu});
}

// The first cycle of the range that passes the trial, as all later ones must; max + 1 for none.
static uint32_t bisect(measurement *m, figure_range range,
                       bool (*passes)(measurement *m, uint32_t cycle)) {
  uint32_t end = range.max + 1;
  while (range.min < end) {
    const uint32_t cycle = (range.min + end) / 2;
    rewind_to_mark(m);
    if (passes(m, cycle)) {
      end = cycle;
    } else {
      range.min = cycle + 1;
    }
  }
  rewind_to_mark(m);
  return end;
}

// Leaves the fixture at the refusal's end.
static bool time_refusal(measurement *m) {
  fixture *b = &m->fixture;
  const uint32_t latest = LATEST_LISTEN_ETU * tester_etu_cycles(m->rapid);
  fixture_send(b, PATTERN, BAD_PARITY);
  if (!fixture_do(b, (tester_step){TESTER_EDGE, 0, .to = latest})) {
    measurement_obstruct(m, FIGURE_UNLAWFUL, "it does not refuse a character of wrong parity%s",
                         m->rapid ? " in rapid mode" : "");
    return false;
  }
  measurement_note(m, FIGURE_REFUSAL_START, b->reading.value, "wrong parity");
  fixture_do(b, (tester_step){TESTER_EDGE, 1, .to = latest});
  measurement_note(m, FIGURE_REFUSAL_END, b->reading.value, "wrong parity");
  return measurement_held(m, "a refusal");
}

// A glitch gets the character refused if and only if it is sampled.
static void find_samples(measurement *m, unsigned bit) {
  static const figure_id ids[] = {FIGURE_SAMPLE_1, FIGURE_SAMPLE_2, FIGURE_SAMPLE_3};
  const uint32_t first = tester_bit_cycle(m->rapid, bit);
  uint32_t samples[MEMO_SAMPLES_PER_BIT] = {0};
  // A glitch at a character's cycle 0 only moves its start, so there the data bits must tell.
  unsigned count = bit == 0 && measurement_least(m, FIGURE_SAMPLE_1) == 0;
  for (uint32_t cycle = first + (bit == 0); cycle < tester_bit_cycle(m->rapid, bit + 1); cycle++) {
    fixture_send(&m->fixture, PATTERN, (tester_flaws){.glitch = true, .glitch_cycle = cycle});
    if (sees_refusal(m) && count++ < MEMO_SAMPLES_PER_BIT) {
      samples[count - 1] = cycle - first;
    }
    rewind_to_mark(m);
  }
  char place[MEASUREMENT_PLACE_SIZE];
  snprintf(place, sizeof place, "bit %u", bit);
  if (count != MEMO_SAMPLES_PER_BIT) {
    measurement_obstruct(m, m->rapid ? FIGURE_UNMODELLABLE : FIGURE_UNLAWFUL,
                         "a glitch spoils %s of a %s character at %u cycles, not at three samples",
                         place, m->rapid ? "rapid" : "standard", count);
    return;
  }
  for (unsigned i = 0; i < MEMO_SAMPLES_PER_BIT; i++) {
    measurement_note(m, ids[i], samples[i], place);
  }
}

// FF with wrong parity has one falling edge, so the card refuses it if and only if that counted.
static bool hears_at(measurement *m, uint32_t cycle) {
  fixture_do(&m->fixture, (tester_step){TESTER_SEND, 0xFF, cycle, .flaws = BAD_PARITY});
  return sees_refusal(m);
}

// No start bit can come before `first`, so a chip that hears one there may have listened sooner.
static void find_listening(measurement *m, figure_id id, uint32_t first, const char *place) {
  const uint32_t last = LATEST_LISTEN_ETU * tester_etu_cycles(m->rapid && id != FIGURE_SWITCH);
  if (!mark(m, place)) {
    return;
  }
  const uint32_t cycle = bisect(m, (figure_range){first, last}, hears_at);
  const figure_id own = figure_at(id, m->rapid);
  if (cycle > last) {
    measurement_obstruct(m, FIGURE_UNLAWFUL, "%s is over %u: the chip hears nothing after %s",
                         FIGURES[own].name, last, place);
  } else if (cycle > first || !m->readings[own].taken || measurement_least(m, id) > first) {
    measurement_note(m, id, cycle, place);
  }
}

static void measure_reception(measurement *m) {
  fixture *b = &m->fixture;
  measurement_renew(m);
  measurement_start(m);
  if (!mark(m, "a Verify") || !time_refusal(m)) {
    return;
  }
  rewind_to_mark(m);
  // At standard speed, where a bit has 372 cycles to try, only the first data bit and the start.
  for (unsigned bit = m->rapid ? TESTER_FRAME_BITS : 2; bit-- > 0;) {
    find_samples(m, bit);
  }
  fixture_send(b, PATTERN, (tester_flaws){0});
  find_listening(m, FIGURE_LISTEN_RECEIVED, tester_bit_cycle(m->rapid, TESTER_FRAME_BITS) + 1,
                 "a good character");
  if (time_refusal(m)) {
    find_listening(m, FIGURE_LISTEN_RECEIVED, (uint32_t)b->reading.value + 1,
                   "a refused character");
  }
}

// Whether a pull makes the card send `byte` again, which its next character is not.
static bool repeats(measurement *m, uint8_t byte, figure_range pull, uint32_t latest) {
  fixture_do(&m->fixture, (tester_step){TESTER_PULL, .from = pull.min, .to = pull.max});
  return fixture_do(&m->fixture, (tester_step){TESTER_RECEIVE, byte, .to = latest});
}

static bool repeats_acknowledge(measurement *m, uint32_t first, uint32_t last) {
  return repeats(m, DATASHEET_READ, (figure_range){first, last},
                 m->readings[figure_at(FIGURE_REPEAT_DELAY, m->rapid)].most.value);
}

static bool window_has_opened(measurement *m, uint32_t cycle) {
  return repeats_acknowledge(m, GUARD_TIMES[m->rapid].min, cycle);
}

static bool window_has_closed(measurement *m, uint32_t cycle) {
  return !repeats_acknowledge(m, cycle, GUARD_TIMES[m->rapid].max);
}

static void find_window(measurement *m) {
  const uint32_t first = bisect(m, GUARD_TIMES[m->rapid], window_has_opened);
  const uint32_t last = bisect(m, GUARD_TIMES[m->rapid], window_has_closed) - 1;
  const uint32_t cycles[] = {first, (first + last) / 2, last};
  for (size_t i = 0; i < sizeof cycles / sizeof *cycles; i++) {
    const bool is_enough = repeats_acknowledge(m, cycles[i], cycles[i]);
    rewind_to_mark(m);
    if (!is_enough) {
      measurement_obstruct(m, FIGURE_UNMODELLABLE,
                           "one low cycle, at %u, is not enough to make it repeat%s", cycles[i],
                           m->rapid ? " in rapid mode" : "");
      return;
    }
  }
  measurement_note(m, FIGURE_WINDOW_FIRST, first, "a Read");
  measurement_note(m, FIGURE_WINDOW_LAST, last, "a Read");
}

// Refuses the next character for as long as it comes. Returns whether any pull makes it repeat, and
// leaves the fixture at its start.
static bool count_transmissions(measurement *m, uint8_t byte, const char *place) {
  fixture *b = &m->fixture;
  uint32_t latest = fixture_patience_cycles(b);
  mark(m, place);
  fixture_receive(b, byte);
  if (!measurement_held(m, place)) {
    return false;
  }
  rewind_to_mark(m);
  fixture_do(b, (tester_step){TESTER_START, .to = latest});
  mark(m, place);
  uint32_t count = 1;
  for (; count <= FIGURE_MOST_TRANSMISSIONS && repeats(m, byte, ERROR_SIGNALS[m->rapid], latest);
       count++) {
    measurement_note(m, FIGURE_REPEAT_DELAY, b->reading.value, place);
    latest = 4 * (uint32_t)b->reading.value;
  }
  rewind_to_mark(m);
  // Then it is the window that is wrong, and not the limit.
  const bool looks_elsewhere = count == 1 && repeats(m, byte, GUARD_TIMES[m->rapid], latest);
  if (looks_elsewhere) {
    measurement_note(m, FIGURE_REPEAT_DELAY, b->reading.value, place);
  }
  rewind_to_mark(m);
  if (!looks_elsewhere) {
    measurement_note(m, FIGURE_REPEAT_LIMIT,
                     count > FIGURE_MOST_TRANSMISSIONS ? FIGURE_UNLIMITED : count, place);
  }
  return count > 1 || looks_elsewhere;
}

static void measure_transmission(measurement *m) {
  fixture *b = &m->fixture;
  if (!m->rapid) {
    measurement_renew(m);
    fixture_power(b);
    count_transmissions(m, 0x3B, "the ATR");
  }
  measurement_renew(m);
  measurement_start(m);
  fixture_send_header(b, MEASUREMENT_READ);
  if (count_transmissions(m, DATASHEET_READ, "a Read")) {
    find_window(m);
  }
}

// A start bit within the window would be a refusal.
static void measure_listening_after_sent(measurement *m) {
  const figure_readings *standard = &m->readings[FIGURE_WINDOW_LAST];
  const figure_readings *own = &m->readings[figure_at(FIGURE_WINDOW_LAST, m->rapid)];
  if (own->taken) {
    measurement_renew(m);
    measurement_start(m);
    fixture_exchange(&m->fixture, MEASUREMENT_READ);
    find_listening(m, FIGURE_LISTEN_SENT, own->most.value + 2, "a Read's SW2");
  }
  if (m->rapid && standard->taken) {
    measurement_renew(m);
    measurement_ask_for_rapid(m);
    find_listening(m, FIGURE_SWITCH, standard->most.value + 2, "the SW2 of INS 40");
  }
}

void measure_line(measurement *m) {
  measure_reception(m);
  measure_transmission(m);
  measure_listening_after_sent(m);
}
