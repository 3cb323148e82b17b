// An array of the simulated design, through VPI.
#ifndef MEMOSIM_BENCH_HDL_VPI_ARRAY_H
#define MEMOSIM_BENCH_HDL_VPI_ARRAY_H

#include <stdbool.h>

#include "memosim/bench/engines/outside/protocol.h"

typedef struct vpi_array {
  unsigned length, width_bits;
  void *words[SLOT_MAX_ELEMENTS];  // from the lowest index
  void *flag;
  bool is_touched;
} vpi_array;

// `path` starts at the root, or at the top of any module up to two levels below a scope that holds
// `near`. The length stays 0 if there is no such array, or no VPI.
void vpi_array_open(vpi_array *array, const char *path, const char *near);

// From now on any change sets the register of this name to 1, unless that is NULL.
void vpi_array_watch(vpi_array *array, const char *flag);
// Whether it may have changed since the last call.
bool vpi_array_was_touched(vpi_array *array);

slot_element vpi_array_read(const vpi_array *array, unsigned index);
void vpi_array_write(const vpi_array *array, unsigned index, uint64_t value);

// Makes the simulator write what it has buffered.
void vpi_flush_output(void);

#endif
