// Transparent mode: the reader frames characters, and leaves the protocol to the host.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_TRANSPARENT_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_TRANSPARENT_H

#include "memosim/drivers/gemcore/contact/link.h"

enum { GEMCORE_TRANSPARENT_MAX_EXPONENT = 15 };

gemcore_transparent gemcore_default_transparent(void);

// Brings the framing in line with the slot's transparent parameters.
void gemcore_apply_transparent(gemcore_link *link);

gemcore_status gemcore_transparent_start_card(gemcore_link *link, gemcore_response *response);

// Sends the block, which may be empty, and receives one.
gemcore_status gemcore_transparent_exchange(gemcore_link *link, const uint8_t *block, size_t length,
                                            gemcore_response *response);

#endif
