#include "memosim/model/testcard/testcard.h"

#define NEVER (UINT64_MAX - 1)

enum {
  FRAME_BITS = 10,
  CHECK_BIT = 11,  // the card looks for a refusal where this bit would start
  ATR_DELAY_CYCLES = 1000,
  GUARD_ETU = 12,
  REPETITION_ETU = 14,
  TURNAROUND_ETU = 16,
  T1_TURNAROUND_ETU = 22,
  MAX_TRANSMISSIONS = 5,
  CLASS_A_FROM_MV = 4000,
};

static uint64_t half_etus(const testcard_run *run, uint64_t halves) {
  return (halves * run->etu / TESTCARD_ETU_UNIT + 1) / 2;
}

// A level for cycle n is driven by edge n - 1.
static void drive_from(testcard *card, uint64_t cycle) {
  card->run.due_cycle = cycle > card->cycle ? cycle - 1 : card->cycle;
}

static void rest(testcard_run *run, testcard_phase phase) {
  run->phase = phase;
  run->due_cycle = NEVER;
}

static void begin_output(testcard *card, testcard_phase phase) {
  card->run.phase = phase;
  card->run.bit = 0;
  drive_from(card, card->run.start_cycle + card->run.gap_cycles);
}

// Runs steps up to the next that takes time.
static void proceed(testcard *card) {
  testcard_run *run = &card->run;
  for (size_t budget = 2 * card->program.count; budget > 0; budget--) {
    if (testcard_section_ends(&card->program, run->step)) {
      run->step = run->loop;
      if (run->step == TESTCARD_NOT_FOUND) {
        rest(run, TESTCARD_LISTENING);
        return;
      }
      continue;
    }
    const testcard_step *step = &card->program.steps[run->step];
    switch (step->action) {
      case TESTCARD_SEND:
        run->transmissions = 0;
        begin_output(card, TESTCARD_SENDING);
        return;
      case TESTCARD_PULL_LOW:
        begin_output(card, TESTCARD_PULLING);
        return;
      case TESTCARD_EXPECT:
        rest(run, TESTCARD_LISTENING);
        return;
      case TESTCARD_WAIT_CYCLES:
        run->gap_cycles = step->value;
        break;
      case TESTCARD_WAIT_ETU:
        run->gap_cycles = half_etus(run, 2ULL * step->value);
        break;
      case TESTCARD_BAD_PARITY:
        run->bad_parities = step->value;
        break;
      case TESTCARD_REFUSE:
        run->refusals = step->value;
        break;
      case TESTCARD_ETU:
        run->etu = step->value;
        break;
      case TESTCARD_INVERSE:
        run->inverse = step->value != 0;
        break;
      case TESTCARD_PROTOCOL:
        run->t1 = step->value == 1;
        break;
      case TESTCARD_GUARD_ETU:
        run->guard_etu = step->value;
        break;
      case TESTCARD_FOREVER:
        run->loop = run->step + 1;
        break;
      default:
        run->step++;
        rest(run, TESTCARD_SILENT);
        return;
    }
    run->step++;
  }
  rest(run, TESTCARD_SILENT);  // a loop in which no time passes
}

static void finish_step(testcard *card) {
  card->run.step++;
  proceed(card);
}

// Where a logical bit, 0 to 7, lies in the frame.
static unsigned place_of(const testcard_run *run, unsigned bit) {
  return run->inverse ? 8 - bit : 1 + bit;
}

// Bit k of the result is the line's level during bit k of the frame.
static unsigned levels_of(const testcard_run *run, uint32_t byte) {
  unsigned logical = 0;
  for (unsigned bit = 0; bit < 8; bit++) {
    if ((byte >> bit & 1) != 0) {
      logical ^= 1U << place_of(run, bit) | 1U << 9;
    }
  }
  return run->inverse ? logical ^ 0x3FE : logical;
}

static uint16_t byte_of(const testcard_run *run) {
  unsigned byte = 0;
  for (unsigned bit = 0; bit < 8; bit++) {
    byte |= ((run->levels >> place_of(run, bit) & 1) ^ run->inverse) << bit;
  }
  return levels_of(run, byte) == run->levels ? (uint16_t)byte : TESTCARD_ANY_BYTE;
}

static void send_edge(testcard *card) {
  testcard_run *run = &card->run;
  if (run->bit == 0) {
    run->start_cycle = card->cycle;
    run->levels = levels_of(run, card->program.steps[run->step].value) | 1U << FRAME_BITS;
    run->levels ^= run->transmissions++ < run->bad_parities ? 1U << 9 : 0;
  }
  if (run->bit < CHECK_BIT) {
    run->pulls_low = (run->levels >> run->bit++ & 1) == 0;
    drive_from(card, run->start_cycle + half_etus(run, 2ULL * run->bit) - (run->bit == CHECK_BIT));
  } else if (run->t1 || card->contacts.io) {
    run->bad_parities = 0;
    run->gap_cycles = half_etus(run, 2ULL * run->guard_etu);
    finish_step(card);
  } else if (run->transmissions < MAX_TRANSMISSIONS) {
    run->gap_cycles = half_etus(run, 2 * REPETITION_ETU);
    begin_output(card, TESTCARD_SENDING);
  } else {
    rest(run, TESTCARD_SILENT);
  }
}

