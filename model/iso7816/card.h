// The one interface that every card stands behind, whether C or RTL.
#ifndef MEMOSIM_MODEL_ISO7816_CARD_H
#define MEMOSIM_MODEL_ISO7816_CARD_H

#include "memosim/model/iso7816/contacts.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ms_card_ops {
  // Sets the levels for the coming cycles. `io` is the line's level, the card's own pull included.
  // RST low or loss of Vcc acts at once, with no clock edge.
  void (*set_contacts)(void *self, const ms_contacts *contacts);

  // Runs 1..max_cycles clock edges and returns how many. It stops after an edge that changes
  // io_drive, and may stop sooner. 0 means that the simulation cannot go on (a lockstep mismatch).
  uint64_t (*advance)(void *self, uint64_t max_cycles);

  // The card's side of I/O at the coming cycle: false pulls the line low.
  bool (*io_drive)(const void *self);
} ms_card_ops;

typedef struct ms_card {
  const ms_card_ops *ops;
  void *self;
} ms_card;

#ifdef __cplusplus
}
#endif
#endif
