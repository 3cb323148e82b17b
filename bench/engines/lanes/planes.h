// The chip as generated code sees it. A plane holds one signal, with a bit for each lane.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_PLANES_H
#define MEMOSIM_BENCH_ENGINES_LANES_PLANES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LANES_MAX = 512, LANES_PER_WORD = 64, LANES_MAX_WORDS = LANES_MAX / LANES_PER_WORD };
enum { LANES_ADDRESS_BITS = 6, LANES_DATA_BITS = 32, LANES_SELECT_BITS = 256 };

enum {
  // What a tape drives and expects, in the order of its bits.
  PLANE_IO,
  PLANE_WANT_PULL,
  PLANE_TICK,  // 0: no clock edge ends this step, and only asynchronous resets act
  PLANE_VCC,
  PLANE_RST,
  PLANE_BUSY,
  PLANE_WANT_REQUEST,
  PLANE_WATCH,  // 0: nothing is compared
  // The chip's outputs, before the step's edge.
  PLANE_PULL,
  PLANE_READ,
  PLANE_REQUEST,
  PLANE_PROGRAM,
  PLANE_ADDRESS,
  PLANE_WDATA = PLANE_ADDRESS + LANES_ADDRESS_BITS,
  // Its other inputs. select_i chooses among the faults of a netlist that holds some.
  PLANE_SELECT = PLANE_WDATA + LANES_DATA_BITS,
  PLANE_RDATA = PLANE_SELECT + LANES_SELECT_BITS,
  PLANE_REGISTERS = PLANE_RDATA + LANES_DATA_BITS,
};

// A netlist, compiled for this processor.
typedef struct lanes_code {
  void (*step)(uint64_t *planes);  // one cycle of every lane
  unsigned words;                  // in a plane
  unsigned register_count;
  // Two planes follow the registers for each of these signals. Together they count its changes.
  unsigned toggle_count;
  unsigned plane_count;  // any that follow those are for the code's own use
  bool cuts_clear_all;   // either contact alone resets every register, whatever the chip holds
  const char *form;      // "AVX-512"
} lanes_code;

typedef struct lanes_planes {
  uint64_t *bits;
  size_t words;
  size_t count;  // that carry something from one step to the next
} lanes_planes;

// All zero. Free its `bits`.
lanes_planes planes_create(const lanes_code *code);

static inline uint64_t *planes_word(const lanes_planes *p, size_t plane, unsigned lane) {
  return &p->bits[plane * p->words + lane / LANES_PER_WORD];
}

static inline bool planes_bit(const lanes_planes *p, size_t plane, unsigned lane) {
  return (*planes_word(p, plane, lane) >> lane % LANES_PER_WORD & 1) != 0;
}

// A number of up to 32 bits in one lane, with its lowest bit in the plane `first`.
uint32_t planes_get(const lanes_planes *p, size_t first, unsigned width, unsigned lane);
void planes_put(const lanes_planes *p, size_t first, unsigned width, unsigned lane, uint32_t value);

// Clears one lane of the plane `first` and of all that follow it.
void planes_clear_from(const lanes_planes *p, size_t first, unsigned lane);

// Whether a watched signal has been high, low and high again.
bool planes_toggled(const lanes_planes *p, const lanes_code *code, unsigned signal, unsigned lane);

#endif
