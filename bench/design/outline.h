// What a Verilog file declares and what it names, from its words alone. It expands no macro and
// takes both arms of an `ifdef, which is enough to choose files and put them in order.
#ifndef MEMOSIM_BENCH_DESIGN_OUTLINE_H
#define MEMOSIM_BENCH_DESIGN_OUTLINE_H

#include "memosim/bench/support/string_list.h"

typedef struct verilog_outline {
  string_list units;       // the modules, interfaces, packages and primitives that it declares
  string_list with_ports;  // those of its modules that have ports, as a testbench has not
  string_list needs;       // the modules that it instantiates, and the packages that it uses
  string_list mentions;    // those, and all else that stands where the name of a unit could
  string_list bound;       // the modules into which it binds others
  unsigned bind_line;      // of the first
  string_list includes;    // as written
  string_list macros_defined, macros_used, macros_tested;
  bool has_package, has_class;
  bool has_cells;       // as a library of standard cells has
  bool system_verilog;  // it has constructs that Verilog-2005 lacks
} verilog_outline;

// A file that cannot be read has an empty outline.
void verilog_outline_read(const char *path, verilog_outline *outline);
void verilog_outline_free(verilog_outline *outline);

#endif
