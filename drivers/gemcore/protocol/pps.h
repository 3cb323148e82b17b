// Protocol and parameters selection.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_PPS_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_PPS_H

#include "memosim/drivers/gemcore/contact/link.h"

enum { GEMCORE_PPS1_PRESENT = 0x10 };

// How many bytes a message has from this PPS0 on, without its PCK.
size_t gemcore_pps_length(uint8_t pps0);

// `request` runs from PPS0, with or without a PCK; one that is given goes as it is. The card's
// reply, from PPSS on, is left in `reply`, and the slot takes the parameters agreed.
gemcore_status gemcore_pps_exchange(gemcore_link *link, const uint8_t *request, size_t length,
                                    gemcore_response *reply);

#endif
