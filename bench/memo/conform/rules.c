#include "memosim/bench/memo/conform/rules.h"

#include <stddef.h>

#include "memosim/bench/memo/conform/specs.h"

#define EXACTLY(source, value) \
  { SOURCE_##source, value, value }
#define AT_LEAST(source, value) \
  { SOURCE_##source, value, RULE_NO_MAX }
#define WITHIN(source, min, max) \
  { SOURCE_##source, min, max }
#define AT_MOST(source, value) WITHIN(source, 0, value)
#define NEVER(source) EXACTLY(source, 0)
#define NO_LIMIT EXACTLY(NONE, 0)

enum {
  ETU = 372,
  TOLERANCE = ETU / 5,        // 0.2 etu, in whole cycles
  WAITING_TIME = 9600 * ETU,  // 960 x WI x Fi, which no change of speed alters
};

const char *const SPEED_NAMES[SPEEDS] = {"standard", "rapid"};

// clang-format off
const rule RULE_TABLE[RULES] = {
  [RULE_SAMPLE_1] = {"sample-1", "First sample of each received bit", "cycles",
    &glitch_sweep, {EXACTLY(DATASHEET, 136), EXACTLY(RULING, 3)}},
  [RULE_SAMPLE_2] = {"sample-2", "Second sample of each received bit", "cycles",
    &glitch_sweep, {EXACTLY(DATASHEET, 184), EXACTLY(RULING, 4)}},
  [RULE_SAMPLE_3] = {"sample-3", "Third sample of each received bit", "cycles",
    &glitch_sweep, {EXACTLY(DATASHEET, 264), EXACTLY(RULING, 5)}},
  [RULE_SAMPLE_COUNT] = {"sample-count", "Cycles of each bit at which a glitch is refused", "cycles",
    &sample_count, {NO_LIMIT, AT_LEAST(DATASHEET, 3)}},
  [RULE_EDGE_EARLY] = {"edge-early", "How early any one edge may come", "cycles",
    &skew_sweep, {AT_LEAST(DATASHEET, TOLERANCE), AT_LEAST(DATASHEET, 0)}},
  [RULE_EDGE_LATE] = {"edge-late", "How late any one edge may come", "cycles",
    &skew_sweep, {AT_LEAST(DATASHEET, TOLERANCE), AT_LEAST(DATASHEET, 0)}},
  [RULE_SUM_SHORT] = {"sum-short", "How much too short the ten bits may be together", "cycles",
    &stretch_sweep, {AT_LEAST(DATASHEET, TOLERANCE), AT_LEAST(DATASHEET, 0)}},
  [RULE_SUM_LONG] = {"sum-long", "How much too long the ten bits may be together", "cycles",
    &stretch_sweep, {AT_LEAST(DATASHEET, TOLERANCE), AT_LEAST(DATASHEET, 0)}},
  // ISO 7816-3 allows a rise of 1 us: 5 cycles of the fastest clock.
  [RULE_RISE_TIME] = {"rise-time", "Slowest rise of I/O that keeps the tolerance of the sum",
    "cycles", &rise_sweep, {AT_LEAST(ISO, 5), AT_LEAST(DATASHEET, 0)}},
  [RULE_PARITY] = {"parity", "A byte is refused if and only if its parity is wrong", NULL,
    &parity_sweep, {NEVER(DATASHEET), NEVER(DATASHEET)}},
  [RULE_FALSE_START] = {"false-start", "A start bit that samples high is refused", NULL,
    &false_start, {NEVER(RULING), NEVER(RULING)}},
  [RULE_REFUSAL_START] = {"refusal-start", "First low cycle of the card's refusal (10.5 etu)",
    "cycles", &refusal_pulse, {EXACTLY(DATASHEET, 3906), EXACTLY(DATASHEET, 89)}},
  [RULE_REFUSAL_END] = {"refusal-end", "First high cycle after it (11.5 etu)", "cycles",
    &refusal_pulse, {EXACTLY(DATASHEET, 4278), EXACTLY(DATASHEET, 97)}},
  [RULE_REFUSAL_COUNT] = {"refusal-count", "The card refuses 300 times running, and then accepts",
    NULL, &endless_refusal, {NEVER(RULING), NEVER(RULING)}},
  [RULE_REFUSAL_CLEARS] = {"refusal-clears", "The repeat of a refused character is accepted", NULL,
    &after_refusal, {NEVER(DATASHEET), NEVER(DATASHEET)}},
  [RULE_GAP_RECEIVED] = {"gap-received", "Earliest character after one to the card (12 etu)",
    "cycles", &gap_after_received, {AT_MOST(DATASHEET, 12 * ETU), AT_MOST(DATASHEET, 113)}},
  [RULE_GAP_SENT] = {"gap-sent", "Earliest character after one from the card (12 etu)", "cycles",
    &gap_after_sent, {AT_MOST(DATASHEET, 12 * ETU), AT_MOST(DATASHEET, 111)}},
  [RULE_GAP_LONG] = {"gap-long", "A command is taken with 200 etu between its characters", NULL,
    &long_gaps, {NEVER(DATASHEET), NO_LIMIT}},
  [RULE_LISTEN] = {"listen", "First cycle at which a falling edge is a start bit", "cycles",
    &listening, {EXACTLY(RULING, 4279), EXACTLY(RULING, 98)}},
  [RULE_BIT_LENGTH] = {"bit-length", "Start and data bits from the card", "cycles",
    &bit_lengths, {EXACTLY(DATASHEET, ETU), EXACTLY(DATASHEET, 8)}},
  [RULE_PARITY_LENGTH] = {"parity-length", "Parity bit from the card", "cycles",
    &bit_lengths, {EXACTLY(DATASHEET, ETU), EXACTLY(DATASHEET, 7)}},
  [RULE_WINDOW_FIRST] = {"window-first", "First cycle that alone makes a refusal (10.84 etu)",
    "cycles", &window_sweep, {EXACTLY(RULING, 4033), EXACTLY(RULING, 90)}},
  [RULE_WINDOW_LAST] = {"window-last", "Last such cycle (11.19 etu)", "cycles",
    &window_sweep, {EXACTLY(RULING, 4162), EXACTLY(RULING, 92)}},
  [RULE_REPEAT_SIGNAL] = {"repeat-signal", "An error signal makes the card repeat", NULL,
    &repeat_signal, {NEVER(DATASHEET), NEVER(DATASHEET)}},
  [RULE_REPEAT_DELAY] = {"repeat-delay", "Start of a repeated character", "cycles",
    &repeat_delay, {EXACTLY(RULING, 13 * ETU), EXACTLY(RULING, 111)}},
  [RULE_REPEAT_LIMIT] = {"repeat-limit", "Transmissions of a character that is always refused",
    "times", &repeat_limit, {EXACTLY(RULING, 5), EXACTLY(RULING, 5)}},
  [RULE_SPACING_MIN] = {"spacing-min", "From one of the card's characters to its next (13 etu)",
    "cycles", &spacing, {AT_LEAST(DATASHEET, 13 * ETU), AT_LEAST(DATASHEET, 111)}},
  [RULE_SPACING] = {"spacing", "The same, exactly", "cycles",
    &spacing, {EXACTLY(RULING, 13 * ETU), EXACTLY(RULING, 111)}},
  [RULE_TURNAROUND_MIN] = {"turnaround-min", "From a received character to the reply (16 etu)",
    "cycles", &turnaround, {AT_LEAST(DATASHEET, 16 * ETU), AT_LEAST(RULING, 128)}},
  [RULE_TURNAROUND] = {"turnaround", "The same, exactly, when nothing is written", "cycles",
    &turnaround, {EXACTLY(RULING, 16 * ETU), EXACTLY(RULING, 128)}},
  [RULE_WRITE_REPLY] = {"write-reply", "Reply to a plain Update, at 4096 cycles an operation",
    "cycles", &write_reply,
    {EXACTLY(RULING, 4400 + 2 * (4096 + 64)), EXACTLY(RULING, 120 + 2 * (4096 + 64))}},
  [RULE_WAITING_TIME] = {"waiting-time", "Silences in the longest jobs (9600 etu)",
    "cycles", &waiting_time, {AT_MOST(ISO, WAITING_TIME), AT_MOST(ISO, WAITING_TIME)}},
  [RULE_VERIFY_STORED] = {"verify-stored", "From storing the attempt to any answer to Verify",
    "cycles", &verify_order, {AT_LEAST(RULING, 0), AT_LEAST(RULING, 0)}},
  [RULE_VERIFY_SPREAD] = {"verify-spread", "How the answer's timing varies with the matching bits",
    "cycles", &verify_spread, {EXACTLY(RULING, 0), EXACTLY(RULING, 0)}},
  [RULE_VERIFY_BITS] = {"verify-bits", "A code with any one bit wrong is answered 6300", NULL,
    &verify_bits, {NEVER(DATASHEET), NEVER(DATASHEET)}},
  [RULE_CORRUPT_FLAG] = {"corrupt-flag", "A flag that the chip cannot restore stops its balance",
    NULL, &corrupt_flags, {NEVER(DATASHEET), NO_LIMIT}},
  [RULE_RESET_RELEASE] = {"reset-release", "From RST low in mid-character to the release of I/O",
    "cycles", &reset_sweep, {EXACTLY(RULING, 0), EXACTLY(RULING, 0)}},
  [RULE_RESET_CLEARS] = {"reset-clears", "A reset in mid-character clears link, speed and rights",
    NULL, &reset_sweep, {NEVER(RULING), NEVER(RULING)}},
  [RULE_RESET_NO_CLOCK] = {"reset-no-clock", "RST resets the chip while the clock is stopped", NULL,
    &reset_without_clock, {NEVER(RULING), NEVER(RULING)}},
  [RULE_CLOCK_STOP] = {"clock-stop", "The clock may stop all through a Verify, while I/O pulses",
    NULL, &clock_stop, {NEVER(RULING), NEVER(RULING)}},
  [RULE_ATR_COLD] = {"atr-cold", "Start of the ATR after a cold reset", "cycles",
    &atr_delay, {WITHIN(ISO, 400, 40000), NO_LIMIT}},
  [RULE_ATR_WARM] = {"atr-warm", "Start of the ATR after a warm reset", "cycles",
    &atr_delay, {WITHIN(ISO, 400, 40000), WITHIN(ISO, 400, 40000)}},
  [RULE_ATR_DELAY] = {"atr-delay", "The same, exactly, after either reset", "cycles",
    &atr_delay, {EXACTLY(RULING, 1024), EXACTLY(RULING, 1024)}},
  [RULE_ATR_BYTES] = {"atr-bytes", "The ATR is 3B 02 53, the chip's version and no more", NULL,
    &atr_bytes, {NEVER(RULING), NO_LIMIT}},
  [RULE_ATR_REPEAT] = {"atr-repeat", "Transmissions of each refused character of the ATR", "times",
    &atr_repeat, {EXACTLY(RULING, 5), NO_LIMIT}},
  [RULE_SWITCH_REPLY] = {"switch-reply", "The 9000 to INS 40, repeats too, has the old speed", NULL,
    &switch_reply, {NO_LIMIT, NEVER(RULING)}},
  [RULE_SWITCH] = {"switch", "First cycle of its SW2 at which a rapid character counts", "cycles",
    &speed_switch, {NO_LIMIT, EXACTLY(RULING, 4279)}},
};

// What the datasheet and ISO 7816-3 still ask where we have a ruling.
static const rule_limit WIDER_LIMITS[RULES][SPEEDS] = {
  [RULE_REPEAT_DELAY] = {AT_LEAST(DATASHEET, 13 * ETU), AT_LEAST(DATASHEET, 111)},
  [RULE_REPEAT_LIMIT] = {AT_LEAST(ISO, 2), AT_LEAST(ISO, 2)},
  [RULE_TURNAROUND_MIN] = {NO_LIMIT, AT_LEAST(DATASHEET, 113)},  // the received character's length
  [RULE_RESET_RELEASE] = {AT_MOST(ISO, 200), AT_MOST(ISO, 200)},
  [RULE_RESET_CLEARS] = {NEVER(ISO), NEVER(ISO)},
  [RULE_ATR_BYTES] = {NEVER(DATASHEET), NO_LIMIT},
  [RULE_ATR_REPEAT] = {AT_LEAST(ISO, 2), NO_LIMIT},
  [RULE_SWITCH_REPLY] = {NO_LIMIT, NEVER(ISO)},
};
// clang-format on

static uint32_t later(uint32_t a, uint32_t b) {
  return a > b ? a : b;
}

static rule_limit between(uint32_t a, uint32_t b) {
  return (rule_limit)WITHIN(PROFILE, a < b ? a : b, later(a, b));
}

// SOURCE_NONE for a rule that is about no figure.
static rule_limit limit_by_profile(rule_id id, speed at, const memo_figures *profile) {
  const memo_speed_figures *own = &profile->at[at];
  const uint32_t reply_to_write =
      later(own->turnaround,
            own->first_operation + 2 * 4096 + profile->operation_gap + profile->reply_gap);
  const uint32_t listen_refused =
      later(own->listen_received, RULE_TABLE[RULE_REFUSAL_END].limits[at].max + 1);
  const rule_limit repeats = profile->transmissions == MEMO_UNLIMITED_TRANSMISSIONS
                                 ? (rule_limit)AT_LEAST(PROFILE, RULE_MANY_TRANSMISSIONS)
                                 : (rule_limit)EXACTLY(PROFILE, profile->transmissions);
  const rule_limit limits[RULES] = {
      [RULE_SAMPLE_1] = EXACTLY(PROFILE, own->samples[0]),
      [RULE_SAMPLE_2] = EXACTLY(PROFILE, own->samples[1]),
      [RULE_SAMPLE_3] = EXACTLY(PROFILE, own->samples[2]),
      [RULE_LISTEN] = WITHIN(PROFILE, between(own->listen_received, own->listen_sent).min,
                             later(listen_refused, own->listen_sent)),
      [RULE_WINDOW_FIRST] = EXACTLY(PROFILE, own->window_first),
      [RULE_WINDOW_LAST] = EXACTLY(PROFILE, own->window_last),
      [RULE_REPEAT_DELAY] = EXACTLY(PROFILE, own->repeat),
      [RULE_REPEAT_LIMIT] = repeats,
      [RULE_SPACING] = EXACTLY(PROFILE, own->spacing),
      [RULE_TURNAROUND_MIN] = AT_LEAST(PROFILE, own->turnaround),
      [RULE_TURNAROUND] = between(own->turnaround, later(own->turnaround, own->first_operation)),
      [RULE_WRITE_REPLY] = EXACTLY(PROFILE, reply_to_write),
      [RULE_ATR_DELAY] = EXACTLY(PROFILE, profile->atr_delay),
      [RULE_ATR_BYTES] = NEVER(PROFILE),
      [RULE_ATR_REPEAT] = repeats,
      [RULE_SWITCH] = EXACTLY(PROFILE, profile->speed_switch),
  };
  return limits[id];
}

rule_limit rule_limit_at(rule_id id, speed at, bool by_datasheet, const memo_figures *profile) {
  const rule_limit limit = RULE_TABLE[id].limits[at];
  if (limit.source != SOURCE_RULING) {
    return limit;
  }
  if (by_datasheet) {
    return WIDER_LIMITS[id][at];
  }
  const rule_limit own = profile != NULL ? limit_by_profile(id, at, profile) : limit;
  return own.source != SOURCE_NONE ? own : limit;
}

const char *rule_conditions_flaw(uint32_t clock_hz, uint32_t vcc_mv) {
  if (clock_hz < 1000000 || clock_hz > 5000000) {
    return "the clock must be 1 to 5 MHz";
  }
  return (vcc_mv >= 2700 && vcc_mv <= 3300) || (vcc_mv >= 4500 && vcc_mv <= 5500)
             ? NULL
             : "the supply must be 3 V or 5 V, within 10 %";
}
