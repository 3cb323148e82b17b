// Has Yosys and ABC turn a design into the netlist that the lanes run.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_SYNTHESIS_H
#define MEMOSIM_BENCH_ENGINES_LANES_SYNTHESIS_H

#include "memosim/bench/design/elaboration.h"

typedef struct synthesis {
  const rtl_elaboration *design;
  const char *rtlil;   // with no design, a file in its place
  const char *array;   // to watch, named from the design's top; may be NULL
  bool keeps_signals;  // every named signal is an output, as "@u_rx.state_q[0]"
} synthesis;

// Each gives a path in the cache, to free. NULL if a tool is missing, or if Yosys refuses the
// design or the lanes could not play it as Verilator does.
// One cycle of the design as AIGER: see cycle.h.
char *synthesis_graph(const synthesis *of, error_text *error);
// The same in three-input gates, as BLIF.
char *synthesis_netlist(const synthesis *of, error_text *error);

// Whether the slow part of those calls has been done before.
bool synthesis_is_cached(const synthesis *of);

#endif
