// The outcome of a campaign as a list of rules, for a terminal, JSON Lines, JUnit and HTML.
#ifndef MEMOSIM_BENCH_MEMO_REPORT_REPORT_H
#define MEMOSIM_BENCH_MEMO_REPORT_REPORT_H

#include "memosim/bench/memo/report/report_data.h"
#include "memosim/bench/support/jobs.h"

// What a command does with its campaign: a zeroed block of `size` bytes that starts with a report.
typedef struct report_campaign {
  size_t size;
  const void *options;  // the command's own
  // Fills the report in, and returns the exit status so far.
  int (*measure)(void *campaign, const void *options);
  void (*free)(void *campaign);
} report_campaign;

// The rest of a command's main. Parses the options that campaigns share and those in `line`,
// measures, writes every form and the failures' scripts, and frees the campaign that `r` starts.
int report_main(report *r, report_campaign campaign, command_line *line, int argc, char **argv);

// Tries the output paths, then runs the plan, whose context is the campaign, with progress on a
// terminal. If that does not complete, it says why and returns the exit status; otherwise
// EXIT_HELD.
int report_run(report *r, jobs_plan plan);
// For the plan's `take`. Counts the cycles with which a result starts, and returns the rest of it.
const char *report_take_part(report *r, uint64_t item, const void *result);

report_rule *report_add(report *r, const char *id, const tally *t);
// Adds the rule that the simulation itself keeps: lockstep, or for RTL alone the EEPROM port.
void report_add_simulation(report *r, const tally *t);
const report_rule *report_find(const report *r, const char *id);

#endif
