#include "memosim/model/applet/memory.h"

#include "memosim/model/applet/crypto.h"

enum { MAX_INPUT_BYTES = 64, CERTIFICATE_OVERHEAD_BYTES = 36, MIN_CLEAR_LOYALTY_BYTES = 11 };
enum { BOTH_KINDS = APPLET_BY_CERTIFICATE | APPLET_BY_CRYPTOGRAM };

const applet_item_spec APPLET_ITEMS[] = {
    [APPLET_AID] = {"aid", 5, 16, 0, false},
    [APPLET_SERIAL] = {"serial", 8, 8, 0, false},
    [APPLET_ENC_KEY] = {"enc-key", 16, 16, 0, true},
    [APPLET_MAC_KEY] = {"mac-key", 16, 16, 0, true},
    [APPLET_DEK_KEY] = {"dek-key", 16, 16, 0, true},
    [APPLET_SEQUENCE_COUNTER] = {"sequence-counter", 2, 2, 0, false},
    [APPLET_LOYALTY_DATA] = {"loyalty-data", 10, 48, 0x0101, false},
    [APPLET_OPTIONS] = {"options", 3, 7, 0x0102, false},
    [APPLET_RDOL] = {"rdol", 7, 24, 0x0103, false},
    [APPLET_CA_INDEX] = {"ca-index", 1, 1, 0x0201, false},
    [APPLET_EXPONENT] = {"exponent", 1, 3, 0x0202, false},
    [APPLET_CERTIFICATE] = {"certificate", 132, 224, 0x0203, false},
    [APPLET_MODULUS] = {"modulus", 96, 188, 0x8103, true},
    [APPLET_PRIVATE_EXPONENT] = {"private-exponent", 1, 188, 0x8101, true},
    [APPLET_ONLINE_KEY] = {"online-key", 16, 16, 0x8000, true},
    [APPLET_ONLINE_KEY_INDEX] = {"online-key-index", 1, 1, 0x0301, false},
    [APPLET_ATC] = {"atc", 2, 2, 0x0302, false},
    [APPLET_PIN_BLOCK] = {"pin-block", 8, 8, 0x8010, true},
    [APPLET_PIN_TRY_LIMIT] = {"pin-try-limit", 1, 1, 0x9010, false},
    [APPLET_PIN_TRIES_LEFT] = {"pin-tries-left", 1, 1, 0, false},
    [APPLET_SCRIPT_CRYPTOGRAM] = {"script-cryptogram", 8, 8, 0, false},
};

applet_memory applet_memory_blank(void) {
  const applet_bytes test_key = applet_bytes_of("@ABCDEFGHIJKLMNO", APPLET_KEY_BYTES);  // 40..4F
  return (applet_memory){
      .items = {[APPLET_AID] = {7, {0xF0, 'L', 'O', 'Y', 'A', 'L', 0x01}},
                [APPLET_ENC_KEY] = test_key,
                [APPLET_MAC_KEY] = test_key,
                [APPLET_DEK_KEY] = test_key,
                [APPLET_SEQUENCE_COUNTER] = {2, {0}},
                [APPLET_OPTIONS] = {6,
                                    {APPLET_OFFLINE | APPLET_BY_CERTIFICATE,
                                     APPLET_ONLINE | BOTH_KINDS, 0, APPLET_CVM_OFFLINE_PIN,
                                     APPLET_CVM_ONLINE_PIN, APPLET_CVM_SIGNATURE}},
                [APPLET_ONLINE_KEY_INDEX] = {1, {1}},
                [APPLET_ATC] = {2, {0}},
                [APPLET_PIN_TRY_LIMIT] = {1, {3}},
                [APPLET_PIN_TRIES_LEFT] = {1, {3}}}};
}

bool applet_counter_is_spent(const applet_bytes *counter) {
  return counter->at[0] == 0xFF && counter->at[1] == 0xFF;
}

void applet_counter_increase(applet_bytes *counter) {
  if (++counter->at[1] == 0) {
    counter->at[0]++;
  }
}

bool applet_parse_rdol(const applet_bytes *rdol, applet_input_layout *layout) {
  static const struct { unsigned tag, length; } REQUIRED[] = {{0xC7, 1}, {0x9C, 1}, {0x9F37, 4}};
  size_t offsets[3] = {0};
  unsigned found = 0;
  size_t total = 0;
  for (size_t at = 0; at < rdol->length; total += rdol->at[at++]) {
    unsigned tag = rdol->at[at++];
    for (bool more = (tag & 0x1F) == 0x1F; more && at < rdol->length; more = (tag & 0x80) != 0) {
      tag = (tag & 0xFFFF) << 8 | rdol->at[at++];
    }
    if (at == rdol->length) {
      return false;
    }
    for (size_t i = 0; i < 3; i++) {
      if (tag == REQUIRED[i].tag) {
        if (rdol->at[at] != REQUIRED[i].length || (found >> i & 1) != 0) {
          return false;
        }
        found |= 1U << i;
        offsets[i] = total;
      }
    }
  }
  *layout = (applet_input_layout){total, offsets[0], offsets[1]};
  return found == 7 && total <= MAX_INPUT_BYTES;
}

// ISO 9564's format 2: the digit 2, the length, the digits, and F to the end.
bool applet_is_pin_block(const uint8_t *block) {
  const unsigned digits = block[0] & 0x0FU;
  bool sound = block[0] >> 4 == 2 && digits >= 4 && digits <= 12;
  for (unsigned i = 0; i < 14; i++) {
    const unsigned nibble = block[1 + i / 2] >> (i % 2 == 0 ? 4 : 0) & 0x0FU;
    sound = sound && (i < digits ? nibble <= 9 : nibble == 0x0F);
  }
  return sound;
}

