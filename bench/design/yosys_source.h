// Rewrites preprocessed Verilog for Yosys, line for line. Whatever would fail a simulation becomes
// a plain `assert`: $error and its kin, an assertion with an action, a clocked property, and the
// promise of a unique or priority case. What only prints is dropped.
#ifndef MEMOSIM_BENCH_DESIGN_YOSYS_SOURCE_H
#define MEMOSIM_BENCH_DESIGN_YOSYS_SOURCE_H

#include "memosim/bench/design/elaboration.h"

// For cache keys. Change it whenever the rewriting changes.
#define YOSYS_SOURCE_FORM "2"

// Both names are in `folder`, and the files that $readmemh reads are copied there.
bool yosys_source_write(const rtl_elaboration *design, const char *folder, const char *from,
                        const char *to, bool *has_checks, error_text *error);

// A whole file of any size, to free, with a NUL after it.
char *yosys_source_load(const char *path, size_t *size, error_text *error);
bool yosys_source_copy(const char *path, const char *folder, const char *name, error_text *error);

#endif
