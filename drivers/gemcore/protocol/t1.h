// The T=1 protocol: chaining, supervision and recovery.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_T1_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_T1_H

#include "memosim/drivers/gemcore/contact/link.h"

// If recovery fails these resynchronise (GEMCORE_RESYNCHRONISED), and if that fails too, or in EMV
// mode, they deactivate the card.
gemcore_status gemcore_t1_apdu(gemcore_link *link, const uint8_t *apdu, size_t length,
                               gemcore_response *response);
gemcore_status gemcore_t1_offer_ifsd(gemcore_link *link, uint8_t ifsd);

#endif
