// What the loyalty applet keeps without power, and which contents make sense.
#ifndef MEMOSIM_MODEL_APPLET_MEMORY_H
#define MEMOSIM_MODEL_APPLET_MEMORY_H

#include "memosim/model/applet/bytes.h"

typedef enum applet_state { APPLET_LOADED, APPLET_INITIALIZED, APPLET_PERSONALIZED } applet_state;

typedef enum applet_item {
  APPLET_AID,
  APPLET_SERIAL,
  APPLET_ENC_KEY,
  APPLET_MAC_KEY,
  APPLET_DEK_KEY,
  APPLET_SEQUENCE_COUNTER,
  APPLET_LOYALTY_DATA,
  APPLET_OPTIONS,
  APPLET_RDOL,
  APPLET_CA_INDEX,
  APPLET_EXPONENT,
  APPLET_CERTIFICATE,
  APPLET_MODULUS,
  APPLET_PRIVATE_EXPONENT,
  APPLET_ONLINE_KEY,
  APPLET_ONLINE_KEY_INDEX,
  APPLET_ATC,
  APPLET_PIN_BLOCK,
  APPLET_PIN_TRY_LIMIT,
  APPLET_PIN_TRIES_LEFT,
  APPLET_SCRIPT_CRYPTOGRAM,  // of a contactless READ whose script may still come
  APPLET_ITEM_COUNT,
} applet_item;

typedef struct applet_item_spec {
  const char *name;
  uint8_t min_bytes, max_bytes;
  uint16_t dgi;  // 0 if STORE DATA cannot set it
  bool secret;   // it travels enciphered, and is never shown
} applet_item_spec;

extern const applet_item_spec APPLET_ITEMS[APPLET_ITEM_COUNT];

typedef struct applet_memory {
  applet_state state;
  applet_bytes items[APPLET_ITEM_COUNT];  // empty if absent
} applet_memory;

// The options are a byte for awards, one for payments, one of flags, and the CVM list.
enum { APPLET_AWARD_OPTIONS, APPLET_PAYMENT_OPTIONS, APPLET_OPTION_FLAGS, APPLET_CVM_LIST };
enum { APPLET_OFFLINE, APPLET_ONLINE_WITH_FALLBACK, APPLET_ONLINE, APPLET_MODE_MASK = 0x0F };
enum { APPLET_BY_CERTIFICATE = 0x10, APPLET_BY_CRYPTOGRAM = 0x20 };
enum { APPLET_CONTACTLESS_SCRIPTS = 0x01, APPLET_CRYPTOGRAM_WITHOUT_TTQ = 0x02 };
enum {
  APPLET_CVM_OFFLINE_PIN = 0x01,
  APPLET_CVM_ONLINE_PIN = 0x02,
  APPLET_CVM_SIGNATURE = 0x1E,
  APPLET_CVM_NONE = 0x1F,
};

// Where READ's input has the values that the card looks at.
typedef struct applet_input_layout {
  size_t length, ttq_offset, type_offset;
} applet_input_layout;

// As loaded, with every default.
applet_memory applet_memory_blank(void);

// Why no card can hold this, or NULL; `item` is then the one to blame. Lengths are taken as
// checked.
const char *applet_memory_fault(const applet_memory *memory, applet_item *item);

bool applet_parse_rdol(const applet_bytes *rdol, applet_input_layout *layout);
bool applet_is_pin_block(const uint8_t *block);

// For the two-byte counters, which stop at FFFF.
bool applet_counter_is_spent(const applet_bytes *counter);
void applet_counter_increase(applet_bytes *counter);

#endif
