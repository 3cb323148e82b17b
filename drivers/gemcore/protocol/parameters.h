// The communication parameters, and the framing and waiting times that follow from them.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_PARAMETERS_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_PARAMETERS_H

#include "memosim/drivers/gemcore/contact/character.h"
#include "memosim/model/iso7816/atr.h"

gemcore_parameters gemcore_default_parameters(void);

// The protocol's bytes from an ATR. The rate stays the default.
gemcore_parameters gemcore_parameters_of(const ms_atr *atr);

// Whether tables 1 and 2 of the manual give a rate for this TA1.
bool gemcore_rate_is_supported(gemcore_card_type type, uint8_t fi_di);

// The fastest supported rate with the card's F and no more than its D; else the default.
uint8_t gemcore_best_rate(gemcore_card_type type, uint8_t fi_di);

// Brings the framing in line with the slot's parameters.
void gemcore_apply_parameters(gemcore_link *link);

// These are in clock cycles, and include EMV's allowances in EMV mode.
uint64_t gemcore_work_waiting_cycles(const gemcore_link *link);
uint64_t gemcore_block_waiting_cycles(const gemcore_link *link, unsigned multiplier);
uint64_t gemcore_character_waiting_cycles(const gemcore_link *link);

// 00 for 90 00; E5 for another status that came while data remained; otherwise E7.
gemcore_status gemcore_status_of_answer(const gemcore_response *response, bool data_remained);

#endif
