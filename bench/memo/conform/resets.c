// Resets, the ATR and a stopped clock.
#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

enum { STOP_PERIODS = 100000 };

// What the line is busy with when a reset comes.
enum { SENDING, RECEIVING, REFUSING, ACTIVITIES };
static const char *const ACTIVITY_NAMES[] = {"sends", "receives", "refuses"};

// Presents every code, and stops at the start of the activity. Returns its first cycle.
static uint32_t begin_activity(experiment *e, unsigned activity) {
  fixture *b = e->fixture;
  experiment_start_as_issuer(e);
  fixture_exchange(b, EXPERIMENT_PRESENT_CODE_1);
  fixture_exchange(b, EXPERIMENT_PRESENT_CODE_2);
  if (activity == SENDING) {
    fixture_begin(b, EXPERIMENT_READ_USER_WORD, 0);
    fixture_do(b, (tester_step){TESTER_START, .to = fixture_patience_cycles(b)});
    return 0;
  }
  fixture_send(b, 0x80, (tester_flaws){.parity = activity == REFUSING});
  if (activity == REFUSING) {
    return 10 * e->etu + 1;
  }
  const uint32_t start = b->now.gap_cycles;
  fixture_do(b, (tester_step){TESTER_PULL, .from = start, .to = start + e->etu - 1});
  return start + e->etu;
}

// A card that has started afresh: at standard speed, with no header begun and no code presented.
// Returns what it was waiting for last.
static const char *expect_fresh_card(experiment *e) {
  static const struct {
    uint8_t address;
    const char *wanted;
  } codes[] = {{DATASHEET_CODE_0, "a Read of CSC 0 must be denied"},
               {DATASHEET_CODE_1, "a Read of CSC 1 must be denied"},
               {DATASHEET_CODE_2, "a Read of CSC 2 must be denied"}};
  const char *wanted = "the ATR must come";
  fixture_receive_atr(e->fixture);
  for (size_t i = 0; i < sizeof codes / sizeof *codes && !e->fixture->now.failed; i++) {
    fixture_exchange(e->fixture,
                     (fixture_command){DATASHEET_READ, codes[i].address, 0, DATASHEET_DENIED});
    wanted = codes[i].wanted;
  }
  return wanted;
}

static uint32_t activity_cycles(const experiment *e, unsigned activity) {
  return (activity == REFUSING ? 2 : 12) * e->etu;
}

typedef struct reset {
  uint32_t cycle;
  bool is_cold;
} reset;

static void try_reset(experiment *e, const void *arguments) {
  const reset *own = arguments;
  fixture *b = e->fixture;
  experiment_rewind(e);
  fixture_do(b, (tester_step){TESTER_WAIT, .to = own->cycle});
  if (own->is_cold) {
    fixture_power(b);
  } else {
    fixture_do(b, (tester_step){.action = TESTER_RESET});
  }
  const char *kind = own->is_cold ? "cold" : "warm";
  experiment_note(e, RULE_RESET_RELEASE, b->reading.value);
  experiment_judge(e, RULE_RESET_RELEASE, "a %s reset while the card %s", kind,
                   ACTIVITY_NAMES[e->part]);
  b->now.failed = false;  // a late release need not keep it from starting afresh
  const char *wanted = expect_fresh_card(e);
  experiment_judge(e, RULE_RESET_CLEARS, "after a %s reset while the card %s, %s", kind,
                   ACTIVITY_NAMES[e->part], wanted);
}

static void sweep_reset(experiment *e) {
  const uint32_t first = begin_activity(e, e->part);
  const uint32_t length = activity_cycles(e, e->part);
  if (!experiment_mark(e)) {
    return;
  }
  for (uint32_t cycle = 1; cycle < length; cycle += e->quick ? length / 2 : e->etu / 2 - 1) {
    for (int cold = 0; cold <= 1; cold++) {
      EXPERIMENT_TRY(e, try_reset, (reset){first + cycle, cold != 0});
    }
  }
}
const experiment_spec reset_sweep = {sweep_reset, ACTIVITIES, ACTIVITIES};

static void reset_unclocked(experiment *e) {
  const uint32_t first = begin_activity(e, e->part);
  if (experiment_ready(e)) {
    fixture_do(e->fixture, (tester_step){TESTER_WAIT, .to = first + e->etu + e->etu / 4});
    fixture_do(e->fixture, (tester_step){TESTER_STOP, TESTER_PULSE_RST, .to = STOP_PERIODS});
    expect_fresh_card(e);
    experiment_judge(e, RULE_RESET_NO_CLOCK, "RST low with no clock, while the card %s",
                     ACTIVITY_NAMES[e->part]);
  }
}
const experiment_spec reset_without_clock = {reset_unclocked, ACTIVITIES, 1};

static void stop_at(experiment *e, uint32_t cycle) {
  fixture_do(e->fixture, (tester_step){TESTER_WAIT, .to = cycle});
  fixture_do(e->fixture, (tester_step){TESTER_STOP, TESTER_PULSE_IO, .to = STOP_PERIODS});
}

