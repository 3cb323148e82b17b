// Where the Verilog modules and their library lie.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_HDL_FOLDER_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_HDL_FOLDER_H

#include <limits.h>

#include "memosim/bench/support/error.h"

// It is beside the program in a build folder, and among the libraries once installed.
bool hdl_folder_find(char folder[PATH_MAX], error_text *error);

#endif
