// `run --pcsc` and `regress --pcsc`. They have options of their own, as few of the others apply.
#ifndef MEMOSIM_BENCH_COMMANDS_RUN_PCSC_COMMANDS_H
#define MEMOSIM_BENCH_COMMANDS_RUN_PCSC_COMMANDS_H

#include "memosim/bench/support/options.h"

typedef struct pcsc_options {
  const char *reader, *image, *junit;
  unsigned limits;
  bool json;
} pcsc_options;

extern const option_spec PCSC_OPTIONS[];
// Only for the --help of the command without --pcsc.
extern const option_spec PCSC_POINTER[];

bool pcsc_is_asked_for(int argc, char **argv);

int run_pcsc_main(int argc, char **argv);
int regress_pcsc_main(int argc, char **argv);

#endif
