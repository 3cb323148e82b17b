// What a simulator prints. Its errors are known only from there: no standard interface reports a
// failed assertion in every simulator.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_CONSOLE_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_CONSOLE_H

#include "memosim/bench/engines/verilator/rtl_core.h"

// Start one zeroed.
typedef struct simulator_console {
  char line[512];  // the unfinished one; a longer one is cut
  size_t line_length;
  char last_lines[640];
  bool is_quiet;  // it passes nothing on
  bool has_error;
  rtl_stop error;  // the first
} simulator_console;

// Other lines than errors go on to standard error, as long as they are new and few.
void console_add(simulator_console *console, const char *bytes, size_t size);

// Says "WHAT; its last output: ...".
void console_describe(simulator_console *console, const char *what, char *text, size_t size);

#endif
