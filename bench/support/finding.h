// A failure as data. Code decides by its fields; finding_words makes the sentence for the user.
#ifndef MEMOSIM_BENCH_SUPPORT_FINDING_H
#define MEMOSIM_BENCH_SUPPORT_FINDING_H

#include "memosim/bench/support/error.h"
#include "memosim/bench/support/json_lines.h"

// Which checker made it.
typedef enum finding_kind {
  FINDING_NONE,
  FINDING_INVARIANT,  // the scoreboard
  FINDING_VIOLATION,  // the monitor
  FINDING_MISMATCH,   // lockstep: `check` is the signal, and the values are "model" and "rtl"
  FINDING_PORT,       // the EEPROM port
  FINDING_STOP,       // the design or its simulator: an assertion, $finish, a crash
  FINDING_OTHER,      // its detail is the whole sentence
  FINDING_KINDS,
} finding_kind;

// Who says so. The first three bind any design.
typedef enum finding_source {
  FINDING_DATASHEET,
  FINDING_ISO,
  FINDING_TEARING,  // what a power cut must not give an attacker
  FINDING_RULING,
  FINDING_DESIGN,  // its own checks
  FINDING_SCRIPT,
  FINDING_BENCH,
  FINDING_UNRECORDED,  // results of a release that stored only the sentence
  FINDING_SOURCES,
} finding_source;

// Who is at fault.
typedef enum finding_side { SIDE_CARD, SIDE_READER, SIDE_BENCH, FINDING_SIDES } finding_side;

enum { FINDING_MAX_VALUES = 4 };

typedef struct finding_value {
  char name[12];  // empty ends the list
  char text[84];
} finding_value;

// Plain data. All zero is no finding.
typedef struct finding {
  finding_kind kind;
  finding_source source;
  finding_side side;
  char check[40];
  uint64_t cycle;   // 0 if it has none
  bool on_eeprom;   // the EEPROM's pins show it, and not I/O
  bool is_silence;  // the card let a whole waiting time pass
  finding_value values[FINDING_MAX_VALUES];
  char
      detail[900];  // what happened, for people alone; it comes last, so a copy may stop at its end
} finding;

// Starts a finding against the card. Returns true, for `return finding_set(...)`.
bool finding_set(finding *f, finding_kind kind, finding_source source, const char *check,
                 uint64_t cycle, const char *detail_format, ...)
    __attribute__((format(printf, 6, 7)));
void finding_add_value(finding *f, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Empty if it has none of that name.
const char *finding_value_of(const finding *f, const char *name);

static inline bool finding_exists(const finding *f) {
  return f->kind != FINDING_NONE;
}

static inline bool finding_binds(const finding *f) {
  return finding_exists(f) && f->source <= FINDING_TEARING;
}

bool finding_is_same_check(const finding *a, const finding *b);

// One line; empty for no finding.
error_text finding_words(const finding *f);
// The same with its detail first, for where the card has been named already.
error_text finding_brief_words(const finding *f);

// The field "finding" of a JSON line.
void finding_add_json(const finding *f, cJSON *line);
// False if that field is not as finding_add_json writes it.
bool finding_read_json(finding *f, const cJSON *line);

#endif
