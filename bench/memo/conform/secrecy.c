// What the contacts give away about a code while it is presented.
#include <stdlib.h>

#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

typedef struct code {
  uint8_t counter;  // the word after the code
  uint32_t value;
} code;

static const code CODES[] = {{DATASHEET_COUNTER_1, DATASHEET_SAMPLE_CODE_1},
                             {DATASHEET_COUNTER_0, DATASHEET_SAMPLE_CODE_0},
                             {DATASHEET_COUNTER_2, DATASHEET_SAMPLE_CODE_2}};
enum { CODE_COUNT = sizeof CODES / sizeof *CODES, CODE_BITS = 32, ANSWER_BYTES = 3 };

static void send_guess(experiment *e, uint32_t guess) {
  experiment_rewind(e);
  fixture_begin(e->fixture, (fixture_command){DATASHEET_VERIFY, CODES[e->part].counter, guess, 0},
                DATASHEET_WORD_BYTES);
}

// Cuts Vcc at this cycle of a wrong guess's last character, and reads the counter's top byte.
static uint8_t counter_after_cut(experiment *e, uint32_t cycle, int32_t expected) {
  fixture *b = e->fixture;
  send_guess(e, ~CODES[e->part].value);
  fixture_do(b, (tester_step){TESTER_WAIT, .to = cycle});
  fixture_power(b);
  fixture_receive_atr(b);
  fixture_begin(b, (fixture_command){DATASHEET_READ, CODES[e->part].counter, 0, DATASHEET_OK}, 0);
  for (unsigned i = 1; i < DATASHEET_WORD_BYTES; i++) {
    fixture_receive(b, TESTER_ANY_BYTE);
  }
  return fixture_receive(b, expected);
}

// The first cycle at which a cut no longer saves the attempt; 0 if there is none.
static uint32_t find_stored_cycle(experiment *e) {
  uint32_t free_cycle = 10 * e->etu;
  uint32_t stored_cycle =
      8 * MEMO_EEPROM_DEFAULT_CYCLES + profile_extra_cycles(e->fixture->dut.profile);
  counter_after_cut(e, stored_cycle, 0x80);
  if (!experiment_judge(e, RULE_VERIFY_STORED, "a wrong code must be counted")) {
    return 0;
  }
  while (free_cycle + 1 < stored_cycle) {
    const uint32_t cycle = (free_cycle + stored_cycle) / 2;
    *(counter_after_cut(e, cycle, TESTER_ANY_BYTE) != 0 ? &stored_cycle : &free_cycle) = cycle;
    if (!experiment_ready(e)) {
      return 0;
    }
  }
  return stored_cycle;
}

static void time_verify_order(experiment *e) {
  fixture_set_torn_mask(e->fixture,
                        0);  // the attacker's best case: a cut operation does nothing
  experiment_start(e);
  const uint32_t stored_cycle = experiment_mark(e) ? find_stored_cycle(e) : 0;
  for (int right = 0; stored_cycle != 0 && right <= 1; right++) {
    send_guess(e, right != 0 ? CODES[e->part].value : ~CODES[e->part].value);
    if (!experiment_ready(e)) {
      return;
    }
    fixture_do(e->fixture, (tester_step){TESTER_START, .from = stored_cycle,
                                         .to = stored_cycle + fixture_patience_cycles(e->fixture)});
    if (e->fixture->reading.seen) {
      experiment_note(e, RULE_VERIFY_STORED, e->fixture->reading.value - stored_cycle);
    }
    experiment_judge(
        e, RULE_VERIFY_STORED,
        "a wrong code is not counted before cycle %u, so the answer to a %s one must wait",
        stored_cycle, right != 0 ? "right" : "wrong");
  }
}
const experiment_spec verify_order = {time_verify_order, CODE_COUNT, 1};

// Presents a wrong code. With `timed`, each character of the answer must start as in `starts`;
// without, it fills them in.
static void present(experiment *e, uint32_t guess, bool timed, uint32_t starts[ANSWER_BYTES]) {
  static const uint8_t answer[ANSWER_BYTES] = {DATASHEET_VERIFY, DATASHEET_WRONG_CODE >> 8, 0x00};
  fixture *b = e->fixture;
  experiment_rewind(e);
  fixture_send_header(b, (fixture_command){DATASHEET_VERIFY, CODES[e->part].counter, guess, 0});
  for (unsigned i = 0; i < ANSWER_BYTES && !b->now.failed; i++) {
    for (unsigned byte = 0; i == 1 && byte < DATASHEET_WORD_BYTES; byte++) {
      fixture_send(b, (uint8_t)(guess >> 8 * byte), (tester_flaws){0});
      experiment_expect_no_refusal(e);
    }
    if (!timed) {
      fixture_receive(b, answer[i]);
      starts[i] = (uint32_t)b->reading.value;
    } else if (!b->now.failed) {
      fixture_do(b, (tester_step){TESTER_RECEIVE, answer[i], .from = starts[i], .to = starts[i]});
      if (b->reading.seen) {
        experiment_note(e, RULE_VERIFY_SPREAD, llabs(b->reading.value - starts[i]));
      }
    }
  }
}

typedef struct timed_guess {
  uint32_t errors;
  uint32_t starts[ANSWER_BYTES];
} timed_guess;

static void time_guess(experiment *e, const void *arguments) {
  timed_guess own = *(const timed_guess *)arguments;
  present(e, CODES[e->part].value ^ own.errors, true, own.starts);
  experiment_judge(e, RULE_VERIFY_SPREAD,
                   "a code with %d matching bits must look like one with none",
                   CODE_BITS - __builtin_popcount(own.errors));
}

static void time_verify_spread(experiment *e) {
  const uint32_t value = CODES[e->part].value;
  timed_guess timed = {0};
  experiment_start(e);
  if (!experiment_mark(e) || (present(e, ~value, false, timed.starts), !experiment_ready(e))) {
    return;
  }
  for (unsigned bit = 0; bit < CODE_BITS; bit += e->quick ? 10 : 1) {
    // One wrong bit; and the right ones as a run from either end.
    const uint32_t errors[] = {1U << bit, UINT32_MAX << bit, UINT32_MAX >> bit};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++) {
      timed.errors = errors[i];
      EXPERIMENT_TRY(e, time_guess, timed);
    }
  }
}
const experiment_spec verify_spread = {time_verify_spread, CODE_COUNT, 1};

static void try_wrong_bit(experiment *e, const void *arguments) {
  const unsigned bit = *(const unsigned *)arguments;
  send_guess(e, CODES[e->part].value ^ 1U << bit);
  fixture_receive_status(e->fixture, DATASHEET_WRONG_CODE);
  experiment_judge(e, RULE_VERIFY_BITS, "the code of counter %02X with bit %u wrong",
                   CODES[e->part].counter, bit);
}

static void try_wrong_bits(experiment *e) {
  fixture_set_eeprom_cycles(e->fixture, MEMO_EEPROM_MIN_CYCLES);
  experiment_start(e);
  if (!experiment_mark(e)) {
    return;
  }
  for (unsigned bit = 0; bit < CODE_BITS; bit += e->quick ? 10 : 1) {
    EXPERIMENT_TRY(e, try_wrong_bit, bit);
  }
}
const experiment_spec verify_bits = {try_wrong_bits, CODE_COUNT, 1};
