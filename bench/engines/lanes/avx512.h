// Writes a program for AVX-512, in which any gate is one instruction.
//
// Here the C is one asm statement, with its registers already chosen. A compiler's own choice makes
// the code 70 % larger. It then overflows the instruction cache, and can take twice as long.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_AVX512_H
#define MEMOSIM_BENCH_ENGINES_LANES_AVX512_H

#include <stdio.h>

#include "memosim/bench/engines/lanes/program.h"

// Returns the number of planes, with those in which it keeps values that no register has room for.
unsigned avx512_write(FILE *out, const lanes_program *program, const char *symbol);

#endif