static void pull_edge(testcard *card) {
  testcard_run *run = &card->run;
  run->pulls_low = !run->pulls_low;
  if (run->pulls_low) {
    run->start_cycle = card->cycle;
    drive_from(card, card->cycle + card->program.steps[run->step].value);
  } else {
    run->gap_cycles = card->cycle - run->start_cycle + half_etus(run, 2ULL * run->guard_etu);
    finish_step(card);
  }
}

static void be_surprised(testcard *card, uint16_t got, const testcard_step *step) {
  if (!card->surprise.happened) {
    card->surprise = (testcard_surprise){true, card->run.start_cycle, got, step};
  }
  rest(&card->run, TESTCARD_SILENT);
}

static void hear(testcard *card, uint16_t byte) {
  testcard_run *run = &card->run;
  run->gap_cycles = half_etus(run, 2 * (run->t1 ? T1_TURNAROUND_ETU : TURNAROUND_ETU));
  if (run->step != TESTCARD_NOT_FOUND) {
    const testcard_step *step = &card->program.steps[run->step];
    if (step->value == TESTCARD_ANY_BYTE || step->value == byte) {
      finish_step(card);
    } else {
      be_surprised(card, byte, step);
    }
    return;
  }
  run->heard[run->heard_count++] = byte;
  const size_t rule = testcard_find_rule(&card->program, run->heard, run->heard_count);
  if (rule == TESTCARD_NOT_FOUND) {
    be_surprised(card, byte, NULL);
  } else if (rule == TESTCARD_NOT_YET) {
    rest(run, TESTCARD_LISTENING);
  } else {
    run->heard_count = 0;
    run->step = rule;
    proceed(card);
  }
}

// Bits 0 to 9 are sampled in their middles. A refusal then lasts from 10.5 to 12 etu.
static void receive_edge(testcard *card) {
  testcard_run *run = &card->run;
  if (run->bit >= FRAME_BITS) {
    run->pulls_low = !run->pulls_low;
    drive_from(card, run->start_cycle + half_etus(run, 24));
    if (!run->pulls_low) {
      rest(run, TESTCARD_LISTENING);
    }
    return;
  }
  run->levels |= (unsigned)card->contacts.io << run->bit++;
  if (run->bit < FRAME_BITS) {
    run->due_cycle = run->start_cycle + half_etus(run, 2ULL * run->bit + 1);
  } else if (!run->t1 && (run->refusals > 0 || byte_of(run) == TESTCARD_ANY_BYTE)) {
    run->refusals -= run->refusals > 0;
    drive_from(card, run->start_cycle + half_etus(run, 21));
  } else {
    hear(card, byte_of(run));
  }
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  testcard *card = self;
  testcard_run *run = &card->run;
  if (run->phase == TESTCARD_LISTENING && card->was_high && !card->contacts.io) {
    run->phase = TESTCARD_RECEIVING;
    run->start_cycle = card->cycle;
    run->due_cycle = card->cycle + half_etus(run, 1);
    run->bit = 0;
    run->levels = 0;
  }
  const uint64_t until_due = run->due_cycle - card->cycle + 1;
  const uint64_t cycles = until_due < max_cycles ? until_due : max_cycles;
  card->cycle += cycles;
  card->was_high = card->contacts.io;
  if (cycles == until_due) {
    (run->phase == TESTCARD_SENDING   ? send_edge
     : run->phase == TESTCARD_PULLING ? pull_edge
                                      : receive_edge)(card);
  }
  return cycles;
}

static void leave_reset(testcard *card) {
  const unsigned event =
      (card->warm ? TESTCARD_WARM : TESTCARD_COLD) |
      (card->contacts.vcc_mv >= CLASS_A_FROM_MV ? TESTCARD_AT_5V : TESTCARD_AT_3V);
  card->warm = true;
  card->run = (testcard_run){.step = testcard_find_reset(&card->program, event),
                             .loop = TESTCARD_NOT_FOUND,
                             .start_cycle = card->cycle,
                             .gap_cycles = ATR_DELAY_CYCLES,
                             .etu = MS_DEFAULT_ETU_CYCLES * TESTCARD_ETU_UNIT,
                             .guard_etu = GUARD_ETU};
  if (card->run.step == TESTCARD_NOT_FOUND) {
    rest(&card->run, TESTCARD_SILENT);
  } else {
    proceed(card);
  }
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  testcard *card = self;
  card->contacts = *contacts;
  card->warm = card->warm && contacts->vcc_mv != 0;
  if (contacts->vcc_mv == 0 || !contacts->rst) {
    rest(&card->run, TESTCARD_IN_RESET);
    card->run.pulls_low = false;
  } else if (card->run.phase == TESTCARD_IN_RESET) {
    leave_reset(card);
  }
}

static bool io_drive(const void *self) {
  const testcard *card = self;
  return !card->run.pulls_low && !(card->shorted && card->contacts.vcc_mv != 0);
}

void testcard_init(testcard *card, testcard_program program) {
  *card = (testcard){.program = program,
                     .cycle = 1,
                     .shorted = testcard_is_shorted(&program),
                     .run = {.step = TESTCARD_NOT_FOUND, .due_cycle = NEVER}};
}

ms_card testcard_card(testcard *card) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  return (ms_card){&ops, card};
}

bool testcard_is_idle(const testcard *card) {
  return testcard_section_ends(&card->program, card->run.step) && card->run.heard_count == 0;
}
