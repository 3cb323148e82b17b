// A campaign's rules and their outcomes, which each form of its report shows.
#ifndef MEMOSIM_BENCH_MEMO_REPORT_REPORT_DATA_H
#define MEMOSIM_BENCH_MEMO_REPORT_REPORT_DATA_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/memo/report/tally.h"
#include "memosim/bench/support/explanation.h"
#include "memosim/bench/support/progress.h"

enum { REPORT_MAX_RULES = 96 };

typedef struct report_options {
  bool quick;
  uint64_t jobs;
  bool json;
  const char *junit, *html, *scripts;
  dut_options dut;
} report_options;

typedef struct report_rule {
  char id[40];
  const char *title, *source, *unit;
  char limit[48], measured[48];
  bool has_margin;
  int64_t margin;
  const tally *tally;
  dut_sim sim;               // on which its script fails
  char *command;             // that plays the script; set once all is measured
  explanation *explanation;  // likewise; may be NULL
} report_rule;

typedef struct report {
  const char *name;   // of the command
  const char *title;  // of the page
  report_options options;
  bool is_second_opinion;  // the same campaign again, by the datasheet alone
  const char *partial;     // what was left out, or NULL
  char conditions[160];
  const char *bad_conditions;  // why they are outside the datasheet, or NULL
  char extent[96];             // "51234 trials"
  uint64_t cycles;
  report_rule rules[REPORT_MAX_RULES];
  size_t rule_count;

  // What the campaign adds to each form. Only `print_table` is needed.
  void (*print_table)(const struct report *r);
  void (*print_json)(const struct report *r);
  void (*extend_verdict)(const struct report *r, cJSON *verdict);
  void (*write_html)(const struct report *r, FILE *out);
  void *context;

  // Private.
  char second_opinion[320];  // on a failure under our rulings
  error_text death;          // of a job
  char *command_line;
  progress progress;
  run_verdict verdict;
  size_t failures;
  junit junit;
  atomic_file html;
} report;

#endif
