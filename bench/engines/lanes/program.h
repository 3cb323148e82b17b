// One step of a netlist as a straight line of operations on planes.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_PROGRAM_H
#define MEMOSIM_BENCH_ENGINES_LANES_PROGRAM_H

#include "memosim/bench/engines/lanes/netlist.h"

// A value is known by the index of the operation that made it.
typedef struct operation {
  enum { OPERATION_LOAD, OPERATION_GATE, OPERATION_STORE } kind;
  unsigned plane;  // none is stored twice, or loaded after it is stored
  unsigned input_count;
  unsigned inputs[GATE_INPUTS];
  uint8_t table;  // as in a net
} operation;

typedef struct lanes_program {
  operation *operations;
  unsigned count;
  unsigned register_count, plane_count;
  unsigned first_flag;  // of the planes of registers that are not the design's own
} lanes_program;

// What a program stores.
enum { PROGRAM_STROBES = 1, PROGRAM_BUSES = 2, PROGRAM_REGISTERS = 4 };

// With the registers, the program counts the changes of the nets in `toggled`. Each register's net
// gets its plane. Free the operations even on failure.
bool program_make(lanes_program *program, netlist *list, unsigned stores, net *const *toggled,
                  size_t toggle_count, error_text *error);

// True if, with this plane low and no clock edge, no register depends on what the chip held.
bool program_clears_all(const lanes_program *program, unsigned low_plane);

bool program_loads(const lanes_program *program, unsigned plane);

#endif
