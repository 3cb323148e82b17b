// The enums and packed structs of a design, which a Verilated model does not know at run time.
//
// They are read from the declarations that Verilator writes for its own FST tracing, as its XML
// does not say which signals are enums, nor its JSON what a struct holds. A build with probes
// carries that text (see rtl_core.h). Where it is missing or has another form, signals are plain
// numbers.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_TYPES_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_TYPES_H

#include "memosim/bench/engines/probe.h"
#include "memosim/bench/support/error.h"

// All zero knows no type.
typedef struct rtl_types {
  struct type_node *nodes;
  struct type_enum *enums;
  size_t node_count, enum_count;
} rtl_types;

void rtl_types_parse(rtl_types *types, const char *declarations);
void rtl_types_free(rtl_types *types);

// Offers a signal with the names of its states, and then each of its fields as "path.field".
// `design_path` is its path from the top module's name on.
void rtl_types_offer(const rtl_types *types, const char *design_path, card_probe signal,
                     card_probe_visitor *visit, void *context);

#endif
