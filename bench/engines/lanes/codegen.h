// Writes a program as straight-line C on vectors.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_CODEGEN_H
#define MEMOSIM_BENCH_ENGINES_LANES_CODEGEN_H

#include <stdio.h>

#include "memosim/bench/engines/lanes/program.h"

// What the code exports: a function for each program, whose number follows this name, and the
// number of planes that they use as an `unsigned`.
#define CODEGEN_PROGRAM_SYMBOL "lanes_program_"
#define CODEGEN_PLANES_SYMBOL "lanes_plane_count"

typedef struct vector_form {
  const char *name;
  unsigned lanes;
  const char *compiler_flag;  // may be empty
} vector_form;

// The widest that this processor runs, unless the environment's MEMOSIM_LANES names another.
const vector_form *codegen_choose_form(error_text *error);

void codegen_write(FILE *out, const lanes_program *programs, unsigned count,
                   const vector_form *form);

#endif
