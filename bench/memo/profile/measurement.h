// Measures a chip's figures at its contacts and its EEPROM port. Each is read in several places,
// since one that varies cannot be put in a profile.
#ifndef MEMOSIM_BENCH_MEMO_PROFILE_MEASUREMENT_H
#define MEMOSIM_BENCH_MEMO_PROFILE_MEASUREMENT_H

#include "memosim/bench/memo/fixture.h"
#include "memosim/bench/memo/profile/figure.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"

enum { MEASUREMENT_PLACE_SIZE = 96 };

typedef struct figure_reading {
  uint32_t value;
  char place[MEASUREMENT_PLACE_SIZE];  // "a Read in rapid mode"
} figure_reading;

typedef struct figure_readings {
  bool taken;
  figure_reading least, most;
} figure_readings;

typedef struct measurement {
  figure_readings readings[FIGURE_COUNT];
  // What kept a figure from being read, or empty. Only the first of the gravest kind is kept.
  figure_flaw obstacle_kind;
  error_text obstacle;

  // Private.
  fixture fixture;
  fixture_snapshot fresh, mark;
  bool rapid;                     // the speed being measured
  fixture_operations operations;  // since the last reset or reply
} measurement;

// False if the chip cannot be opened. `m` starts zeroed, and needs no freeing afterwards.
bool measurement_run(measurement *m, const dut_options *dut, error_text *error);

// Why no profile can hold this figure as it was read, if so.
figure_flaw measurement_judge(const measurement *m, figure_id id, error_text *why);

// The rest is for the two files that hold the experiments.
void measure_exchanges(measurement *m);
void measure_restores(measurement *m);
void measure_line(measurement *m);

extern const fixture_command MEASUREMENT_READ, MEASUREMENT_PRESENT_CODE_0, MEASUREMENT_GO_RAPID;

// The figure is that of the speed in force. After a failed step nothing is noted.
void measurement_note(measurement *m, figure_id id, int64_t value, const char *place);
uint32_t measurement_least(const measurement *m, figure_id id);
void measurement_obstruct(measurement *m, figure_flaw kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Whether the steps so far held. If not, that is an obstacle.
bool measurement_held(measurement *m, const char *place);

// Goes back to a sample card that is off, whose EEPROM can then be set up.
void measurement_renew(measurement *m);
// Powers it and presents CSC 0. The second also sends INS 40, and stops in its SW2; the third goes
// on to the speed being measured.
void measurement_start_as_issuer(measurement *m);
void measurement_ask_for_rapid(measurement *m);
void measurement_start(measurement *m);

#endif
