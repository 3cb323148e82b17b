// tear's table, hazards and timelines. The report's context is a tear_results.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_TEAR_OUTPUT_H
#define MEMOSIM_BENCH_MEMO_TEAR_TEAR_OUTPUT_H

#include "memosim/bench/memo/report/report.h"
#include "memosim/bench/memo/tear/scan.h"

typedef enum tear_pass { PASS_POINTS, PASS_EVERY_CYCLE, PASSES } tear_pass;

typedef struct tear_results {
  uint64_t seed;
  bool in_lanes;         // the RTL followed the cuts at every cycle
  bool left_states_out;  // though not into every state of its registers
  tear_findings found;
  timeline timelines[PASSES][SCENARIOS];
} tear_results;

// Of the transactions and of the restores after them.
uint64_t tear_count_cuts(const tear_results *results);

void tear_print_table(const report *r);
void tear_print_json(const report *r);
void tear_extend_verdict(const report *r, cJSON *verdict);
void tear_write_html(const report *r, FILE *out);

#endif