static bool is_loyalty_data(const applet_bytes *data) {
  size_t end = 1;
  while (end < data->length && data->at[end] >= '0' && data->at[end] <= '9') {
    end++;
  }
  return end < data->length && data->at[0] == 0x01 && end > 8 && end <= 20 && data->at[end] == '=';
}

static bool are_options(const applet_bytes *options) {
  const uint8_t *at = options->at;
  bool sound =
      (at[APPLET_AWARD_OPTIONS] & APPLET_MODE_MASK) <= APPLET_ONLINE &&
      (at[APPLET_PAYMENT_OPTIONS] & APPLET_MODE_MASK) == APPLET_ONLINE &&
      at[APPLET_OPTION_FLAGS] <= (APPLET_CONTACTLESS_SCRIPTS | APPLET_CRYPTOGRAM_WITHOUT_TTQ);
  for (size_t i = APPLET_AWARD_OPTIONS; i <= APPLET_PAYMENT_OPTIONS; i++) {
    sound = sound && (at[i] & BOTH_KINDS) != 0 && at[i] <= (BOTH_KINDS | APPLET_MODE_MASK);
  }
  for (size_t i = APPLET_CVM_LIST; i < options->length; i++) {
    sound = sound && (at[i] == APPLET_CVM_OFFLINE_PIN || at[i] == APPLET_CVM_ONLINE_PIN ||
                      at[i] == APPLET_CVM_SIGNATURE || at[i] == APPLET_CVM_NONE);
  }
  return sound;
}

static const char *offline_data_fault(const applet_bytes *items, bool needed, applet_item *item) {
  for (applet_item each = APPLET_CA_INDEX; each <= APPLET_PRIVATE_EXPONENT; each++) {
    needed = needed || items[each].length != 0;
  }
  if (!needed) {
    return NULL;
  }
  for (*item = APPLET_CA_INDEX; *item <= APPLET_PRIVATE_EXPONENT; ++*item) {
    if (items[*item].length == 0) {
      return "is missing, and offline authentication needs it";
    }
  }
  const applet_bytes *modulus = &items[APPLET_MODULUS];
  if (items[ *item = APPLET_EXPONENT].length == 2) {
    return "must have 1 or 3 bytes";
  }
  if (items[ *item = APPLET_CERTIFICATE].length < modulus->length + CERTIFICATE_OVERHEAD_BYTES) {
    return "is too short to hold the modulus";
  }
  applet_bytes above_any_signed = {modulus->length, {0x6B, 0x01}};
  *item = APPLET_PRIVATE_EXPONENT;
  return applet_rsa_sign(modulus, &items[APPLET_EXPONENT], &items[*item], &above_any_signed)
             ? NULL
             : "makes no RSA key with this modulus and exponent, or OpenSSL offers no RSA";
}

static const char *personal_data_fault(const applet_bytes *items, applet_item *item) {
  const uint8_t award = items[APPLET_OPTIONS].at[APPLET_AWARD_OPTIONS];
  const uint8_t payment = items[APPLET_OPTIONS].at[APPLET_PAYMENT_OPTIONS];
  applet_input_layout layout;
  if (!is_loyalty_data(&items[ *item = APPLET_LOYALTY_DATA])) {
    return "must be 01, 8 to 19 digits, = and any text";
  }
  if ((award & payment & APPLET_BY_CERTIFICATE) == 0 &&
      items[*item].length < MIN_CLEAR_LOYALTY_BYTES) {
    return "needs 11 bytes where it goes in clear, or READ's answer is too short for a terminal";
  }
  if (!applet_parse_rdol(&items[ *item = APPLET_RDOL], &layout)) {
    return "must ask for C7 (1 byte), 9C (1) and 9F37 (4) once each, and for 64 bytes at most";
  }
  if (((award | payment) & APPLET_BY_CRYPTOGRAM) != 0 &&
      items[ *item = APPLET_ONLINE_KEY].length == 0) {
    return "is missing, and online authentication needs it";
  }
  return offline_data_fault(items, ((award | payment) & APPLET_BY_CERTIFICATE) != 0, item);
}

const char *applet_memory_fault(const applet_memory *memory, applet_item *item) {
  const applet_bytes *items = memory->items;
  const uint8_t try_limit = items[APPLET_PIN_TRY_LIMIT].at[0];
  if (memory->state != APPLET_LOADED && items[ *item = APPLET_SERIAL].length == 0) {
    return "is missing, and only a loaded card has none";
  }
  if (!are_options(&items[ *item = APPLET_OPTIONS])) {
    return "must give each transaction type a mode (online for payments) and an authentication, "
           "and hold only known flags and CVMs";
  }
  if (items[ *item = APPLET_PIN_BLOCK].length != 0 && !applet_is_pin_block(items[*item].at)) {
    return "must be in ISO 9564's format 2, with 4 to 12 digits";
  }
  *item = APPLET_PIN_TRY_LIMIT;
  if (try_limit == 0 || try_limit > 0x0F) {
    return "must be 01 to 0F";
  }
  if (items[ *item = APPLET_PIN_TRIES_LEFT].at[0] > try_limit) {
    return "is above the limit";
  }
  return memory->state == APPLET_PERSONALIZED ? personal_data_fault(items, item) : NULL;
}
