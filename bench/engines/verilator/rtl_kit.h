// The files that go into every module. The program carries them, so that it can build one wherever
// it is installed or linked.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_KIT_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_KIT_H

// Verilator's run-time library, compiled.
#define RTL_KIT_RUNTIME "libmemosim_verilated.a"

typedef struct rtl_kit_file {
  const char *name;
  const char *start, *end;
} rtl_kit_file;

// Ends with one that has no name.
extern const rtl_kit_file RTL_KIT[];

#endif
