// Runs other programs: Verilator, the compiler and the like. No shell is involved.
#ifndef MEMOSIM_BENCH_SUPPORT_TOOL_H
#define MEMOSIM_BENCH_SUPPORT_TOOL_H

#include "memosim/bench/support/file_hash.h"

// TOOL_MISSING is also for a full disk: neither says anything about the tool's input.
typedef enum tool_outcome { TOOL_SUCCEEDED, TOOL_FAILED, TOOL_MISSING } tool_outcome;

// Runs a command, found on PATH, in `folder`. Its output and errors replace the file `log_name`
// there. Unless it succeeded, `error` says so in a few words.
tool_outcome tool_run(const string_list *command, const char *folder, const char *log_name,
                      error_text *error);

// Copies the start of such a log to standard error.
void tool_show_log(const char *folder, const char *log_name);

// Adds the size and date of a program on PATH, so that an upgrade changes a cache's key.
void tool_add_to_hash(file_hash *hash, const char *program);

#endif
