#include "memosim/drivers/gemcore/protocol/parameters.h"

enum {
  SHORTEST_GUARD = 255,  // as TC1
  T1_CHARACTER_ETU = 11,
  WAITING_UNIT = 960,
  EMV_WORK_ALLOWANCE = 480,   // times F cycles
  EMV_BLOCK_ALLOWANCE = 960,  // likewise
  EMV_CHARACTER_ALLOWANCE_ETU = 4,
};

// A bit for each code of D.
enum { D1 = 1 << 1, D2 = 1 << 2, D4 = 1 << 3, D8 = 1 << 4, D16 = 1 << 5, D32 = 1 << 6 };
enum { D12 = 1 << 8, D20 = 1 << 9 };

// By the code of F.
static const struct {
  uint16_t standard_speed;
  uint16_t double_speed;
} rates[16] = {
    [0x0] = {D1 | D2 | D4 | D8 | D16, D1 | D2 | D4 | D8},
    [0x1] = {D1 | D2 | D4 | D8 | D12 | D16, D1 | D2 | D4 | D8},
    [0x2] = {D2 | D4 | D8 | D12 | D16, D1 | D2 | D4 | D8},
    [0x3] = {D2 | D4 | D8 | D16, D1 | D2 | D4 | D8},
    [0x4] = {D4 | D8 | D12 | D16, D2 | D4 | D8},
    [0x5] = {D4 | D8 | D16, D2 | D4 | D8},
    [0x6] = {D8 | D16 | D20, D4 | D8},
    [0x9] = {D2 | D4 | D8 | D12 | D16, D1 | D2 | D4 | D8},
    [0xA] = {D4 | D8 | D12 | D16, D2 | D4 | D8},
    [0xB] = {D4 | D8 | D16 | D32, D2 | D4 | D8},
    [0xC] = {D8 | D12 | D16 | D32, D4 | D8},
    [0xD] = {D8 | D16 | D20 | D32, D4 | D8},
};

gemcore_parameters gemcore_default_parameters(void) {
  return (gemcore_parameters){.fi_di = MS_ATR_DEFAULT_FI_DI,
                              .wi = MS_ATR_DEFAULT_WI,
                              .ifsc = MS_ATR_DEFAULT_IFSC,
                              .ifsd = MS_ATR_DEFAULT_IFSC,
                              .bwi_cwi = MS_ATR_DEFAULT_BWI_CWI};
}

gemcore_parameters gemcore_parameters_of(const ms_atr *atr) {
  gemcore_parameters parameters = gemcore_default_parameters();
  parameters.protocol = atr->protocol;
  parameters.extra_guard_etu = atr->extra_guard_etu;
  parameters.wi = atr->wi;
  parameters.ifsc = atr->ifsc;
  parameters.initial_ifsc = atr->ifsc;
  parameters.bwi_cwi = atr->bwi_cwi;
  parameters.crc = atr->crc;
  return parameters;
}

bool gemcore_rate_is_supported(gemcore_card_type type, uint8_t fi_di) {
  const unsigned codes = gemcore_type_is_double(type) ? rates[fi_di >> 4].double_speed
                                                      : rates[fi_di >> 4].standard_speed;
  return ((codes >> (fi_di & 0x0F)) & 1) != 0;
}

uint8_t gemcore_best_rate(gemcore_card_type type, uint8_t fi_di) {
  uint8_t best = MS_ATR_DEFAULT_FI_DI;
  for (unsigned code = 0; code < 16; code++) {
    const uint8_t rate = (uint8_t)((fi_di & 0xF0U) | code);
    if (gemcore_rate_is_supported(type, rate) && ms_atr_di(rate) <= ms_atr_di(fi_di) &&
        ms_atr_di(rate) * ms_atr_fi(best) > ms_atr_di(best) * ms_atr_fi(rate)) {
      best = rate;
    }
  }
  return best;
}

// The host may set any parameters unchecked, so reserved codes count as the defaults.
static uint64_t f_of(const gemcore_parameters *parameters) {
  const uint32_t f = ms_atr_fi(parameters->fi_di);
  return f != 0 ? f : MS_DEFAULT_ETU_CYCLES;
}

void gemcore_apply_parameters(gemcore_link *link) {
  const gemcore_parameters *parameters = &link->slot->parameters;
  const uint32_t d = ms_atr_di(parameters->fi_di);
  const bool t1 = parameters->protocol == 1;
  const int guard_etu = parameters->extra_guard_etu != SHORTEST_GUARD
                            ? GEMCORE_CHARACTER_ETU + parameters->extra_guard_etu
                            : (t1 ? T1_CHARACTER_ETU : GEMCORE_CHARACTER_ETU);
  gemcore_set_framing(link, (gemcore_framing){.etu_q16 = (uint32_t)(f_of(parameters) * GEMCORE_Q16 /
                                                                    (d != 0 ? d : 1)),
                                              .guard_etu = (uint16_t)guard_etu,
                                              .inverse = link->slot->framing.inverse,
                                              .repeats = !t1,
                                              .blocks = t1});
}

uint64_t gemcore_work_waiting_cycles(const gemcore_link *link) {
  const gemcore_parameters *parameters = &link->slot->parameters;
  const uint64_t wi = parameters->wi != 0 ? parameters->wi : MS_ATR_DEFAULT_WI;
  return (wi * WAITING_UNIT + (link->emv ? EMV_WORK_ALLOWANCE : 0)) * f_of(parameters);
}

uint64_t gemcore_block_waiting_cycles(const gemcore_link *link, unsigned multiplier) {
  const gemcore_parameters *parameters = &link->slot->parameters;
  const uint64_t bwt =
      gemcore_etu_to_cycles(link, T1_CHARACTER_ETU) +
      ((uint64_t)WAITING_UNIT * MS_DEFAULT_ETU_CYCLES << (parameters->bwi_cwi >> 4));
  return (bwt + (link->emv ? EMV_BLOCK_ALLOWANCE * f_of(parameters) : 0)) * multiplier;
}

uint64_t gemcore_character_waiting_cycles(const gemcore_link *link) {
  const uint64_t cwt_etu = T1_CHARACTER_ETU + (1ULL << (link->slot->parameters.bwi_cwi & 0x0F));
  return gemcore_etu_to_cycles(link, cwt_etu + (link->emv ? EMV_CHARACTER_ALLOWANCE_ETU : 0));
}

gemcore_status gemcore_status_of_answer(const gemcore_response *response, bool data_remained) {
  const uint8_t *sw = &response->data[response->length - 2];
  if (sw[0] == 0x90 && sw[1] == 0x00) {
    return GEMCORE_OK;
  }
  return data_remained ? GEMCORE_INTERRUPTED : GEMCORE_CARD_ERROR;
}
