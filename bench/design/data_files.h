// The files that a design loads with $readmemh or $readmemb.
#ifndef MEMOSIM_BENCH_DESIGN_DATA_FILES_H
#define MEMOSIM_BENCH_DESIGN_DATA_FILES_H

#include "memosim/bench/design/design.h"
#include "memosim/bench/design/tree.h"

// Looks for each of a survey's `reads` in the working folder, beside the call, in `home` and in the
// include folders. The call is rewritten to name what was found, so that every tool reads the same
// file from any folder. One that is missing is listed as ignored.
bool data_files_find(rtl_design *design, const cJSON *reads, const char *home, string_list *found,
                     error_text *error);

#endif
