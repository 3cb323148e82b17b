// Faults on the wires between reader and card, as a port that wraps another.
#ifndef MEMOSIM_BENCH_SIM_KERNEL_WIRE_FAULTS_H
#define MEMOSIM_BENCH_SIM_KERNEL_WIRE_FAULTS_H

#include <stddef.h>

#include "memosim/model/iso7816/port.h"

enum { WIRE_MAX_FAULTS = 17 };  // sixteen and a cut

typedef enum wire_fault_kind {
  WIRE_GLITCH,      // the reader's side of I/O is inverted
  WIRE_CLOCK_STOP,  // the reader's timers stop with the clock
  WIRE_CUT_VCC,     // these two last until the reader has deactivated the card
  WIRE_CUT_RST,
} wire_fault_kind;

typedef struct wire_fault {
  wire_fault_kind kind;
  uint64_t at_cycle;  // from the command's first start bit, or from its rise of RST
  uint64_t periods;
  bool begun;
} wire_fault;

// What the card gets whatever the reader drives. The reader does not notice.
typedef struct wire_overrides {
  bool rst_low;
  bool has_vcc;  // vcc_mv replaces the supply while the reader has it on
  uint32_t vcc_mv;
  uint32_t clock_hz;  // 0: the reader's
} wire_overrides;

// Plain data: a copy is a snapshot.
typedef struct wire_faults {
  ms_port inner;
  ms_contacts reader;
  wire_overrides overrides;
  wire_fault armed[WIRE_MAX_FAULTS];
  size_t armed_count;
  bool counting;
  uint64_t cycle;  // since the origin, once counting
  bool vcc_cut, rst_cut;
  uint64_t stopped_periods;  // hidden from the reader
  bool synchronous;          // there is no start bit, so faults count from the command's start
} wire_faults;

void wire_faults_init(wire_faults *wires, ms_port inner);
ms_port wire_faults_port(wire_faults *wires);

void wire_faults_override(wire_faults *wires, wire_overrides overrides);
void wire_faults_stop_clock(wire_faults *wires, uint64_t periods);

// Arms a fault for the reader's next command. There must be room.
void wire_faults_arm(wire_faults *wires, wire_fault fault);

// Ends the command. A cut that is still ahead happens now, or with `await_cut` at its own cycle.
// Returns how many other faults never began.
size_t wire_faults_disarm(wire_faults *wires, bool await_cut);

// For how long, up to `limit`, the card is sure to get I/O and the clock as the reader drives them.
uint64_t wire_faults_calm_periods(const wire_faults *wires, uint64_t limit);

#endif
