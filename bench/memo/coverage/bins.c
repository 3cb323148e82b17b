#include "memosim/bench/memo/coverage/bins.h"

#include <assert.h>
#include <string.h>

// Labels come from a list, a function, or a format for the number.
typedef struct axis {
  unsigned size;
  const char *const *labels;
  const char *(*label_of)(unsigned value);
  const char *format;
} axis;

// clang-format off
#define LABELS(...) \
  {sizeof(const char *[]){__VA_ARGS__} / sizeof(char *), .labels = (const char *const[]){__VA_ARGS__}}
#define NUMBERS(count, text) {count, .format = (text)}

#define MODE LABELS("issuer", "emulated", "user", "blocked")
#define SPEED LABELS("standard", "rapid")
#define PURSE LABELS("1", "2")
#define FLAG(of) LABELS(of "-idle", of "-open", of "-corrupt")
#define STATUS LABELS("9000", "6300", "6581", "6700", "6982", "6B00", "6D00")
#define PHASE LABELS("cla", "ins", "p1", "p2", "p3", "data-in", \
                     "atr", "procedure", "data-out", "sw1", "sw2", "mute")
// clang-format on

// The tables of docs/reference/chip.md. A write is an erase and a program, and so is a flag's
// round.
static const struct {
  const char *names[2];  // of the erase and the program; NULL if there is none
  bin_job job;
  unsigned word;
} TEAR_STEPS[] = {
    {{"write.erase", "write.program"}, JOB_WRITE, 0},
    {{"verify.clear", "verify.count"}, JOB_VERIFY, 0},
    {{"first.erase-ctc-backup", "first.program-ctc-backup"}, JOB_FIRST, PURSE_CTC_BACKUP},
    {{"first.close-ctc", "first.open-ctc"}, JOB_FIRST, PURSE_CTC_FLAG},
    {{"first.erase-ctc", "first.program-ctc"}, JOB_FIRST, PURSE_CTC},
    {{"first.erase-b1", "first.program-b1"}, JOB_FIRST, PURSE_B1},
    {{"first.erase-b2", "first.program-b2"}, JOB_FIRST, PURSE_B2},
    {{NULL, "first.open-balance"}, JOB_FIRST, PURSE_FLAG},
    {{"first.erase-a1", "first.program-a1"}, JOB_FIRST, PURSE_A1},
    {{"second.erase-a2", "second.program-a2"}, JOB_SECOND, PURSE_A2},
    {{"second.close-balance", NULL}, JOB_SECOND, PURSE_FLAG},
    {{"restore.erase-ctc", "restore.program-ctc"}, JOB_RESTORE, PURSE_CTC},
    {{"restore.close-ctc", NULL}, JOB_RESTORE, PURSE_CTC_FLAG},
    {{"restore.erase-a1", "restore.program-a1"}, JOB_RESTORE, PURSE_A1},
    {{"restore.erase-a2", "restore.program-a2"}, JOB_RESTORE, PURSE_A2},
    {{"restore.close-balance", NULL}, JOB_RESTORE, PURSE_FLAG},
};

enum { TEAR_STEP_COUNT = 2 * sizeof TEAR_STEPS / sizeof *TEAR_STEPS };

int bins_tear_step(bin_job job, unsigned word, bool program) {
  for (int row = 0; row < TEAR_STEP_COUNT / 2; row++) {
    if (TEAR_STEPS[row].job == job && TEAR_STEPS[row].word == word) {
      return 2 * row + program;
    }
  }
  return -1;
}

static const char *tear_step_name(unsigned step) {
  return TEAR_STEPS[step / 2].names[step % 2];
}

// Which places of a group can happen. Each gets the group's axes in order.

static bool by_enumeration(const unsigned *at) {
  (void)at;
  return false;
}

// Only issuer mode can be left, and only emulation is entered without a reset.
static bool mode_can_follow(const unsigned *at) {
  return at[0] == MODE_ISSUER || (at[0] == MODE_EMULATED ? at[1] != MODE_EMULATED : at[1] == at[0]);
}

static bool can_verify(const unsigned *at) {
  return at[1] != MODE_BLOCKED && (at[2] == ATTEMPTS_FULL) == (at[3] == OUTCOME_LOCKED);
}

