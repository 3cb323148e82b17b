// A netlist of registers and three-input gates, read from the BLIF that ABC writes.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_NETLIST_H
#define MEMOSIM_BENCH_ENGINES_LANES_NETLIST_H

#include <stdint.h>

#include "memosim/bench/support/text.h"

enum { GATE_INPUTS = 3 };

typedef enum net_kind { NET_UNDRIVEN, NET_INPUT, NET_REGISTER, NET_GATE } net_kind;

typedef struct net {
  const char *name;
  net_kind kind;
  unsigned input_count;  // a register's one input is its next value
  struct net *inputs[GATE_INPUTS];
  uint8_t table;     // bit n: a gate's value when its inputs, the first lowest, spell n
  bool starts_high;  // of a register

  // For whoever walks the netlist.
  int plane;
  unsigned value;
  enum { NET_UNSEEN, NET_OPEN, NET_DONE } visit;
} net;

typedef struct netlist {
  net *nets;  // in the order of their first mention
  size_t count;

  // Private.
  text_file file;
  net **slots;
  size_t slot_count;
} netlist;

// Free the netlist even on failure.
bool netlist_load(netlist *list, const char *path, error_text *error);
void netlist_free(netlist *list);

// NULL if there is none.
net *netlist_find(const netlist *list, const char *name);

#endif
