// Has Yosys and ABC turn a design into the netlist that the lanes run.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_SYNTHESIS_H
#define MEMOSIM_BENCH_ENGINES_LANES_SYNTHESIS_H

#include "memosim/bench/design/elaboration.h"

// The path, to free, of the netlist in the cache. NULL if a tool is missing, or if Yosys refuses
// the design or the lanes could not play it as Verilator does.
// `keep_signals` makes every named signal an output, as "u_rx.state_q[0]".
char *synthesis_netlist(const rtl_elaboration *design, bool keep_signals, error_text *error);

// Whether that call would return at once.
bool synthesis_is_cached(const rtl_elaboration *design, bool keep_signals);

#endif
