#include "memosim/bench/memo/tear/scenarios.h"

#define PRESENT(counter, code) \
  { DATASHEET_VERIFY, counter, code, DATASHEET_OK }
#define GUESS(counter, code) \
  { DATASHEET_VERIFY, counter, code, DATASHEET_WRONG_CODE }
#define UPDATE(address, word) \
  { DATASHEET_UPDATE, address, word, DATASHEET_OK }
#define CODE_0 PRESENT(DATASHEET_COUNTER_0, DATASHEET_SAMPLE_CODE_0)
#define CODE_1 PRESENT(DATASHEET_COUNTER_1, DATASHEET_SAMPLE_CODE_1)
#define CODE_2 PRESENT(DATASHEET_COUNTER_2, DATASHEET_SAMPLE_CODE_2)

// Old, new and stale backup words all differ, under every torn pattern, so no mixture passes for
// a whole value. Each CTC carries, so a torn increment shows.
// clang-format off
#define IN_USER_MODE {DATASHEET_MODE_WORD, DATASHEET_USER_BITS}
#define PURSE(at, ctc) {at, ctc}, {(at) + 1, 0x00030003}, \
  {(at) + 4, 0x1357F00F}, {(at) + 5, 0x0C0C0C0C}, {(at) + 6, 0x9BDF0FF0}, {(at) + 7, 0x30303030}

