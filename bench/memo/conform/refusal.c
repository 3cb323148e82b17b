// The card's refusal of a character, which is ISO's error signal, and when it listens again.
#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

enum { ENDLESS_REFUSALS = 300, LISTEN_REACH_CYCLES = 100 };

static const tester_flaws BAD_PARITY = {.parity = true};

static void expect_whole_refusal(experiment *e) {
  experiment_expect_refusal(e);
  fixture_do(e->fixture, (tester_step){TESTER_EDGE, 1, .from = 10 * e->etu, .to = 13 * e->etu});
}

static void try_parity(experiment *e, const void *arguments) {
  const tester_step *step = arguments;
  experiment_rewind(e);
  fixture_send(e->fixture, (uint8_t)step->value, step->flaws);
  (step->flaws.parity ? experiment_expect_refusal : experiment_expect_no_refusal)(e);
  experiment_judge(e, RULE_PARITY, "%02X with %s parity", step->value,
                   step->flaws.parity ? "wrong" : "right");
}

static void sweep_parity(experiment *e) {
  experiment_start(e);
  if (!experiment_mark(e)) {
    return;
  }
  for (int32_t byte = 0; byte <= UINT8_MAX; byte += e->quick ? 15 : 1) {
    EXPERIMENT_TRY(e, try_parity, (tester_step){.value = byte});
    EXPERIMENT_TRY(e, try_parity, (tester_step){.value = byte, .flaws = BAD_PARITY});
  }
}
const experiment_spec parity_sweep = {sweep_parity, 1, 1};

// FF with wrong parity leaves the line high after its start bit, as a glitch on an idle line does.
static void try_false_start(experiment *e) {
  experiment_start(e);
  if (!experiment_mark(e)) {
    return;
  }
  const int32_t skew = 1 - (int32_t)tester_bit_cycle(e->speed == SPEED_RAPID, 1);
  for (int wrong = 0; wrong <= 1; wrong++) {
    experiment_rewind(e);
    fixture_send(e->fixture, 0xFF,
                 (tester_flaws){.parity = wrong != 0, .skew_bit = 1, .skew_cycles = skew});
    experiment_expect_refusal(e);
    experiment_judge(e, RULE_FALSE_START, "FF with %s parity and a start bit of one cycle",
                     wrong != 0 ? "wrong" : "right");
  }
}
const experiment_spec false_start = {try_false_start, 1, 1};

static void time_refusal(experiment *e) {
  const tester_flaws causes[] = {
      BAD_PARITY, {.skew_bit = 1, .skew_cycles = (int32_t)e->etu}};  // the first data bit is lost
  experiment_start(e);
  if (!experiment_mark(e)) {
    return;
  }
  for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
    experiment_rewind(e);
    fixture_send(e->fixture, 0x55, causes[i]);
    experiment_time(e, RULE_REFUSAL_START, (tester_step){TESTER_EDGE, .value = 0},
                    "a bad character");
    experiment_rewind(e);
    fixture_send(e->fixture, 0x55, causes[i]);
    experiment_expect_refusal(e);
    experiment_time(e, RULE_REFUSAL_END, (tester_step){TESTER_EDGE, .value = 1}, "a bad character");
  }
}
const experiment_spec refusal_pulse = {time_refusal, 1, 1};

static void refuse_endlessly(experiment *e) {
  experiment_start(e);
  if (!experiment_ready(e)) {
    return;
  }
  unsigned count = 0;
  for (; count < ENDLESS_REFUSALS && !e->fixture->now.failed; count++) {
    fixture_send(e->fixture, 0x80, BAD_PARITY);
    expect_whole_refusal(e);
  }
  fixture_exchange(e->fixture, EXPERIMENT_READ_USER_WORD);
  experiment_judge(e, RULE_REFUSAL_COUNT, "after %u bad characters", count);
}
const experiment_spec endless_refusal = {refuse_endlessly, 1, 1};

enum { VERIFY_BYTES = FIXTURE_HEADER_BYTES + DATASHEET_WORD_BYTES };

static void send_verify_byte(experiment *e, unsigned index, tester_flaws flaws, bool is_repeat) {
  if (index >= FIXTURE_HEADER_BYTES && !is_repeat) {
    fixture_next_data(e->fixture);
  }
  fixture_send(e->fixture, fixture_command_byte(EXPERIMENT_PRESENT_CODE_1, index), flaws);
}

typedef struct spoiling {
  unsigned index;
  tester_flaws flaws;
} spoiling;

// Goes on with a Verify, whose next character has these flaws. If the card refuses that, it must
// take the repeat. Whether it should have refused is for other rules to say.
static void try_repeat(experiment *e, const void *arguments) {
  const unsigned spoilt = ((const spoiling *)arguments)->index;
  const tester_flaws flaws = ((const spoiling *)arguments)->flaws;
  experiment_rewind(e);
  send_verify_byte(e, spoilt, flaws, false);
  if (!experiment_expect_refusal(e) && (flaws.glitch || spoilt != 0)) {
    return;
  }
  for (unsigned i = spoilt; i < VERIFY_BYTES; i++) {
    send_verify_byte(e, i, (tester_flaws){0}, i == spoilt);
    experiment_expect_no_refusal(e);
  }
  fixture_receive_sw1(e->fixture, DATASHEET_OK, 0);
  experiment_judge(e, RULE_REFUSAL_CLEARS, "character %u of a Verify, repeated after %s",
                   spoilt + 1,
                   !flaws.glitch  ? "wrong parity"
                   : flaws.parity ? "a glitch and wrong parity"
                                  : "a glitch");
}

