// A simulated chip at its pins. rtl_core.cpp implements this once for each Verilated build: those
// inside memosim, and the loadable modules that memosim_rtl_module() makes.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_CORE_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// A module exports one rtl_core_ops by this name. Users keep their modules, so a change to the
// types below needs a new name, and the old ones must still load. Version 1 ends before `stopped`.
#define RTL_CORE_MODULE_SYMBOL "memosim_rtl_core_v2"
#define RTL_CORE_MODULE_SYMBOL_V1 "memosim_rtl_core_v1"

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

typedef enum rtl_stop_kind {
  RTL_STOP_ASSERTION,       // also a `unique` or `priority` that is violated
  RTL_STOP_ERROR,           // $error, $fatal or $stop
  RTL_STOP_FINISH,          // $finish
  RTL_STOP_UNSETTLED,       // a loop that does not settle
  RTL_STOP_UNKNOWN_OUTPUT,  // X on a pin, in a simulator with four states
  RTL_STOP_DIED,            // the simulator gave up, or ended
  RTL_STOP_STALLED,         // the simulator no longer answers
} rtl_stop_kind;

// Why a design cannot go on. It holds no pointer, so it may be copied between processes.
typedef struct rtl_stop {
  rtl_stop_kind kind;
  unsigned line;      // 0 if there is no place to name
  char file[128];     // without its folder
  char message[800];  // the design's or the simulator's own words; may be empty
} rtl_stop;

// An array of the design, whose elements count from its lowest index.
typedef struct rtl_array_shape {
  unsigned length;
  unsigned width_bits;  // of an element: 1 to 64
} rtl_array_shape;

typedef struct rtl_core_ops {
  // A random_seed other than 0 starts every register at random. `variant` drives the input
  // variant_i, by which one build can hold many faulty chips; NULL if it is needed and missing.
  void *(*create)(uint32_t random_seed, uint32_t variant);
  void (*destroy)(void *core);

  // Settles new inputs with the clock low.
  void (*set)(void *core, const rtl_inputs *in, rtl_outputs *out);

  // Runs 1..max_cycles, stopping once io_pull changes, ee_read or ee_req is high, the open array
  // changes or the design stops.
  uint64_t (*run)(void *core, uint64_t max_cycles, rtl_outputs *out);

  // The whole state as bytes, valid until the next save. Both are NULL with COVERAGE.
  const void *(*save)(void *core, size_t *size);
  void (*restore)(void *core, const void *state, size_t size);

  void (*visit_probes)(void *core, probe_visitor *visit, void *context);  // NULL unless PROBES
  void (*write_coverage)(void *core, const char *path);                   // NULL unless COVERAGE

  // Any of the rest may be NULL.

  // NULL while the design runs. Ask after create, set, run and idle: the stop lies in the last
  // cycle that ran. A stopped core keeps its outputs and runs 0 cycles, until a restore revives it.
  const rtl_stop *(*stopped)(void *core);

  // The back door. `path` is dotted and starts below the top module, as "u_ee.mem". False if the
  // build offers no such array. The other two move the whole of the array that was opened.
  bool (*open_array)(void *core, const char *path, rtl_array_shape *shape);
  void (*read_array)(void *core, uint64_t *elements);
  void (*write_array)(void *core, const uint64_t *elements);

  // For a simulator that keeps real time: the frequency of the cycles to come, and a time with the
  // clock stopped, in periods of that frequency.
  void (*set_clock)(void *core, uint32_t clock_hz);
  void (*idle)(void *core, uint64_t periods, rtl_outputs *out);
} rtl_core_ops;

#ifdef __cplusplus
}
#endif
#endif
