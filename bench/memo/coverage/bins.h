// The functional coverage model: groups of bins, each the cross of a few axes.
// A bin is named by its group and labels, as "access.read.user.csc-1.own.6982".
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_BINS_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_BINS_H

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/memo/scoreboard/tracker.h"

typedef enum bin_group {
  BINS_ACCESS,     // command, mode, area, rights, status
  BINS_HEADER,     // command, mode, status
  BINS_WORD,       // command, address
  BINS_MODE,       // before, after
  BINS_VERIFY,     // code, mode, attempts, outcome
  BINS_COMPARE,    // the one wrong bit
  BINS_FORBIDDEN,  // value, what met it
  BINS_PURSE,      // purse, mode, event
  BINS_CARRY,      // how many bits the CTC's count carries over
  BINS_RESTORE,    // mode, purse, the CTC's flag, the balance's
  BINS_PHASE,      // speed, from, to
  BINS_REFUSAL,    // speed, the reader's phase, cause
  BINS_SAMPLE,     // speed, bit, sample, side
  BINS_SKEW,       // speed, bit, place
  BINS_REPEAT,     // speed, the card's phase, transmission
  BINS_WINDOW,     // speed, place
  BINS_LISTEN,     // speed, the last sender, place
  BINS_CUT,        // contact, speed, phase
  BINS_STOP,       // speed, activity
  BINS_TEAR,       // step, moment
  BINS_DURATION,   // its class
  BINS_GROUP_COUNT,
} bin_group;

enum { BINS_MAX_AXES = 5, BINS_NAME_SIZE = 96, BINS_MAX = 6144 };

// The values of the axes that are not plain numbers, modes, flags or phases.
typedef enum bin_command {
  COMMAND_READ,
  COMMAND_UPDATE,
  COMMAND_VERIFY,
  COMMAND_EMULATE,
  COMMAND_RAPID,
  COMMAND_UNKNOWN,
} bin_command;
enum { ATTEMPTS_FULL = 4, ATTEMPTS_TORN };
enum { OUTCOME_RIGHT, OUTCOME_WRONG, OUTCOME_UNSTORED, OUTCOME_LOCKED };
enum { FORBIDDEN_WRITTEN, FORBIDDEN_PRESENTED, FORBIDDEN_KEPT };
enum {
  EVENT_FIRST,
  EVENT_FIRST_AGAIN,
  EVENT_FIRST_BY_BACKUP,
  EVENT_SECOND,
  EVENT_SECOND_BY_BACKUP,
  EVENT_SECOND_TOO_EARLY,
  EVENT_SECOND_AT_LIMIT,
  EVENT_CTC_FULL,
  EVENT_CTC_TOP_BIT,
  EVENT_CTC_FLAG_CORRUPT,
  EVENT_FLAG_CORRUPT,
  EVENT_READ_WHILE_OPEN,
};
enum { CAUSE_PARITY, CAUSE_START_BIT, CAUSE_UNSTEADY };
enum { SKEW_EARLY_BEYOND, SKEW_EARLY_LIMIT, SKEW_LATE_LIMIT, SKEW_LATE_BEYOND };
enum { LISTEN_TOO_SOON, LISTEN_FIRST, LISTEN_OWING };
enum { STOP_IDLE, STOP_RECEIVING, STOP_SENDING, STOP_WRITING };
enum { MOMENT_FIRST, MOMENT_MIDDLE, MOMENT_LAST, MOMENT_AFTER };
enum { DURATION_SHORTEST, DURATION_SHORT, DURATION_DEFAULT, DURATION_LONG, DURATION_LONGEST };

// An EEPROM operation by its purpose. `word` is within the purse, or 0 for the other jobs.
typedef enum bin_job { JOB_WRITE, JOB_VERIFY, JOB_FIRST, JOB_SECOND, JOB_RESTORE } bin_job;
// -1 if the specification has no such step.
int bins_tear_step(bin_job job, unsigned word, bool program);

typedef struct bin_set {
  uint8_t bits[BINS_MAX / 8];
} bin_set;

void bins_add(bin_set *set, bin_group group, const unsigned place[BINS_MAX_AXES]);
#define BINS_ADD(set, group, ...) bins_add(set, group, (const unsigned[BINS_MAX_AXES]){__VA_ARGS__})
bool bins_has(const bin_set *set, unsigned bin);

bin_command bins_command_of(uint8_t ins, uint8_t p2);
// Adds the bins of a command that ends in `status`.
void bins_add_answer(bin_set *set, const datasheet_session *card, uint8_t ins, uint8_t p2,
                     uint16_t status);

// Every bin that a chip which keeps to docs/reference/chip.md, with the figures of `profile` unless
// NULL, can reach; or only those that every design must.
void bins_find_goals(bin_set *goals, bool by_datasheet, const memo_figures *profile);
void bins_name(unsigned bin, char name[BINS_NAME_SIZE]);

#endif
