#include "memosim/drivers/gemcore/protocol/transparent.h"

#include <string.h>

#include "memosim/drivers/gemcore/protocol/parameters.h"
#include "memosim/drivers/gemcore/protocol/reset.h"

enum {
  CFG_THREE_VOLTS = 0x01,
  CFG_T1_BLOCKS = 0x08,
  CFG_INVERSE = 0x20,
  CFG_ATR_ENDS_IN_SILENCE = 0x40,
  CFG_TWO_BYTE_EDC = 0x80,
  CHARACTER_ETU = 11,
  BWT_UNIT_ETU = 960,
  PROLOGUE_BYTES = 3,
};

gemcore_transparent gemcore_default_transparent(void) {
  return (gemcore_transparent){.cfg = 0x40, .etu = 0x7B, .egt = 0x02, .cwt = 0x0D, .bwt = 0x04};
}

// One code covers three etu lengths. Those that the manual lists get their TA1's own.
static uint32_t etu_q16_of(uint8_t code) {
  static const uint16_t half_cycles[] = {
      [0x0A] = 63,  // between the 31 of TA1 = 18 and the 32 of 95, which share it
      [0x0F] = 93, [0x1E] = 186, [0x29] = 248, [0x3D] = 372, [0x7B] = 744,
  };
  const bool listed = code < sizeof half_cycles / sizeof *half_cycles && half_cycles[code] != 0;
  return (listed ? half_cycles[code] : 2 * (3U * code + 2)) * (GEMCORE_Q16 / 2);
}

static gemcore_framing framing_of(const gemcore_transparent *transparent) {
  return (gemcore_framing){.etu_q16 = etu_q16_of(transparent->etu),
                           .guard_etu = (uint16_t)(CHARACTER_ETU + transparent->egt),
                           .inverse = (transparent->cfg & CFG_INVERSE) != 0,
                           .blocks = true};
}

void gemcore_apply_transparent(gemcore_link *link) {
  gemcore_set_framing(link, framing_of(&link->slot->transparent));
}

// Says whether the bytes so far are all that is to come. Without one, silence ends them.
typedef bool end_rule(const gemcore_response *received, uint8_t cfg);

static bool atr_has_ended(const gemcore_response *received, uint8_t cfg) {
  (void)cfg;
  uint8_t bytes[MS_ATR_MAX_BYTES];
  memcpy(bytes, received->data, received->length);
  bytes[0] = MS_ATR_TS_DIRECT;  // TS is not checked
  ms_atr atr;
  return ms_atr_parse(bytes, received->length, &atr) != MS_ATR_INCOMPLETE;
}

static bool block_has_ended(const gemcore_response *received, uint8_t cfg) {
  const size_t edc_bytes = (cfg & CFG_TWO_BYTE_EDC) != 0 ? 2 : 1;
  return received->length > PROLOGUE_BYTES &&
         received->length == PROLOGUE_BYTES + received->data[2] + edc_bytes;
}

static gemcore_status receive_bytes(gemcore_link *link, uint64_t wait_cycles, end_rule *has_ended,
                                    gemcore_response *response) {
  const gemcore_transparent *transparent = &link->slot->transparent;
  gemcore_status verdict = GEMCORE_OK;
  response->length = 0;
  do {
    uint8_t byte = 0;
    const gemcore_status status = gemcore_receive(link, wait_cycles, &byte);
    if (status == GEMCORE_PARITY_ERROR) {
      verdict = GEMCORE_READ_ERROR;
    } else if (status != GEMCORE_OK) {
      return status == GEMCORE_MUTE && has_ended == NULL && response->length > 0 ? verdict : status;
    }
    if (response->length == GEMCORE_MAX_RESPONSE) {
      return GEMCORE_RESPONSE_TOO_LONG;
    }
    response->data[response->length++] = byte;
    wait_cycles = gemcore_etu_to_cycles(link, CHARACTER_ETU + (1ULL << transparent->cwt));
  } while (has_ended == NULL || !has_ended(response, transparent->cfg));
  return verdict;
}

gemcore_status gemcore_transparent_start_card(gemcore_link *link, gemcore_response *response) {
  gemcore_slot *slot = link->slot;
  const uint8_t cfg = slot->transparent.cfg;
  slot->parameters = gemcore_default_parameters();
  slot->framing = framing_of(&slot->transparent);
  slot->framing.etu_q16 = gemcore_initial_framing().etu_q16;
  gemcore_status status = gemcore_link_reset(link, (cfg & CFG_THREE_VOLTS) != 0);
  if (status == GEMCORE_OK) {
    status = receive_bytes(link, GEMCORE_ATR_START_CYCLES,
                           (cfg & CFG_ATR_ENDS_IN_SILENCE) != 0 ? NULL : atr_has_ended, response);
  }
  if (status != GEMCORE_OK && status != GEMCORE_READ_ERROR) {  // the ATR is not verified
    return status;
  }
  gemcore_apply_transparent(link);
  return GEMCORE_OK;
}

gemcore_status gemcore_transparent_exchange(gemcore_link *link, const uint8_t *block, size_t length,
                                            gemcore_response *response) {
  gemcore_slot *slot = link->slot;
  const gemcore_status status = gemcore_send(link, block, length);
  if (status != GEMCORE_OK) {
    return status;
  }
  const uint64_t idle_cycles = length == 0 ? link->now - slot->last_start_period : 0;
  const uint64_t bwt_etu = CHARACTER_ETU + ((uint64_t)BWT_UNIT_ETU << slot->transparent.bwt);
  return receive_bytes(link, idle_cycles + gemcore_etu_to_cycles(link, bwt_etu),
                       (slot->transparent.cfg & CFG_T1_BLOCKS) != 0 ? block_has_ended : NULL,
                       response);
}
