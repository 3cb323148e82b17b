// Starts a program of the sign-off flow, which is Python and reads the command line again.
#ifndef MEMOSIM_BENCH_COMMANDS_SIGNOFF_FLOW_H
#define MEMOSIM_BENCH_COMMANDS_SIGNOFF_FLOW_H

#include "memosim/bench/support/options.h"
#include "memosim/bench/support/string_list.h"

// What each of those programs takes, to know a user's chip.
typedef struct flow_chip_options {
  const char *rtl, *profile, *image, *eeprom_array;
  unsigned limits;
  uint64_t eeprom_cycles;
} flow_chip_options;

extern const option_spec FLOW_CHIP_OPTIONS[];

// A command's arguments, before options_parse reorders them.
string_list flow_arguments(int argc, char **argv);

// Replaces this process by the program of that name. Returns only if it fails.
bool flow_become(const char *name, const string_list *arguments, error_text *error);

#endif
