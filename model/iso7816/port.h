// A card slot as a reader sees it. The reader drives contacts and waits; it never calls a card.
#ifndef MEMOSIM_MODEL_ISO7816_PORT_H
#define MEMOSIM_MODEL_ISO7816_PORT_H

#include "memosim/model/iso7816/contacts.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ms_port_sense {
  uint64_t periods;  // clock periods that have passed, stopped ones too
  bool io;           // the line's level in the coming period
  bool card_present;
  // The supply failed under the reader, or the simulation has halted. The reader must give up its
  // command and turn Vcc off, which clears a supply failure.
  bool contact_lost;
} ms_port_sense;

typedef struct ms_port_ops {
  // Sets the reader's side of the contacts, from the coming period on.
  void (*drive)(void *self, const ms_contacts *contacts);

  // Lets 1..max_periods pass and returns how many. It stops as soon as `io`, `card_present` or
  // `contact_lost` changes, and not sooner.
  uint64_t (*wait)(void *self, uint64_t max_periods);

  ms_port_sense (*sense)(const void *self);
} ms_port_ops;

typedef struct ms_port {
  const ms_port_ops *ops;
  void *self;
} ms_port;

#ifdef __cplusplus
}
#endif
#endif