// On each sample of each bit, or in rapid mode on each cycle; alone, and with wrong parity.
static void try_glitched_repeats(experiment *e, unsigned spoilt) {
  const bool rapid = e->speed == SPEED_RAPID;
  for (unsigned bit = rapid; bit < TESTER_FRAME_BITS; bit += e->quick ? 4 : 1) {
    for (unsigned step = 0; step < (rapid ? e->etu : 3); step++) {
      const uint32_t offset = rapid ? step : experiment_limit(e, RULE_SAMPLE_1 + step).min;
      const uint32_t cycle = tester_bit_cycle(rapid, bit) + offset;
      EXPERIMENT_TRY(e, try_repeat, (spoiling){spoilt, {false, true, .glitch_cycle = cycle}});
      EXPERIMENT_TRY(e, try_repeat, (spoiling){spoilt, {true, true, .glitch_cycle = cycle}});
    }
  }
}

static void sweep_repeats(experiment *e) {
  fixture_set_eeprom_cycles(e->fixture, MEMO_EEPROM_MIN_CYCLES);
  experiment_start(e);
  fixture_open_command(e->fixture, EXPERIMENT_PRESENT_CODE_1);
  for (unsigned i = 0; i < VERIFY_BYTES && experiment_mark(e); i++) {
    EXPERIMENT_TRY(e, try_repeat, (spoiling){i, BAD_PARITY});
    if (i == FIXTURE_HEADER_BYTES || (i == 0 && !e->quick)) {
      try_glitched_repeats(e, i);
    }
    experiment_rewind(e);
    send_verify_byte(e, i, (tester_flaws){0}, false);
  }
}
const experiment_spec after_refusal = {sweep_repeats, 1, 1};

// FF with wrong parity has one falling edge, so the card refuses it if and only if that counted.
static void sweep_listening(experiment *e, rule_id id, uint32_t first, uint32_t limit,
                            const char *after) {
  const uint32_t reach = e->quick ? 2 : LISTEN_REACH_CYCLES;
  if (!experiment_mark(e)) {
    return;
  }
  bool found = false;
  for (uint32_t gap = first + reach > limit ? first : limit - reach; gap <= limit + reach; gap++) {
    experiment_rewind(e);
    fixture_do(e->fixture, (tester_step){TESTER_SEND, 0xFF, gap, .flaws = BAD_PARITY});
    const bool counted =
        gap < limit ? !experiment_expect_no_refusal(e) : experiment_expect_refusal(e);
    if (counted && !found) {
      experiment_note(e, id, gap);
    }
    found |= counted;
    experiment_judge(e, id, "a bad character %u cycles after %s must be %s", gap, after,
                     gap < limit ? "ignored" : "refused");
  }
}

static void find_listening(experiment *e) {
  const memo_figures *profile = e->fixture->dut.profile;
  const uint32_t ruled = experiment_limit(e, RULE_LISTEN).min;
  const uint32_t received = profile != NULL ? profile->at[e->speed].listen_received : ruled;
  const uint32_t sent = profile != NULL ? profile->at[e->speed].listen_sent : ruled;
  experiment_start(e);
  if (e->part == 0) {
    fixture_send(e->fixture, 0x80, (tester_flaws){0});
    sweep_listening(e, RULE_LISTEN, 10 * e->etu + 2, received, "a good one");
  } else if (e->part == 1) {
    fixture_exchange(e->fixture, EXPERIMENT_READ_USER_WORD);
    sweep_listening(e, RULE_LISTEN, experiment_limit(e, RULE_WINDOW_LAST).max + 2, sent,
                    "the card's");
  } else {
    fixture_send(e->fixture, 0x80, BAD_PARITY);
    expect_whole_refusal(e);
    // The line must be high for a cycle before it can fall.
    const uint32_t earliest = experiment_limit(e, RULE_REFUSAL_END).max + 1;
    sweep_listening(e, RULE_LISTEN, (uint32_t)e->fixture->reading.value + 1,
                    received > earliest ? received : earliest, "a refused one");
  }
}
const experiment_spec listening = {find_listening, 3, 3};

static void find_switch(experiment *e) {
  experiment_ask_for_rapid(e);
  fixture_receive_status(e->fixture, DATASHEET_OK);
  fixture_do(e->fixture, (tester_step){TESTER_SPEED, .value = 1});
  sweep_listening(e, RULE_SWITCH, 0, experiment_limit(e, RULE_SWITCH).min, "SW2");
}
const experiment_spec speed_switch = {find_switch, 1, 1};
