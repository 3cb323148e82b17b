// The one way from a design to Yosys. All that it makes is kept in the cache.
#ifndef MEMOSIM_BENCH_DESIGN_YOSYS_H
#define MEMOSIM_BENCH_DESIGN_YOSYS_H

#include "memosim/bench/design/elaboration.h"

// $YOSYS, or else "yosys".
const char *yosys_program(void);

// The path, to free, of the design as RTLIL, after `hierarchy` and `proc`. Its cells name the
// user's files and lines. Each check that the design makes of itself is an $assert cell, and
// nothing prints. NULL if Yosys is missing or refuses the design, with its reason.
char *yosys_design(const rtl_elaboration *design, error_text *error);

typedef struct yosys_job {
  const char *kind;     // a word that starts the name of its cache entry
  const char *script;   // starts with the design flat, and its memories as $mem_v2 cells
  const char *product;  // the file that the script writes
  const char *map;      // NULL, or Verilog that the script finds as map.v
  const char *rtlil;    // with no design, the file to read in its place
} yosys_job;

// The path, to free, of the job's product. NULL as above, or if the script fails.
char *yosys_derive(const rtl_elaboration *design, const yosys_job *job, error_text *error);

// Whether that call would return at once.
bool yosys_has_derived(const rtl_elaboration *design, const yosys_job *job);

#endif
