// Tells from a port's name and direction which contact of the card it is.
#ifndef MEMOSIM_BENCH_DESIGN_HARNESS_CONTACTS_H
#define MEMOSIM_BENCH_DESIGN_HARNESS_CONTACTS_H

#include "memosim/bench/design/ports.h"

typedef enum contact_role {
  ROLE_NONE,
  ROLE_VCC,
  ROLE_GROUND,
  ROLE_RST,
  ROLE_CLK,
  ROLE_PAD,  // I/O as one inout port, or else as the next three
  ROLE_IN,
  ROLE_OUT,
  ROLE_ENABLE,
  ROLE_UNUSED,  // a spare contact or a test pin
  ROLE_VARIANT,
  ROLE_COUNT
} contact_role;

extern const char *const CONTACT_ROLE_NAMES[ROLE_COUNT];

typedef struct contact {
  contact_role role;
  bool inverted;
} contact;

contact contact_of(const rtl_port *port);

#endif
