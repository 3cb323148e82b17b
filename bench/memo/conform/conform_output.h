// conform's table and plots. The report's context is a `findings` for each speed.
#ifndef MEMOSIM_BENCH_MEMO_CONFORM_CONFORM_OUTPUT_H
#define MEMOSIM_BENCH_MEMO_CONFORM_CONFORM_OUTPUT_H

#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/report/report.h"

enum { CONFORM_ID_SIZE = 40 };

// As "rapid.sample-1".
void conform_rule_name(char name[CONFORM_ID_SIZE], rule_id id, speed at);
void conform_add_rule(report *r, rule_id id, speed at, rule_limit limit, const tally *t);

void conform_print_table(const report *r);
void conform_write_plots(const report *r, FILE *out);

#endif
