// Resetting an asynchronous card, and settling on its protocol and rate.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_RESET_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_RESET_H

#include "memosim/drivers/gemcore/contact/link.h"
#include "memosim/model/iso7816/atr.h"

enum { GEMCORE_ATR_START_CYCLES = 40000 };

typedef enum gemcore_negotiation {
  GEMCORE_TA1_AT_ONCE,  // as OROS 2.2X did: no PPS, and TA1 applies even in negotiable mode
  GEMCORE_NO_PPS,
  GEMCORE_AUTOMATIC_PPS,
} gemcore_negotiation;

// Resets the card and receives its ATR into the response.
gemcore_status gemcore_answer_to_reset(gemcore_link *link, bool three_volts, ms_atr *atr,
                                       gemcore_response *response);

// Takes the parameters of that ATR, with TA1's rate or with the default one.
void gemcore_adopt_atr(gemcore_link *link, const ms_atr *atr, const uint8_t *bytes, bool use_ta1);

// The generic mode's power up. `classes` holds MS_ATR_CLASS_A, MS_ATR_CLASS_B or both.
gemcore_status gemcore_start_card(gemcore_link *link, unsigned classes,
                                  gemcore_negotiation negotiation, gemcore_response *response);

#endif
