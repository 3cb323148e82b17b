#include "memosim/drivers/gemcore/protocol/emv.h"

#include "memosim/drivers/gemcore/contact/character.h"
#include "memosim/drivers/gemcore/protocol/reset.h"
#include "memosim/drivers/gemcore/protocol/t1.h"
#include "memosim/drivers/gemcore/protocol/t1_block.h"

enum { MAX_BWI = 4, MAX_CWI = 5, MIN_IFSC = 0x10, FASTEST_TA1 = 0x13, ANY_LATER_PROTOCOL = 0x0E };

static int byte_of(const gemcore_response *atr, ms_atr_letter letter, unsigned group) {
  return ms_atr_interface_byte(atr->data, atr->length, letter, group);
}

static bool t1_bytes_are_acceptable(const ms_atr *atr, const gemcore_response *bytes) {
  const int tb3 = byte_of(bytes, MS_ATR_TB, 3);
  const int n = atr->extra_guard_etu == 255 ? -1 : atr->extra_guard_etu;
  return atr->ifsc >= MIN_IFSC && atr->ifsc <= GEMCORE_T1_MAX_INF && tb3 != MS_ATR_ABSENT &&
         tb3 >> 4 <= MAX_BWI && (tb3 & 0x0F) <= MAX_CWI && 1 << (tb3 & 0x0F) > n + 1 &&
         byte_of(bytes, MS_ATR_TC, 3) <= 0;
}

static bool is_acceptable(const ms_atr *atr, const gemcore_response *bytes, bool cold) {
  const int td1 = byte_of(bytes, MS_ATR_TD, 1);
  const int td2 = byte_of(bytes, MS_ATR_TD, 2);
  const int first = td1 == MS_ATR_ABSENT ? 0 : td1 & 0x0F;
  const int second = td2 == MS_ATR_ABSENT ? MS_ATR_ABSENT : td2 & 0x0F;
  const bool rules[] = {
      !cold || byte_of(bytes, MS_ATR_TB, 1) == 0,
      first <= 1,
      !atr->specific || (!atr->implicit && atr->protocol == first &&
                         atr->fi_di >= MS_ATR_DEFAULT_FI_DI && atr->fi_di <= FASTEST_TA1),
      byte_of(bytes, MS_ATR_TB, 2) == MS_ATR_ABSENT,
      atr->wi != 0,
      second == MS_ATR_ABSENT || second == 1 || (second == ANY_LATER_PROTOCOL && first == 0),
      (first != 1 && second != 1) || t1_bytes_are_acceptable(atr, bytes),
  };
  for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
    if (!rules[i]) {
      return false;
    }
  }
  return true;
}

static gemcore_status reset_once(gemcore_link *link, bool cold, ms_atr *atr,
                                 gemcore_response *response) {
  const gemcore_status status = gemcore_answer_to_reset(link, false, atr, response);
  return status == GEMCORE_OK && !is_acceptable(atr, response, cold) ? GEMCORE_UNSUPPORTED_CARD
                                                                     : status;
}

gemcore_status gemcore_emv_start_card(gemcore_link *link, gemcore_response *response) {
  const bool cold = !gemcore_slot_is_on(link->slot) || link->slot->three_volts;
  ms_atr atr;
  gemcore_status status = reset_once(link, cold, &atr, response);
  if (status == GEMCORE_UNSUPPORTED_CARD && cold) {
    gemcore_finish_character(link);
    status = reset_once(link, false, &atr, response);
  }
  if (status != GEMCORE_OK) {
    return status;
  }
  gemcore_adopt_atr(link, &atr, response->data, atr.specific);
  return atr.protocol == 1 ? gemcore_t1_offer_ifsd(link, GEMCORE_T1_MAX_INF) : GEMCORE_OK;
}
