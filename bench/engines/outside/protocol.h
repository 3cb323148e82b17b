// What memosim and the module memosim_slot, in a simulator's process, say to each other. The slot
// speaks first, with a hello and a reply. After that each request gets one reply.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_PROTOCOL_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_PROTOCOL_H

#include <stddef.h>
#include <stdint.h>

// The simulator's environment names an abstract Unix socket, and the array of --eeprom-array.
#define SLOT_SOCKET_VARIABLE "MEMOSIM_SLOT"
#define SLOT_ARRAY_VARIABLE "MEMOSIM_SLOT_ARRAY"

enum { SLOT_PROTOCOL = 1, SLOT_MAX_ELEMENTS = 1024 };

typedef struct slot_hello {
  uint32_t protocol;
  uint32_t has_eeprom_port;
  uint32_t may_fork;
  uint32_t array_length, array_width_bits;  // 0 if there is no such array
} slot_hello;

// The bits of these two are those of memosim_port_slot.sv.
enum { SLOT_VCC = 1, SLOT_RST = 2, SLOT_IO = 4, SLOT_EE_BUSY = 8 };
enum {
  SLOT_IO_PULL = 1,
  SLOT_EE_READ = 2,
  SLOT_EE_REQ = 4,
  SLOT_EE_PROGRAM = 8,
  SLOT_EE_WDATA = 16,  // only among the unknown pins
  SLOT_EE_ADDR_SHIFT = 5,
  SLOT_EE_ADDR = 0x3F << SLOT_EE_ADDR_SHIFT,
};

typedef enum slot_action {
  // Drive the inputs, wait `lead_ps`, and give up to `cycles` cycles. The slot looks at the outputs
  // a quarter of a period after each fall of CLK, and stops as rtl_core_ops.run does.
  SLOT_PASS,
  SLOT_WRITE_ELEMENT,
  // Fork. A socket and a pipe come with it. The copy takes them, and replies with its process id.
  SLOT_COPY,
} slot_action;

typedef struct slot_request {
  uint32_t action;
  uint32_t levels, read_data, lead_ps, quarter_ps, cycles;
  uint64_t index, value;
} slot_request;

typedef struct slot_element {
  uint64_t value, unknown;  // bits that are X or Z are 0 in the first and 1 in the second
} slot_element;

typedef struct slot_reply {
  uint32_t has_finished;  // the simulation is over, and nothing below counts
  uint32_t cycles, pins, unknown_pins, write_data;
  uint32_t process;
  uint64_t element_count;  // 0 unless the array has changed; only so many are sent
  slot_element elements[SLOT_MAX_ELEMENTS];
} slot_reply;

static inline size_t slot_reply_size(const slot_reply *reply) {
  return offsetof(slot_reply, elements) + reply->element_count * sizeof(slot_element);
}

#endif
