// Runs Verilator on a design.
#ifndef MEMOSIM_BENCH_DESIGN_VERILATOR_H
#define MEMOSIM_BENCH_DESIGN_VERILATOR_H

#include "memosim/bench/design/design.h"
#include "memosim/bench/support/tool.h"

// What Verilator's class is called, and so its files.
#define RTL_CLASS "Vchip"

// With more `options`, writing into `folder`.
tool_outcome verilator_run(const rtl_design *design, const char *options, const char *folder,
                           error_text *error);

// The lines of the last run's output there.
string_list verilator_log(const char *folder);

// Shows the errors in a log, and words the first. `name` is the design's. Returns false.
bool verilator_refuses(const char *name, const string_list *log, error_text *error);

// The last line of its answer to options such as "--version", to free. NULL on error.
char *verilator_ask(const char *options, const char *folder, error_text *error);

// Of the program at hand, and of all that it is told about the design but the language.
file_hash verilator_key(const rtl_design *design);

#endif
