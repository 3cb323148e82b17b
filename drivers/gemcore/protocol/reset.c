#include "memosim/drivers/gemcore/protocol/reset.h"

#include <string.h>

#include "memosim/drivers/gemcore/protocol/parameters.h"
#include "memosim/drivers/gemcore/protocol/pps.h"

enum {
  ATR_WAIT_ETU = 9600,
  EMV_ATR_START_CYCLES = 42000,
  EMV_ATR_WAIT_ETU = 10080,
  EMV_ATR_TOTAL_ETU = 20160,
};

gemcore_status gemcore_answer_to_reset(gemcore_link *link, bool three_volts, ms_atr *atr,
                                       gemcore_response *response) {
  static const gemcore_status verdicts[] = {[MS_ATR_OK] = GEMCORE_OK,
                                            [MS_ATR_BAD_TS] = GEMCORE_BAD_TS,
                                            [MS_ATR_TOO_LONG] = GEMCORE_UNSUPPORTED_CARD,
                                            [MS_ATR_BAD_TCK] = GEMCORE_BAD_TCK};
  gemcore_slot *slot = link->slot;
  response->length = 0;
  slot->parameters = gemcore_default_parameters();
  slot->framing = gemcore_initial_framing();
  slot->framing.repeats = !link->emv;
  gemcore_status status = gemcore_link_reset(link, three_volts);
  if (status == GEMCORE_OK) {
    status = gemcore_receive_ts(link, link->emv ? EMV_ATR_START_CYCLES : GEMCORE_ATR_START_CYCLES,
                                &response->data[0]);
  }
  const uint64_t emv_last_start =
      slot->last_start_period +
      gemcore_etu_to_cycles(link, EMV_ATR_TOTAL_ETU - GEMCORE_CHARACTER_ETU);
  while (status == GEMCORE_OK) {
    const ms_atr_status parsed = ms_atr_parse(response->data, ++response->length, atr);
    if (parsed != MS_ATR_INCOMPLETE) {
      return verdicts[parsed];
    }
    uint64_t wait_cycles = gemcore_etu_to_cycles(link, link->emv ? EMV_ATR_WAIT_ETU : ATR_WAIT_ETU);
    if (link->emv && wait_cycles > emv_last_start - slot->last_start_period) {
      wait_cycles = emv_last_start - slot->last_start_period;
    }
    status = gemcore_receive(link, wait_cycles, &response->data[response->length]);
  }
  return status;
}

void gemcore_adopt_atr(gemcore_link *link, const ms_atr *atr, const uint8_t *bytes, bool use_ta1) {
  static const uint8_t memo[] = {0x3B, 0x02, 0x53};  // followed by the chip's version
  gemcore_parameters *parameters = &link->slot->parameters;
  *parameters = gemcore_parameters_of(atr);
  parameters->memo = atr->length > sizeof memo && memcmp(bytes, memo, sizeof memo) == 0;
  if (use_ta1) {
    parameters->fi_di = atr->fi_di;
  }
  gemcore_apply_parameters(link);
}

// With both classes allowed it tries 5 V, or what the card is on already, and then the other.
static gemcore_status reset_in_class(gemcore_link *link, unsigned classes, ms_atr *atr,
                                     gemcore_response *response) {
  const gemcore_slot *slot = link->slot;
  const bool either = classes == (MS_ATR_CLASS_A | MS_ATR_CLASS_B);
  const bool three_volts =
      either ? gemcore_slot_is_on(slot) && slot->three_volts : classes == MS_ATR_CLASS_B;
  const gemcore_status status = gemcore_answer_to_reset(link, three_volts, atr, response);
  const bool wants_other =
      status == GEMCORE_OK &&
      (atr->classes & classes) == (three_volts ? MS_ATR_CLASS_A : MS_ATR_CLASS_B);
  if (!either || (status != GEMCORE_MUTE && !wants_other)) {
    return status;
  }
  gemcore_finish_character(link);
  return gemcore_answer_to_reset(link, !three_volts, atr, response);
}

static gemcore_status negotiate(gemcore_link *link, const ms_atr *atr) {
  const uint8_t protocol = (atr->protocols & 1U << 1) != 0 ? 1 : 0;
  const uint8_t fi_di = gemcore_best_rate(link->slot->type, atr->fi_di);
  const bool faster = fi_di != MS_ATR_DEFAULT_FI_DI;
  if ((atr->protocols & 1U << protocol) == 0) {
    return GEMCORE_UNSUPPORTED_CARD;
  }
  if (protocol == atr->protocol && !faster) {
    return GEMCORE_OK;
  }
  const uint8_t request[] = {(uint8_t)(protocol | (faster ? GEMCORE_PPS1_PRESENT : 0)), fi_di};
  gemcore_response reply;
  return gemcore_pps_exchange(link, request, gemcore_pps_length(request[0]), &reply);
}

gemcore_status gemcore_start_card(gemcore_link *link, unsigned classes,
                                  gemcore_negotiation negotiation, gemcore_response *response) {
  ms_atr atr;
  const gemcore_status status = reset_in_class(link, classes, &atr, response);
  if (status != GEMCORE_OK) {
    return status;
  }
  const bool use_ta1 = atr.specific || negotiation == GEMCORE_TA1_AT_ONCE;
  if (use_ta1 && (atr.implicit || !gemcore_rate_is_supported(link->slot->type, atr.fi_di))) {
    return GEMCORE_UNSUPPORTED_CARD;
  }
  gemcore_adopt_atr(link, &atr, response->data, use_ta1);
  if (!use_ta1 && negotiation == GEMCORE_AUTOMATIC_PPS) {
    return negotiate(link, &atr);
  }
  link->slot->parameters.pps_allowed = !use_ta1;
  return atr.protocol <= 1 ? GEMCORE_OK : GEMCORE_UNSUPPORTED_CARD;
}
