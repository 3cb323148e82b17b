// An output file that appears whole or not at all.
#ifndef MEMOSIM_BENCH_SUPPORT_ATOMIC_FILE_H
#define MEMOSIM_BENCH_SUPPORT_ATOMIC_FILE_H

#include <stdio.h>

#include "memosim/bench/support/error.h"

typedef struct atomic_file {
  FILE *stream;     // NULL when not open
  char *path;       // with symbolic links followed
  char *temp_path;  // where `stream` writes; NULL for a pipe or device, which is written directly
} atomic_file;

// Open before the work, so that a bad path is known before anything runs.
bool atomic_file_open(atomic_file *file, const char *path, error_text *error);

// Reports any write error so far; only if there was none does the new file replace the old.
// Like atomic_file_abandon, it closes the file, and does nothing with one that is not open.
bool atomic_file_commit(atomic_file *file, error_text *error);
void atomic_file_abandon(atomic_file *file);

// Writes out what is buffered and says whether every write so far worked. Call it on each of
// several files before committing any.
bool atomic_file_flush(atomic_file *file, error_text *error);

#endif