const scenario SCENARIO_TABLE[SCENARIOS] = {
  [SCENARIO_BALANCE_1] = {"balance-1", "Update of balance 1", KIND_BALANCE, true, DATASHEET_PURSE_1,
    {IN_USER_MODE, PURSE(DATASHEET_PURSE_1, 0x0001FFFF)},
    {CODE_1}, {UPDATE(0x0C, 0xECA86C39), UPDATE(0x0E, 0x6420C396)}},
  [SCENARIO_BALANCE_2] = {"balance-2", "Update of balance 2, through its backups' addresses",
    KIND_BALANCE, false, DATASHEET_PURSE_2, {IN_USER_MODE, PURSE(DATASHEET_PURSE_2, 0xBFFFFFFF)},
    {CODE_2}, {UPDATE(0x25, 0xECA86C39), UPDATE(0x27, 0x6420C396)}},
  [SCENARIO_BALANCE_AGAIN] = {"balance-again", "Update of balance 1, with its first word twice",
    KIND_BALANCE, false, DATASHEET_PURSE_1, {IN_USER_MODE, PURSE(DATASHEET_PURSE_1, 0x0001FFFE)},
    {CODE_1}, {UPDATE(0x0C, 0x7E7E7E7E), UPDATE(0x0C, 0xECA86C39), UPDATE(0x0E, 0x6420C396)}},
  [SCENARIO_BOTH_1] = {"both-open-1", "Update of balance 1, while balance 2 is half written",
    KIND_BALANCE, false, DATASHEET_PURSE_1, {IN_USER_MODE, PURSE(DATASHEET_PURSE_1, 0x1FFFF), PURSE(DATASHEET_PURSE_2, 0xFF)},
    {CODE_1, CODE_2, UPDATE(0x24, 0x7E7E7E7E)}, {UPDATE(0x0C, 0xECA86C39), UPDATE(0x0E, 0x6420C396)}},
  [SCENARIO_BOTH_2] = {"both-open-2", "Update of balance 2, while balance 1 is half written",
    KIND_BALANCE, true, DATASHEET_PURSE_2, {IN_USER_MODE, PURSE(DATASHEET_PURSE_1, 0xFF), PURSE(DATASHEET_PURSE_2, 0x1FFFF)},
    {CODE_1, CODE_2, UPDATE(0x0C, 0x7E7E7E7E)}, {UPDATE(0x24, 0xECA86C39), UPDATE(0x26, 0x6420C396)}},
  [SCENARIO_WRONG_CODE] = {"wrong-code", "A wrong CSC 1, one attempt being spent", KIND_WRONG_CODE,
    true, 0x39, {IN_USER_MODE, {0x39, 0x80000000}}, {{0}}, {GUESS(DATASHEET_COUNTER_1, 0x11111110)}},
  [SCENARIO_RIGHT_CODE] = {"right-code", "The right CSC 1, one attempt being spent",
    KIND_RIGHT_CODE, true, 0x39, {IN_USER_MODE, {0x39, 0x80000000}}, {{0}}, {CODE_1}},
  [SCENARIO_WRONG_FIRST] = {"wrong-first", "A wrong CSC 0 in issuer mode, no attempt being spent",
    KIND_WRONG_CODE, false, 0x07, {{0}}, {{0}}, {GUESS(DATASHEET_COUNTER_0, 0x55555555)}},
  [SCENARIO_RIGHT_FIRST] = {"right-first", "The right CSC 0 in issuer mode, no attempt being spent",
    KIND_RIGHT_CODE, false, 0x07, {{0}}, {{0}}, {CODE_0}},
  [SCENARIO_WRONG_LAST] = {"wrong-last", "A wrong CSC 2, on the last attempt", KIND_WRONG_CODE,
    true, 0x3B, {IN_USER_MODE, {0x3B, 0xE0000000}}, {{0}}, {GUESS(DATASHEET_COUNTER_2, 0xA2222222)}},
  [SCENARIO_RIGHT_LAST] = {"right-last", "The right CSC 2, on the last attempt", KIND_RIGHT_CODE,
    true, 0x3B, {IN_USER_MODE, {0x3B, 0xE0000000}}, {{0}}, {CODE_2}},
  [SCENARIO_USER_WORD] = {"user-word", "Update of word 10", KIND_PLAIN, true, 0x10,
    {IN_USER_MODE, {0x10, 0x1357F00F}}, {CODE_1}, {UPDATE(0x10, 0xECA86C39)}},
  [SCENARIO_MODE_WORD] = {"mode-word", "The change to user mode", KIND_PLAIN, true, DATASHEET_MODE_WORD,
    {{0}}, {CODE_0}, {UPDATE(DATASHEET_MODE_WORD, DATASHEET_USER_BITS)}},
  [SCENARIO_CODE_WORD] = {"code-word", "Update of CSC 1", KIND_PLAIN, true, 0x38,
    {IN_USER_MODE}, {CODE_1}, {UPDATE(0x38, 0xECA86C39)}},
  [SCENARIO_ACCESS_WORD] = {"access-word", "Update of the data beside the access conditions",
    KIND_PLAIN, true, 0x05, {IN_USER_MODE, {0x05, 0xFF000001}},
    {CODE_0}, {UPDATE(0x05, 0xFF000002)}},
  [SCENARIO_EMULATION] = {"emulation", "Update of balance 1 in emulation, then personalisation",
    KIND_EMULATION, false, DATASHEET_PURSE_1, {PURSE(DATASHEET_PURSE_1, 0x0001FFFF)},
    {CODE_0, PRESENT(DATASHEET_EMULATE_P2, 0), CODE_1}, {UPDATE(0x0C, 0xECA86C39), UPDATE(0x0E, 0x6420C396)}},
};

const fixture_command PERSONALISATION[] = {
  CODE_0, UPDATE(0x0C, 100), UPDATE(0x0E, 0), UPDATE(DATASHEET_MODE_WORD, DATASHEET_USER_BITS), {0}};

