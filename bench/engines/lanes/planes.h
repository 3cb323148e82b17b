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
  PLANE_DOUBT = PLANE_WDATA + LANES_DATA_BITS,  // these two: see cycle.h
  PLANE_ARRAY_CHANGED,
  // Its other inputs. select_i chooses among the faults of a netlist that holds some.
  PLANE_SELECT,
  PLANE_RDATA = PLANE_SELECT + LANES_SELECT_BITS,
  PLANE_REGISTERS = PLANE_RDATA + LANES_DATA_BITS,
};

// A netlist, compiled for this processor.
typedef struct lanes_code {
  void (*step)(uint64_t *planes);  // one cycle of every lane
  // For the closed loop, whose step leaves the outputs alone: those of one bit; and all of them.
  void (*find_strobes)(uint64_t *planes), (*find_outputs)(uint64_t *planes);
  unsigned words;  // in a plane
  unsigned register_count;
  // Two planes follow the registers for each of these signals. Together they count its changes.
  unsigned toggle_count;
  unsigned plane_count;    // any that follow those are for the code's own use
  bool cuts_clear_all;     // either contact alone resets every register, whatever the chip holds
  bool outputs_follow_io;  // with no register between
  bool eeprom_is_inside;
  uint8_t *first_bits;  // for planes_put_all: what the chip holds before its first step
  unsigned array_length, array_width_bits;  // of the watched array,
  unsigned *array_planes;                   // and the plane of each bit of each element
  const char *form;                         // "AVX-512"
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

static inline void planes_put_bit(const lanes_planes *p, size_t plane, unsigned lane, bool level) {
  uint64_t *word = planes_word(p, plane, lane);
  *word = (*word & ~(1ULL << lane % LANES_PER_WORD)) | (uint64_t)level << lane % LANES_PER_WORD;
}

// A number of up to 32 bits in one lane, with its lowest bit in the plane `first`.
uint32_t planes_get(const lanes_planes *p, size_t first, unsigned width, unsigned lane);
void planes_put(const lanes_planes *p, size_t first, unsigned width, unsigned lane, uint32_t value);

// One lane of PLANE_REGISTERS and of all the planes that follow it, with a byte for each.
void planes_get_all(const lanes_planes *p, unsigned lane, uint8_t *bits);
void planes_put_all(const lanes_planes *p, unsigned lane, const uint8_t *bits);

// Whether a watched signal has been high, low and high again.
bool planes_toggled(const lanes_planes *p, const lanes_code *code, unsigned signal, unsigned lane);

#endif