static bool is_user_mode(unsigned mode) {
  return mode == MODE_EMULATED || mode == MODE_USER;
}

static bool purse_is_active(const unsigned *at) {
  return is_user_mode(at[1]);
}

static bool can_restore(const unsigned *at) {
  return is_user_mode(at[0]);
}

// The ATR always goes at the standard speed.
static bool has_phase(unsigned rapid, unsigned phase) {
  return !rapid || phase != TRACKER_ATR;
}

static bool speed_has_phase(const unsigned *at) {
  return has_phase(at[0], at[1]);
}

static bool can_cut(const unsigned *at) {
  return speed_has_phase(at + 1);
}

static bool card_speaks(const unsigned *at) {
  return speed_has_phase(at) && at[1] > TRACKER_DATA_IN && at[1] != TRACKER_MUTE;
}

static bool reader_speaks(const unsigned *at) {
  return at[1] <= TRACKER_DATA_IN;
}

static bool phase_can_follow(const unsigned *at) {
  static const unsigned next[TRACKER_OFF] = {
      [TRACKER_ATR] = 1 << TRACKER_ATR | 1 << TRACKER_CLA,
      [TRACKER_CLA] = 1 << TRACKER_INS,
      [TRACKER_INS] = 1 << TRACKER_P1,
      [TRACKER_P1] = 1 << TRACKER_P2,
      [TRACKER_P2] = 1 << TRACKER_P3,
      [TRACKER_P3] = 1 << TRACKER_PROCEDURE,
      [TRACKER_PROCEDURE] = 1 << TRACKER_DATA_IN | 1 << TRACKER_DATA_OUT | 1 << TRACKER_SW2,
      [TRACKER_DATA_IN] = 1 << TRACKER_DATA_IN | 1 << TRACKER_SW1,
      [TRACKER_DATA_OUT] = 1 << TRACKER_DATA_OUT | 1 << TRACKER_SW1,
      [TRACKER_SW1] = 1 << TRACKER_SW2,
      [TRACKER_SW2] = 1 << TRACKER_CLA,
  };
  return at[2] == TRACKER_MUTE ? card_speaks(at)
                               : speed_has_phase(at) && (next[at[1]] >> at[2] & 1) != 0;
}

// The start bit has no bit before it, and the guard time has no sample.
static bool can_skew(const unsigned *at) {
  return at[1] != 0 && (at[1] < TRACKER_BITS || at[2] <= SKEW_EARLY_LIMIT);
}

static bool is_tear_step(const unsigned *at) {
  return tear_step_name(at[0]) != NULL;
}

