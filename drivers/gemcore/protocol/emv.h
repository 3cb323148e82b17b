// Power up as an EMV terminal does it.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_EMV_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_EMV_H

#include "memosim/drivers/gemcore/contact/link.h"

// A cold ATR that EMV rejects gets a warm reset; a rejected warm one is GEMCORE_UNSUPPORTED_CARD.
gemcore_status gemcore_emv_start_card(gemcore_link *link, gemcore_response *response);

#endif
