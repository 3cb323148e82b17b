// A Verilated chip at its pins. rtl_core.cpp implements this once for each Verilated build:
// those inside memosim, and the loadable modules that memosim_rtl_module() makes.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_CORE_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// A module exports one rtl_core_ops by this name. Users keep their modules, so a change to the
// types below needs a new name, and this one must still load.
#define RTL_CORE_MODULE_SYMBOL "memosim_rtl_core_v1"

typedef struct rtl_inputs {
  bool vcc_ok, rst_n, io, ee_busy;
  uint32_t ee_rdata;
} rtl_inputs;

typedef struct rtl_outputs {
  bool io_pull, ee_read, ee_req, ee_program;
  uint8_t ee_addr;
  uint32_t ee_wdata;
} rtl_outputs;

// A live view of one signal. `value` is a little-endian number of `size` bytes.
// The first may be no signal and have no width: `value` is then the text that rtl_types.h reads.
typedef struct probe {
  const char *scope;  // dotted, as "memo_chip.u_rx"
  const char *name;
  unsigned width_bits;
  unsigned size;
  const void *value;
} probe;

typedef void probe_visitor(void *context, const probe *signal);

typedef struct rtl_core_ops {
  // A random_seed other than 0 starts every register at random. `variant` drives the input
  // variant_i, by which one build can hold many faulty chips; NULL if it is needed and missing.
  void *(*create)(uint32_t random_seed, uint32_t variant);
  void (*destroy)(void *core);

  // Settles new inputs with the clock low.
  void (*set)(void *core, const rtl_inputs *in, rtl_outputs *out);

  // Runs 1..max_cycles, stopping once io_pull changes or ee_read or ee_req is high.
  uint64_t (*run)(void *core, uint64_t max_cycles, rtl_outputs *out);

  // The whole state as bytes, valid until the next save. Both are NULL with COVERAGE.
  const void *(*save)(void *core, size_t *size);
  void (*restore)(void *core, const void *state, size_t size);

  void (*visit_probes)(void *core, probe_visitor *visit, void *context);  // NULL unless PROBES
  void (*write_coverage)(void *core, const char *path);                   // NULL unless COVERAGE
} rtl_core_ops;

#ifdef __cplusplus
}
#endif
#endif
