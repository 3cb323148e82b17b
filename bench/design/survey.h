// What the bench must know of a design before it builds it, from Verilator's syntax tree.
#ifndef MEMOSIM_BENCH_DESIGN_SURVEY_H
#define MEMOSIM_BENCH_DESIGN_SURVEY_H

#include "memosim/bench/design/design.h"
#include "memosim/bench/design/tree.h"

typedef struct design_survey {
  string_list files;  // that Verilator read, but for its own and for rewritten copies
  cJSON *ports;       // of the top module: name, direction, width_bits
  cJSON *reads;       // each $readmem of a known file: name, and the call's path, line and column
  bool has_checks;
} design_survey;

// `names` is the tree's companion that names its files, and with XML the tree itself. What
// Verilator will ignore is added to the design. False unless the tree holds the top and its
// sources.
bool survey_take(design_survey *survey, const design_tree *tree, const design_tree *names,
                 rtl_design *design);

#endif
