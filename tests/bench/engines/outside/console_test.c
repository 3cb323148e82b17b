// The lines follow the forms that each simulator's manual gives for its messages.
#include "memosim/bench/engines/outside/console.h"

#include <stdio.h>
#include <string.h>

#include "memosim/tests/support/check.h"

static simulator_console after(const char *text) {
  simulator_console console = {.is_quiet = true};
  for (const char *c = text; *c != '\0'; c++) {  // a pipe may cut it anywhere
    console_add(&console, c, 1);
  }
  return console;
}

static void errors_are_found_with_their_place(void) {
  static const struct {
    const char *text, *file;
    unsigned line;
  } ERRORS[] = {
      {"ERROR: /my chip/rx.v:42: too early\n       Time: 5 Scope: tb\n", "rx.v", 42},
      {"hello\r\nFATAL: rx.sv:7: no\r\n", "rx.sv", 7},
      {"[1500] %Error: rx.sv:9: Assertion failed in TOP.tb: 'assert' failed.\n", "rx.sv", 9},
      {"Error: \"rx.sv\", 12: tb.a: at time 5 ns\n", "rx.sv", 12},
      {"\"rx.sv\", 13: tb.a: started at 5ns failed at 5ns\n", "rx.sv", 13},
      {"\"cells.v\", 80: Timing violation in tb.ff\n", "cells.v", 80},
      {"# ** Error: Assertion error.\n", "", 0},
      {"xmsim: *E,ASRTST (./rx.sv,14): (time 5 NS) Assertion tb.a has failed\n", "rx.sv", 14},
      {"UVM_ERROR env.sv(15) @ 5: reporter [ID] wrong\n", "env.sv", 15},
  };
  for (size_t i = 0; i < sizeof ERRORS / sizeof *ERRORS; i++) {
    const simulator_console console = after(ERRORS[i].text);
    CHECK(console.has_error);
    CHECK(strcmp(console.error.file, ERRORS[i].file) == 0);
    CHECK(console.error.line == ERRORS[i].line);
  }
}

static void other_lines_are_no_errors(void) {
  CHECK(!after("WARNING: rx.v:3: slow\n# Errors: 0, Warnings: 0\nUVM_ERROR :    0\n"
               "the error signal came\nxmsim: *W,RNQUIE: Simulation is complete.\n")
             .has_error);
}

static void the_last_lines_are_kept(void) {
  char flood[4000] = "";
  memset(flood, 'x', 3000);
  snprintf(flood + 3000, sizeof flood - 3000, "\nsecond last\nunfinished");
  simulator_console console = after(flood);
  char text[800];
  console_describe(&console, "it died", text, sizeof text);
  CHECK(strstr(text, "x | second last | unfinished") != NULL);
}

int main(void) {
  errors_are_found_with_their_place();
  other_lines_are_no_errors();
  the_last_lines_are_kept();
  return check_verdict();
}
