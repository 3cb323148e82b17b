// The ports of a top module, and whether the bench can drive and read them as they are.
#ifndef MEMOSIM_BENCH_DESIGN_PORTS_H
#define MEMOSIM_BENCH_DESIGN_PORTS_H

#include "memosim/bench/support/error.h"
#include "memosim/bench/support/string_list.h"

typedef struct rtl_port {
  const char *name;
  const char *direction;  // "input", "output" or "inout"
  long width_bits;        // 0 for an array
} rtl_port;

// Adds it as Verilog would declare it.
void rtl_port_describe(const rtl_port *port, string_list *list);

// Whether any of them belongs to the bench's EEPROM port.
bool rtl_ports_reach_eeprom(const rtl_port *ports, size_t count);

// Holds such a top to the bench's own ports. The error lists every port that is wrong.
bool rtl_ports_fit_bench(const rtl_port *ports, size_t count, const char *top, error_text *error);

enum { RTL_MOST_PORTS = 256 };

#endif