static const struct group {
  const char *name;
  bool (*can_happen)(const unsigned *at);  // NULL: all can
  axis axes[BINS_MAX_AXES];
} GROUPS[BINS_GROUP_COUNT] = {
    {"access",
     by_enumeration,
     {LABELS("read", "update"),
      LABELS("issuer", "emulated", "user"),
      {DATASHEET_AREA_COUNT, .label_of = datasheet_area_name},
      LABELS("no-code", "other-code", "own-code"),
      STATUS}},
    {"header",
     by_enumeration,
     {LABELS("read", "update", "verify", "emulate", "rapid", "unknown"), MODE, STATUS}},
    {"word", NULL, {LABELS("read", "update"), NUMBERS(DATASHEET_WORDS, "%02X")}},
    {"mode", mode_can_follow, {MODE, MODE}},
    {"verify",
     can_verify,
     {NUMBERS(DATASHEET_CODES, "csc-%u"), MODE,
      LABELS("0000", "1000", "1100", "1110", "1111", "torn"),
      LABELS("right", "wrong", "unstored", "locked")}},
    {"compare", NULL, {NUMBERS(32, "bit-%u")}},
    {"forbidden",
     NULL,
     {LABELS("00000000", "80000000", "7FFFFFFF", "FFFFFFFF"),
      LABELS("written", "presented", "kept")}},
    {"purse",
     purse_is_active,
     {PURSE, MODE,
      LABELS("first", "first-again", "first-by-backup", "second", "second-by-backup",
             "second-too-early", "second-at-limit", "ctc-full", "ctc-top-bit", "ctc-flag-corrupt",
             "flag-corrupt", "read-while-open")}},
    {"carry", NULL, {NUMBERS(31, "%u")}},
    {"restore", can_restore, {MODE, PURSE, FLAG("ctc"), FLAG("balance")}},
    {"phase", phase_can_follow, {SPEED, PHASE, PHASE}},
    {"refusal", reader_speaks, {SPEED, PHASE, LABELS("parity", "start-bit", "unsteady")}},
    {"sample",
     NULL,
     {SPEED, NUMBERS(TRACKER_BITS, "bit-%u"), LABELS("first", "second", "third"),
      LABELS("before", "on", "after")}},
    {"skew",
     can_skew,
     {SPEED, NUMBERS(TRACKER_BITS + 1, "bit-%u"),
      LABELS("too-early", "earliest", "latest", "too-late")}},
    {"repeat", card_speaks, {SPEED, PHASE, LABELS("1", "2", "3", "4", "5")}},
    {"window", NULL, {SPEED, LABELS("before", "first", "last", "after")}},
    {"listen",
     NULL,
     {SPEED, LABELS("after-reader", "after-card"), LABELS("too-soon", "first", "owing")}},
    {"cut", can_cut, {LABELS("vcc", "rst"), SPEED, PHASE}},
    {"stop", NULL, {SPEED, LABELS("idle", "receiving", "sending", "writing")}},
    {"tear",
     is_tear_step,
     {{TEAR_STEP_COUNT, .label_of = tear_step_name}, LABELS("first", "middle", "last", "after")}},
    {"duration", NULL, {LABELS("shortest", "short", "default", "long", "longest")}},
};

static unsigned size_of(const struct group *g) {
  unsigned size = 1;
  for (unsigned i = 0; i < BINS_MAX_AXES && g->axes[i].size != 0; i++) {
    size *= g->axes[i].size;
  }
  return size;
}

static unsigned first_bin_of(bin_group group) {
  static unsigned firsts[BINS_GROUP_COUNT + 1];
  if (firsts[BINS_GROUP_COUNT] == 0) {
    for (unsigned i = 0; i < BINS_GROUP_COUNT; i++) {
      firsts[i + 1] = firsts[i] + size_of(&GROUPS[i]);
    }
    assert(firsts[BINS_GROUP_COUNT] <= BINS_MAX);
  }
  return firsts[group];
}

static const struct group *locate(unsigned bin, unsigned at[BINS_MAX_AXES]) {
  bin_group group = 0;
  while (bin >= first_bin_of(group + 1)) {
    group++;
  }
  bin -= first_bin_of(group);
  for (unsigned i = BINS_MAX_AXES; i-- > 0;) {
    const unsigned size = GROUPS[group].axes[i].size != 0 ? GROUPS[group].axes[i].size : 1;
    at[i] = bin % size;
    bin /= size;
  }
  return &GROUPS[group];
}

// A place off the axes is what a faulty chip did, and no bin.
void bins_add(bin_set *set, bin_group group, const unsigned place[BINS_MAX_AXES]) {
  const axis *axes = GROUPS[group].axes;
  unsigned bin = 0;
  for (unsigned i = 0; i < BINS_MAX_AXES && axes[i].size != 0; i++) {
    if (place[i] >= axes[i].size) {
      return;
    }
    bin = bin * axes[i].size + place[i];
  }
  bin += first_bin_of(group);
  set->bits[bin / 8] |= (uint8_t)(1U << bin % 8);
}

bool bins_has(const bin_set *set, unsigned bin) {
  return (set->bits[bin / 8] >> bin % 8 & 1) != 0;
}

bin_command bins_command_of(uint8_t ins, uint8_t p2) {
  switch (ins) {
    case DATASHEET_READ:
      return COMMAND_READ;
    case DATASHEET_UPDATE:
      return COMMAND_UPDATE;
    case DATASHEET_VERIFY:
      return p2 == DATASHEET_EMULATE_P2 ? COMMAND_EMULATE : COMMAND_VERIFY;
    default:
      return ins == DATASHEET_RAPID ? COMMAND_RAPID : COMMAND_UNKNOWN;
  }
}

