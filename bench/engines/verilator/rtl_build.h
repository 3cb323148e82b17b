// Compiles a user's design into a module, as memosim_rtl_module() does in CMake, and caches it.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_BUILD_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_BUILD_H

#include "memosim/bench/design/elaboration.h"

// Probes show the internals, and coverage counts lines and toggles but cannot take snapshots.
// Lines alone cost far less.
typedef enum rtl_flavour {
  RTL_PLAIN,
  RTL_PROBED,
  RTL_COVERED,
  RTL_LINES_COVERED,
  RTL_FLAVOUR_COUNT
} rtl_flavour;

// The module's path, to free. If it has to be built, standard error says so.
char *rtl_build(const rtl_elaboration *elaboration, rtl_flavour flavour, error_text *error);

#endif
