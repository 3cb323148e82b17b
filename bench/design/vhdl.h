// A design's VHDL, of which GHDL makes Verilog.
#ifndef MEMOSIM_BENCH_DESIGN_VHDL_H
#define MEMOSIM_BENCH_DESIGN_VHDL_H

#include "memosim/bench/design/design.h"

// All zero is none. Names of VHDL match in any case.
typedef struct vhdl_sources {
  string_list arguments;  // for GHDL: the files, with --work=NAME before those of a library
  string_list entities;   // those that have ports, as a testbench has not
  string_list needs;      // what these instantiate
} vhdl_sources;

// Finds the entities and needs in the files, and adds to the design what GHDL will ignore.
void vhdl_read(vhdl_sources *vhdl, rtl_design *design);
void vhdl_free(vhdl_sources *vhdl);
bool vhdl_names(const string_list *names, const char *name);

// The path, to free, of a Verilog file in the cache whose module `entity` does what that entity
// does. `generics` are as NAME=VALUE. NULL on error.
char *vhdl_translate(const vhdl_sources *vhdl, const char *entity, const string_list *generics,
                     error_text *error);

#endif
