// What each failed rule leaves behind: a script that reproduces it, and perhaps an explanation.
#ifndef MEMOSIM_BENCH_MEMO_REPORT_FAILURE_FILES_H
#define MEMOSIM_BENCH_MEMO_REPORT_FAILURE_FILES_H

#include "memosim/bench/memo/report/report_data.h"

// Sets each failed rule's `command`, even if its script cannot be written. The first such rule and
// a mismatch get an `explanation`, a page and a waveform.
bool failure_files_write(report *r, error_text *error);

#endif