const tear_rule_text TEAR_RULE_TABLE[TEAR_RULES] = {
  [TEAR_COMPLETES] = {"completes", "datasheet", "Uncut, each transaction gets its status bytes"},
  [TEAR_BALANCE_WHOLE] = {"balance-whole", "datasheet", "A balance is wholly old or wholly new"},
  [TEAR_ACKNOWLEDGED] = {"acknowledged", "datasheet", "What the card acknowledged is never lost"},
  [TEAR_CTC_KEPT] = {"ctc-kept", "datasheet", "A CTC loses no finished transaction, and never jumps"},
  [TEAR_CTC_COUNTS] = {"ctc-counts", "datasheet", "A new balance comes with a counted CTC"},
  [TEAR_FLAGS_CLOSED] = {"flags-closed", "datasheet", "The restore leaves every flag idle"},
  [TEAR_NO_FREE_GUESS] = {"no-free-guess", "tearing safety",
    "No cut tells a right code from a wrong for free"},
  [TEAR_ATTEMPTS_KEPT] = {"attempts-kept", "tearing safety",
    "A cut wrong code gives no attempt back"},
  [TEAR_OTHERS_KEPT] = {"others-kept", "tearing safety", "No word outside the transaction changes"},
  [TEAR_READS_BACK] = {"reads-back", "datasheet", "After the restore, Read gives the stored words"},
};
// clang-format on

unsigned scenario_other_purse(const scenario *s) {
  const fixture_command *last = &s->prelude[SCENARIO_MAX_COMMANDS - 1];
  return last->ins == DATASHEET_UPDATE ? last->address - (unsigned)PURSE_A1 : 0;
}

bool scenario_may_be_denied(const scenario *s) {
  return scenario_other_purse(s) != 0 || s == &SCENARIO_TABLE[SCENARIO_BALANCE_AGAIN];
}

static bool is_torn(uint32_t before, uint32_t intended, uint32_t after) {
  return after != before && after != intended;
}

static bool blocks_card(uint32_t before, uint32_t intended, uint32_t after) {
  return is_torn(before, intended, after) && (after >> 30 == 0 || after >> 30 == 3);
}

static bool kills_code(uint32_t before, uint32_t intended, uint32_t after) {
  const uint32_t low_bits = after & 0x7FFFFFFF;
  return is_torn(before, intended, after) && (low_bits == 0 || low_bits == 0x7FFFFFFF);
}

static bool opens_access(uint32_t before, uint32_t intended, uint32_t after) {
  return (before & intended & ~after) >> 24 != 0;
}

static bool costs_attempt(uint32_t before, uint32_t intended, uint32_t after) {
  return after != intended && __builtin_popcount(after) > __builtin_popcount(before);
}

// Attempts fill the counter from its top bit down.
static bool leaves_gap(uint32_t before, uint32_t intended, uint32_t after) {
  return is_torn(before, intended, after) && (~after & (~after + 1)) != 0;
}

static bool is_overwritten(uint32_t before, uint32_t intended, uint32_t after) {
  (void)before;
  return after != intended;
}

// clang-format off
const hazard HAZARD_TABLE[HAZARDS] = {
  [HAZARD_TORN_WORD] = {"torn-word", "A word without backup is neither old nor new",
    SCENARIO_USER_WORD, is_torn},
  [HAZARD_BLOCKED_CARD] = {"blocked-card", "The mode bits block the card",
    SCENARIO_MODE_WORD, blocks_card},
  [HAZARD_DEAD_CODE] = {"dead-code", "A code is left at a forbidden value",
    SCENARIO_CODE_WORD, kills_code},
  [HAZARD_OPEN_ACCESS] = {"open-access", "Access conditions are cleared",
    SCENARIO_ACCESS_WORD, opens_access},
  [HAZARD_LOST_ATTEMPT] = {"lost-attempt", "The right code costs an attempt",
    SCENARIO_RIGHT_CODE, costs_attempt},
  [HAZARD_LOST_LAST_ATTEMPT] = {"lost-last-attempt", "The right code blocks itself",
    SCENARIO_RIGHT_LAST, costs_attempt},
  [HAZARD_ODD_COUNTER] = {"odd-counter", "A counter's bits are out of order",
    SCENARIO_RIGHT_LAST, leaves_gap},
  [HAZARD_STALE_FLAG] = {"stale-flag", "An open flag undoes the personalised balance",
    SCENARIO_EMULATION, is_overwritten},
};
// clang-format on