void bins_add_answer(bin_set *set, const datasheet_session *card, uint8_t ins, uint8_t p2,
                     uint16_t status) {
  const bin_command command = bins_command_of(ins, p2);
  unsigned answer = 0;
  while (answer < ANSWER_COUNT && DATASHEET_STATUSES[answer] != status) {
    answer++;
  }
  BINS_ADD(set, BINS_HEADER, command, card->mode, answer);
  if (command <= COMMAND_UPDATE && status != DATASHEET_WRONG_LENGTH && card->mode != MODE_BLOCKED) {
    const unsigned code = datasheet_condition_of(card, p2, command == COMMAND_UPDATE).code;
    const unsigned rights = (card->rights >> code & 1) != 0 ? 2 : card->rights != 0;
    BINS_ADD(set, BINS_ACCESS, command, card->mode, datasheet_area_at(p2), rights, answer);
    BINS_ADD(set, BINS_WORD, command, p2);
  }
}

// A card whose every word is this has dead codes, open flags, or corrupt flags and full counters.
static void add_every_answer(bin_set *goals, const datasheet_session *card) {
  static const uint32_t fillings[] = {0, 1, 0xF0000000};
  static const uint8_t instructions[] = {DATASHEET_READ, DATASHEET_UPDATE, DATASHEET_VERIFY,
                                         DATASHEET_RAPID, 0};
  for (size_t f = 0; f < sizeof fillings / sizeof *fillings; f++) {
    uint32_t words[DATASHEET_WORDS];
    for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
      words[address] = fillings[f];
    }
    for (size_t i = 0; i < 2 * sizeof instructions; i++) {
      const uint8_t ins = instructions[i / 2];
      for (unsigned p2 = 0; p2 <= DATASHEET_WORDS; p2++) {
        const datasheet_errors errors =
            datasheet_judge_header(card, words, ins, (uint8_t)p2, i % 2 == 0 ? 4 : 0);
        bins_add_answer(goals, card, ins, (uint8_t)p2,
                        errors.count != 0 ? errors.statuses[0] : DATASHEET_OK);
        if (errors.count == 0 && bins_command_of(ins, (uint8_t)p2) == COMMAND_VERIFY) {
          bins_add_answer(goals, card, ins, (uint8_t)p2, DATASHEET_WRONG_CODE);
          bins_add_answer(goals, card, ins, (uint8_t)p2, DATASHEET_MEMORY_ERROR);
        }
      }
    }
  }
}

// Only where the datasheet leaves one answer, whatever the words hold.
static void add_sure_answers(bin_set *goals, const datasheet_session *card) {
  static const uint8_t instructions[] = {DATASHEET_READ, DATASHEET_UPDATE, DATASHEET_VERIFY,
                                         DATASHEET_RAPID, 0};
  for (size_t i = 0; i < 2 * sizeof instructions && card->mode != MODE_BLOCKED; i++) {
    const uint8_t ins = instructions[i / 2];
    for (unsigned p2 = 0; p2 <= DATASHEET_WORDS; p2++) {
      const datasheet_answers a = datasheet_answers_to(card, ins, (uint8_t)p2, i % 2 == 0 ? 4 : 0);
      const unsigned answers = (a.must != 0 ? a.must : ANSWER_OK) | a.may;
      if (__builtin_popcount(answers) == 1) {
        bins_add_answer(goals, card, ins, (uint8_t)p2, DATASHEET_STATUSES[__builtin_ctz(answers)]);
      }
    }
  }
}

