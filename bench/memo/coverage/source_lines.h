// Code coverage by file and line.
#ifndef MEMOSIM_BENCH_MEMO_COVERAGE_SOURCE_LINES_H
#define MEMOSIM_BENCH_MEMO_COVERAGE_SOURCE_LINES_H

#include <stdio.h>

#include "memosim/bench/memo/coverage/coverage.h"

typedef struct source_line {
  bool has_code;   // a line point that is not waived begins on it or spans it
  uint64_t lives;  // the most that hit any of those
} source_line;

typedef struct source_file {
  const char *path;
  const point **points;  // by line
  size_t point_count;
  source_line *lines;  // by number
  size_t line_count;
} source_file;

typedef struct source_files {
  source_file *files;  // by path
  size_t count;
  const point **points;
} source_files;

// The coverage must outlive the result.
source_files source_files_of(const coverage *t);
void source_files_free(source_files *sources);

size_t point_line(const point *p);

// lcov's tracefile. Counts are lives. Each line point is also a branch of block 0, and each toggle
// one of block 1, on a line of its signal's declaration. Waived points are left out.
void source_files_write_lcov(const source_files *sources, FILE *out);

#endif
