// A JUnit XML report of one suite. Cases wait on disk, so memory does not grow with their number.
#ifndef MEMOSIM_BENCH_SUPPORT_JUNIT_H
#define MEMOSIM_BENCH_SUPPORT_JUNIT_H

#include <stdint.h>

#include "memosim/bench/support/atomic_file.h"

typedef struct junit {
  atomic_file file;
  FILE *cases;
  const char *suite;
  uint8_t *names_seen;  // a Bloom filter
  uint64_t count;
  uint64_t failures;
} junit;

// With a NULL path this and the calls below do nothing.
bool junit_open(junit *report, const char *path, const char *suite, error_text *error);

// `failure` is NULL for a pass. `detail` may be NULL. CI servers keep only one case of a name, so
// a name that may have come before gets the case's number after it.
void junit_case(junit *report, const char *name, const char *failure, const char *detail);

void junit_skipped(junit *report, const char *name, const char *why);

bool junit_commit(junit *report, error_text *error);
void junit_abandon(junit *report);

#endif
