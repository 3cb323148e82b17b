// One card interface: its contacts, and what the reader knows of the card in it.
#ifndef MEMOSIM_DRIVERS_GEMCORE_CONTACT_SLOT_H
#define MEMOSIM_DRIVERS_GEMCORE_CONTACT_SLOT_H

#include <stddef.h>

#include "memosim/drivers/gemcore/status.h"
#include "memosim/model/iso7816/pins.h"
#include "memosim/model/iso7816/port.h"

enum { GEMCORE_MAX_RESPONSE = 259 };  // a T=1 block with a CRC, in transparent mode

typedef struct gemcore_config {
  bool rapid;         // follow a Memo into rapid mode
  uint32_t clock_hz;  // at standard speed; takes effect at the next activation
  // From the start of a card's character to the start of the reader's. Blocks wait 6 etu more.
  uint32_t turnaround_etu;
  // In rapid mode the error signal begins two cycles sooner, to cover all of the sender's retry
  // bit.
  bool wide_error_signal;
  bool emulation_ends_rapid;  // follow a Memo out of rapid mode when it begins to emulate
} gemcore_config;

typedef struct gemcore_response {
  gemcore_status status;
  bool silent;  // the host gets no reply: the reader restarted, or is halted
  size_t length;
  uint8_t data[GEMCORE_MAX_RESPONSE];
} gemcore_response;

typedef enum gemcore_card_type {
  GEMCORE_TYPE_INTERPRETED = 0x01,
  GEMCORE_TYPE_STANDARD = 0x02,
  GEMCORE_TYPE_GPM256 = 0x03,
  GEMCORE_TYPE_GPM896 = 0x04,  // and GPM416
  GEMCORE_TYPE_GFM = 0x06,
  GEMCORE_TYPE_GPM103 = 0x07,
  GEMCORE_TYPE_GPM8K = 0x08,
  GEMCORE_TYPE_GPM2K = 0x09,
  GEMCORE_TYPE_GPM276 = 0x0D,  // and GAM275
  GEMCORE_TYPE_GPM271 = 0x0E,  // and GAM273
  GEMCORE_TYPE_GAM226 = 0x0F,  // and GAM326 and GAM375
  GEMCORE_TYPE_DOUBLE = 0x12,
  GEMCORE_TYPE_TRANSPARENT = 0xEF,
  GEMCORE_TYPE_TRANSPARENT_DOUBLE = 0xFF,
} gemcore_card_type;

// How characters look on the line.
typedef struct gemcore_framing {
  uint32_t etu_q16;    // clock cycles times 65536, since F / D need not be whole
  uint16_t guard_etu;  // from the start of one character to the start of the reader's next
  bool inverse;
  bool repeats;  // a bad character is refused and sent again
  bool blocks;   // the block guard time applies
  bool rapid;
} gemcore_framing;

typedef struct gemcore_parameters {
  uint8_t protocol;
  uint8_t fi_di;
  uint8_t extra_guard_etu;
  uint8_t wi;
  uint8_t ifsc;
  uint8_t initial_ifsc;  // holds again after a resynchronisation
  uint8_t ifsd;
  uint8_t bwi_cwi;
  bool crc;
  bool send_sequence;     // of the reader's next I-block
  bool receive_sequence;  // of the card's
  bool pps_allowed;       // a manual PPS may follow
  bool memo;              // the ATR was a Memo's
} gemcore_parameters;

// The bytes of Change Transparent Mode Parameters.
typedef struct gemcore_transparent {
  uint8_t cfg;
  uint8_t etu;
  uint8_t egt;
  uint8_t cwt;
  uint8_t bwt;
} gemcore_transparent;

// What a slot needs for synchronous cards. A restart keeps it.
typedef struct gemcore_sync_setup {
  ms_clock_pin clock;      // without it, the synchronous types cannot power a card
  gemcore_card_type type;  // if not 0, gemcore_power_up puts it in place of the standard type
  bool gam375;             // MagTek's APDUs take their form for that card
  bool lsb_first;          // type 0F packs bytes as the other types do
} gemcore_sync_setup;

// What the reader will do with I/O from now on, whatever the card does. Times are periods from now.
typedef struct gemcore_outlook {
  uint64_t periods;
  uint64_t frame_periods;  // unless 0, it holds only for so long after the card's next start bit
  unsigned edge_count;
  uint64_t edges[11];
} gemcore_outlook;

typedef struct gemcore_slot {
  ms_port port;
  ms_contacts contacts;
  uint64_t last_start_period;   // of the last character in either direction
  uint64_t quiet_until_period;  // neither a character nor an activation starts sooner
  bool last_from_card;
  bool three_volts;
  gemcore_card_type type;
  gemcore_framing framing;
  gemcore_parameters parameters;
  gemcore_transparent transparent;
  gemcore_sync_setup sync;
  bool clock_high;
  bool has_transport_code;  // a counter card has accepted it since it was powered
  struct {                  // for a simulator that gains by knowing; on_outlook may be NULL
    void (*on_outlook)(void *self, const gemcore_outlook *outlook);
    void *self;
  } foresight;
} gemcore_slot;

static inline bool gemcore_slot_is_on(const gemcore_slot *slot) {
  return slot->contacts.vcc_mv != 0;
}

static inline bool gemcore_slot_has_card(const gemcore_slot *slot) {
  return slot->port.ops != NULL && slot->port.ops->sense(slot->port.self).card_present;
}

static inline bool gemcore_type_is_synchronous(gemcore_card_type type) {
  return type <= GEMCORE_TYPE_GAM226 && type != GEMCORE_TYPE_STANDARD;
}

static inline bool gemcore_type_is_double(gemcore_card_type type) {
  return type == GEMCORE_TYPE_DOUBLE || type == GEMCORE_TYPE_TRANSPARENT_DOUBLE;
}

static inline bool gemcore_type_is_transparent(gemcore_card_type type) {
  return type == GEMCORE_TYPE_TRANSPARENT || type == GEMCORE_TYPE_TRANSPARENT_DOUBLE;
}

#endif