// A Verify with the clock stopped at this cycle of each character that can have it: inside the
// tester's, and in the guard time of either side's. Then inside one of the card's.
static void stop_all_through(experiment *e, uint32_t cycle) {
  static const uint8_t bytes[] = {
      0x00, DATASHEET_VERIFY, 0x00, DATASHEET_COUNTER_1, 4, 0x11, 0x11, 0x11, 0x11};
  fixture *b = e->fixture;
  const bool inside = cycle < 10 * e->etu;
  for (size_t i = 0; i < sizeof bytes; i++) {
    fixture_send(b, bytes[i], (tester_flaws){.stop = inside, .stop_cycle = cycle});
    stop_at(e, cycle);
    if (i + 1 == FIXTURE_HEADER_BYTES) {
      fixture_receive(b, DATASHEET_VERIFY);
      stop_at(e, cycle);
    }
  }
  fixture_receive(b, DATASHEET_OK >> 8);
  stop_at(e, cycle);
  fixture_do(b, (tester_step){TESTER_START, .to = fixture_patience_cycles(b)});
  stop_at(e, cycle % (9 * e->etu));
  fixture_do(b, (tester_step){TESTER_EDGE, 1, .from = 9 * e->etu + e->etu / 2,
                              .to = 10 * e->etu + e->etu / 4});
  fixture_do(b, (tester_step){TESTER_IDLE, .to = 16 * e->etu});
}

static void try_clock_stop(experiment *e, const void *arguments) {
  const uint32_t cycle = *(const uint32_t *)arguments;
  experiment_rewind(e);
  stop_all_through(e, cycle);
  experiment_judge(e, RULE_CLOCK_STOP, "the clock stopped at cycle %u of each character", cycle);
}

static void sweep_clock_stop(experiment *e) {
  experiment_start(e);
  if (!experiment_mark(e)) {
    return;
  }
  const uint32_t step = e->quick ? 4 * e->etu : (e->etu + 7) / 8;
  for (uint32_t cycle = e->etu / 2; cycle <= 12 * e->etu + e->etu / 2; cycle += step) {
    EXPERIMENT_TRY(e, try_clock_stop, cycle);
  }
}
const experiment_spec clock_stop = {sweep_clock_stop, 1, 1};

// A card in user mode with both balances open, which its restore must not keep from answering.
static void time_atr_with_restore(experiment *e, rule_id id) {
  experiment_renew(e);
  fixture_set_word(e->fixture, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
  experiment_start(e);
  experiment_open_balances(e);
  if (id == RULE_ATR_COLD) {
    fixture_power(e->fixture);
  } else {
    fixture_do(e->fixture, (tester_step){.action = TESTER_RESET});
  }
  experiment_time(e, id, (tester_step){.action = TESTER_START}, "a reset with two balances open");
}

// In rapid mode this times the ATR of a card that was rapid until its reset.
static void time_atr(experiment *e) {
  const tester_step start = {.action = TESTER_START};
  for (int exact = 0; exact <= !e->fixture->by_datasheet; exact++) {
    experiment_renew(e);
    fixture_power(e->fixture);
    if (e->speed == SPEED_STANDARD) {
      experiment_time(e, exact != 0 ? RULE_ATR_DELAY : RULE_ATR_COLD, start, "a cold reset");
    }
    experiment_renew(e);
    experiment_start(e);
    fixture_do(e->fixture, (tester_step){.action = TESTER_RESET});
    experiment_time(e, exact != 0 ? RULE_ATR_DELAY : RULE_ATR_WARM, start, "a warm reset");
  }
  if (e->speed == SPEED_STANDARD) {
    time_atr_with_restore(e, RULE_ATR_COLD);
    time_atr_with_restore(e, RULE_ATR_WARM);
  }
}
const experiment_spec atr_delay = {time_atr, 1, 1};

static void read_atr(experiment *e) {
  fixture *b = e->fixture;
  const int32_t version = b->dut.profile != NULL ? (int32_t)b->dut.profile->atr_version : 0x01;
  const int32_t atr[] = {0x3B, 0x02, 0x53, b->by_datasheet ? TESTER_ANY_BYTE : version};
  for (int warm = 0; warm <= 1 && !b->now.failed; warm++) {
    if (warm != 0) {
      fixture_do(b, (tester_step){.action = TESTER_RESET});
    } else {
      fixture_power(b);
    }
    for (size_t i = 0; i < sizeof atr / sizeof *atr; i++) {
      fixture_receive(b, atr[i]);
    }
    fixture_do(b, (tester_step){TESTER_IDLE, .to = 100 * e->etu});
    experiment_judge(e, RULE_ATR_BYTES, "a %s reset", warm != 0 ? "warm" : "cold");
  }
}
const experiment_spec atr_bytes = {read_atr, 1, 1};