// Whether a place that our chip can reach is one that every design must.
static bool binds_any_design(bin_group group, const unsigned *at) {
  enum { STANDARD, SAMPLE_THIRD = 2, SIDE_AFTER = 2 };
  switch (group) {
    case BINS_MODE:
      return at[0] != MODE_BLOCKED;
    case BINS_VERIFY:
      return at[2] != ATTEMPTS_TORN && at[3] != OUTCOME_UNSTORED &&
             !(at[2] == ATTEMPTS_FULL - 1 && at[3] == OUTCOME_WRONG) &&
             !(at[0] == 0 && at[1] == MODE_EMULATED && at[2] != 0);
    case BINS_FORBIDDEN:
      return at[1] != FORBIDDEN_PRESENTED;
    case BINS_PURSE:
      return at[2] != EVENT_FIRST_AGAIN && at[2] != EVENT_SECOND_AT_LIMIT &&
             at[2] != EVENT_CTC_FLAG_CORRUPT && at[2] != EVENT_FLAG_CORRUPT;
    case BINS_RESTORE:
      return at[2] == FLAG_IDLE && at[3] != FLAG_CORRUPT;
    case BINS_REFUSAL:
      return at[2] == CAUSE_PARITY ||
             (at[2] == CAUSE_UNSTEADY && at[0] == STANDARD && at[1] != TRACKER_DATA_IN);
    case BINS_SAMPLE:
      return at[0] == STANDARD &&
             !(at[1] == TRACKER_BITS - 1 && at[2] == SAMPLE_THIRD && at[3] == SIDE_AFTER);
    case BINS_REPEAT:
      return at[2] == 0;
    case BINS_CUT:
      return at[2] != TRACKER_MUTE;
    case BINS_DURATION:
      return at[0] <= DURATION_DEFAULT;
    default:
      return group == BINS_WORD || group == BINS_COMPARE || group == BINS_CARRY;
  }
}

// Whether a place that our chip can reach is still there with these figures.
static bool suits_profile(bin_group group, const unsigned *at, const memo_figures *profile) {
  const bool has_limit = profile->transmissions != MEMO_UNLIMITED_TRANSMISSIONS;
  // The reader gives up after five, and may end the command before a more patient card falls mute.
  const bool is_muted = has_limit && profile->transmissions <= 5;
  switch (group) {
    case BINS_REPEAT:
      return !has_limit || at[2] < profile->transmissions;
    case BINS_PHASE:
    case BINS_CUT:
      return at[2] != TRACKER_MUTE || is_muted;
    case BINS_REFUSAL:  // cycle 0 is low by definition
      return at[2] != CAUSE_START_BIT || profile->at[at[0]].samples[0] != 0;
    case BINS_SAMPLE:  // a pulse at a character's cycle 0 only moves its start
      return at[1] != 0 || profile->at[at[0]].samples[at[2]] + at[3] > 1;
    default:
      return true;
  }
}

void bins_find_goals(bin_set *goals, bool by_datasheet, const memo_figures *profile) {
  void (*add_answers)(bin_set *, const datasheet_session *) =
      by_datasheet ? add_sure_answers : add_every_answer;
  *goals = (bin_set){0};
  for (unsigned bin = 0; bin < first_bin_of(BINS_GROUP_COUNT); bin++) {
    unsigned at[BINS_MAX_AXES];
    const struct group *g = locate(bin, at);
    const bin_group group = (bin_group)(g - GROUPS);
    if ((g->can_happen == NULL || g->can_happen(at)) &&
        (!by_datasheet || binds_any_design(group, at)) &&
        (profile == NULL || suits_profile(group, at, profile))) {
      bins_add(goals, group, at);
    }
  }
  for (datasheet_mode mode = MODE_ISSUER; mode <= MODE_BLOCKED; mode++) {
    for (unsigned rights = 0; rights < 1U << DATASHEET_CODES; rights++) {
      add_answers(goals, &(datasheet_session){mode, 0x00, (uint8_t)rights});
      add_answers(goals, &(datasheet_session){mode, 0xFF, (uint8_t)rights});
    }
  }
}

void bins_name(unsigned bin, char name[BINS_NAME_SIZE]) {
  unsigned at[BINS_MAX_AXES];
  const struct group *g = locate(bin, at);
  snprintf(name, BINS_NAME_SIZE, "%s", g->name);
  for (unsigned i = 0; i < BINS_MAX_AXES && g->axes[i].size != 0; i++) {
    const axis *a = &g->axes[i];
    char number[16];
    snprintf(number, sizeof number, a->format != NULL ? a->format : "%u", at[i]);
    const char *label = a->label_of != NULL ? a->label_of(at[i]) : number;
    const size_t length = strlen(name);
    snprintf(name + length, BINS_NAME_SIZE - length, ".%s",
             a->labels != NULL ? a->labels[at[i]] : label);
  }
}
