// Follows the Memo's side of T=0 at its pins, and its EEPROM operations, as a card around the card.
//
// The monitor judges any card's timing, and stands back once a reader has broken the rules. The pin
// monitor judges nothing, but knows what our Memo has understood however hostile the line was. It
// also knows when the reader has left the datasheet, so that another Memo might understand
// otherwise.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_TRACKER_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_TRACKER_H

#include "memosim/bench/memo/emulation_speed.h"
#include "memosim/bench/memo/memo_kind.h"
#include "memosim/bench/sim/session/session.h"

enum { PIN_MONITOR_BITS = 10, PIN_MONITOR_SAMPLES = 3, PIN_MONITOR_MAX_EDGES = 32 };

// Cycles from a character's start.
typedef struct pin_monitor_timing {
  uint32_t etu;
  uint32_t start_bit;                     // its length, as the card receives it
  uint32_t samples[PIN_MONITOR_SAMPLES];  // from the start of each received bit
  uint32_t window_first, window_last;
  uint32_t listen[2];  // the first at which a start bit counts: after the reader's, and the card's
  uint32_t repeat;     // of the card's character, once refused
} pin_monitor_timing;

// Standard, then rapid, by our rulings.
extern const pin_monitor_timing PIN_MONITOR_TIMINGS[2];

// Where a received bit starts, and where it is sampled.
uint32_t pin_monitor_bit_cycle(const pin_monitor_timing *timing, unsigned bit);
uint32_t pin_monitor_sample_cycle(const pin_monitor_timing *timing, unsigned bit, unsigned sample);

// What the next character is. The reader sends those from CLA to DATA_IN.
typedef enum pin_monitor_phase {
  PIN_MONITOR_CLA,
  PIN_MONITOR_INS,
  PIN_MONITOR_P1,
  PIN_MONITOR_P2,
  PIN_MONITOR_P3,
  PIN_MONITOR_DATA_IN,
  PIN_MONITOR_ATR,
  PIN_MONITOR_PROCEDURE,  // while data remains: an acknowledge, a NULL byte, or an early SW1
  PIN_MONITOR_DATA_OUT,
  PIN_MONITOR_SW1,
  PIN_MONITOR_SW2,
  PIN_MONITOR_MUTE,
  PIN_MONITOR_OFF,
} pin_monitor_phase;

typedef struct pin_monitor_character {
  uint64_t start_cycle;
  bool from_card;
  bool refused;
  unsigned transmission;  // 1, or more for a repeat
  uint8_t byte;
  uint16_t samples[PIN_MONITOR_SAMPLES];  // bit k is the sender's level in bit k
  // Where the line changed after the start, up to the first PIN_MONITOR_MAX_EDGES. The first is a
  // rise.
  uint32_t edges[PIN_MONITOR_MAX_EDGES];
  unsigned edge_count;
  uint32_t card_edges;  // bit n: the card made edge n
  bool interrupted;     // the card pulled within the reader's ten bits, even if that made no edge
} pin_monitor_character;

typedef struct pin_monitor_operation {
  bool program;  // false: erase
  uint8_t address;
  uint32_t data;
  uint64_t start_cycle, end_cycle;
} pin_monitor_operation;

typedef enum pin_monitor_event {
  PIN_MONITOR_WOKE,  // RST and Vcc are both high
  PIN_MONITOR_LOST_VCC,
  PIN_MONITOR_LOST_RST,
  PIN_MONITOR_CLOCK_STOPPED,
  PIN_MONITOR_STARTED,    // `character` has begun; `previous` is the one before
  PIN_MONITOR_CHARACTER,  // `character` is over and stored; `phase` and `place` are still its own
  PIN_MONITOR_ADVANCED,   // `phase` is now that of the next
  PIN_MONITOR_IGNORED,    // a start bit came while the card owed a character
  PIN_MONITOR_OPERATION,  // `operation` has begun
  PIN_MONITOR_OVERDUE,    // ISO 7816-3's time for the character that the card owes has run out
} pin_monitor_event;

typedef struct pin_monitor pin_monitor;
typedef void pin_monitor_listener(void *context, const pin_monitor *t, pin_monitor_event event);

// Plain data: a copy is a snapshot.
struct pin_monitor {
  uint64_t cycle;  // the coming one
  uint64_t woke_cycle;
  pin_monitor_phase phase;
  unsigned place;  // within the ATR or the data
  bool rapid;
  uint8_t ins, p2, p3;
  bool acknowledged;
  bool unusual;   // the card has sent a NULL byte, or acknowledged a single one
  uint32_t data;  // its first four bytes, in either direction
  uint16_t status;
  unsigned answers;  // since the last reset
  bool in_character;
  pin_monitor_character character, previous;
  pin_monitor_operation operation;
  const uint32_t *words, *stuck_bits;  // the EEPROM macro's 64, or NULL

  // By our rulings, or the chip's profile.
  pin_monitor_timing timings[2];
  unsigned most_transmissions;  // 0 for no limit
  uint32_t switch_cycles;       // `listen` for the SW2 that starts rapid mode

  // Since the last reset: what made the card's behaviour a matter of rulings, or NULL.
  const char *undefined;
  // Emulation began in rapid mode, and the card has not shown since that it kept the speed.
  bool speed_in_doubt;
  emulation_speed emulation_speed;  // whoever knows it sets it

  // Private.
  ms_card inner;
  const memo_eeprom *eeprom;
  unsigned data_bytes, burst_bytes;  // of the command, and before the next procedure byte
  uint64_t reset_cycle;              // since which RST has been low under Vcc
  uint32_t least_gap_cycles;         // that the datasheet gives the reader after `character`
  bool overdue, mute_in_atr;
  uint64_t operation_count;
  ms_contacts contacts;
  bool last_level, last_drive;  // at the cycle before
  pin_monitor_listener *listener;
  void *context;
};

// The card must be off. `eeprom` is NULL if only the contacts can be seen.
void pin_monitor_init(pin_monitor *t, const memo_eeprom *eeprom, pin_monitor_listener *listener,
                      void *context);

// Starts the pin monitor between the kernel and the Memo. It must not move afterwards.
void pin_monitor_attach(pin_monitor *t, session *s, pin_monitor_listener *listener, void *context);
bool pin_monitor_is_attached(const session *s);

// For a card that it does not wrap: the contacts change; and so many clock edges pass.
void pin_monitor_set_contacts(pin_monitor *t, const ms_contacts *contacts);
void pin_monitor_pass(pin_monitor *t, uint64_t cycles);

// A chip may act on a character from its parity bit on, before `phase` moves.
// Whether the card may have the whole header of a command that it has not answered yet.
bool pin_monitor_has_header(const pin_monitor *t);
// Likewise all four bytes of the command's data, which go to *data.
bool pin_monitor_has_data(const pin_monitor *t, uint32_t *data);

// Whether a receiver that samples as the datasheet says must refuse this character.
bool pin_monitor_is_bad(const pin_monitor_character *c);

#endif
