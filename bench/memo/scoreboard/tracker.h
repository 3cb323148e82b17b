// Follows the Memo's side of T=0 at its pins, and its EEPROM operations, as a card around the card.
//
// The monitor judges any card's timing, and stands back once a reader has broken the rules. The pin
// monitor judges nothing, but knows what our Memo has understood however hostile the line was. It
// also knows when the reader has left the datasheet, so that another Memo might understand
// otherwise.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_TRACKER_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_TRACKER_H

#include "memosim/bench/memo/memo_kind.h"
#include "memosim/bench/sim/session/session.h"

enum { TRACKER_BITS = 10, TRACKER_SAMPLES = 3, TRACKER_MAX_EDGES = 32 };

// Cycles from a character's start.
typedef struct tracker_timing {
  uint32_t etu;
  uint32_t start_bit;                 // its length, as the card receives it
  uint32_t samples[TRACKER_SAMPLES];  // from the start of each received bit
  uint32_t window_first, window_last;
  uint32_t listen[2];  // the first at which a start bit counts: after the reader's, and the card's
  uint32_t repeat;     // of the card's character, once refused
} tracker_timing;

// Standard, then rapid, by our rulings.
extern const tracker_timing TRACKER_TIMINGS[2];

// Where a received bit starts, and where it is sampled.
uint32_t tracker_bit_cycle(const tracker_timing *timing, unsigned bit);
uint32_t tracker_sample_cycle(const tracker_timing *timing, unsigned bit, unsigned sample);

// What the next character is. The reader sends those from CLA to DATA_IN.
typedef enum tracker_phase {
  TRACKER_CLA,
  TRACKER_INS,
  TRACKER_P1,
  TRACKER_P2,
  TRACKER_P3,
  TRACKER_DATA_IN,
  TRACKER_ATR,
  TRACKER_PROCEDURE,  // while data remains: an acknowledge, a NULL byte, or an early SW1
  TRACKER_DATA_OUT,
  TRACKER_SW1,
  TRACKER_SW2,
  TRACKER_MUTE,
  TRACKER_OFF,
} tracker_phase;

typedef struct tracker_character {
  uint64_t start_cycle;
  bool from_card;
  bool refused;
  unsigned transmission;  // 1, or more for a repeat
  uint8_t byte;
  uint16_t samples[TRACKER_SAMPLES];  // bit k is the sender's level in bit k
  // Where the line changed after the start, up to the first TRACKER_MAX_EDGES. The first is a
  // rise.
  uint32_t edges[TRACKER_MAX_EDGES];
  unsigned edge_count;
  uint32_t card_edges;   // bit n: the card made edge n
  bool interrupted;      // the card pulled within the reader's ten bits, even if that made no edge
  uint32_t stray_cycle;  // unless 0: in its own character, the first that the card drives wrongly
} tracker_character;

typedef struct tracker_operation {
  bool program;  // false: erase
  uint8_t address;
  uint32_t data;
  uint64_t start_cycle, end_cycle;
} tracker_operation;

typedef enum tracker_event {
  TRACKER_WOKE,  // RST and Vcc are both high
  TRACKER_LOST_VCC,
  TRACKER_LOST_RST,
  TRACKER_CLOCK_STOPPED,
  TRACKER_STARTED,    // `character` has begun; `previous` is the one before
  TRACKER_CHARACTER,  // `character` is over and stored; `phase` and `place` are still its own
  TRACKER_ADVANCED,   // `phase` is now that of the next
  TRACKER_IGNORED,    // a start bit came while the card owed a character
  TRACKER_OPERATION,  // `operation` has begun
  TRACKER_OVERDUE,    // ISO 7816-3's time for the character that the card owes has run out; or
                      // `stalled`
} tracker_event;

// The datasheet does not say whether rapid mode outlasts the start of emulation.
typedef enum emulation_speed {
  EMULATION_SPEED_UNKNOWN,
  EMULATION_STAYS_RAPID,
  EMULATION_ENDS_RAPID,
} emulation_speed;

typedef struct tracker tracker;
typedef void tracker_listener(void *context, const tracker *t, tracker_event event);

// Plain data: a copy is a snapshot.
struct tracker {
  uint64_t cycle;  // the coming one
  uint64_t woke_cycle;
  tracker_phase phase;
  unsigned place;  // within the ATR or the data
  bool rapid;
  uint8_t ins, p2, p3;
  bool acknowledged;
  bool unusual;   // the card has sent a NULL byte, or acknowledged a single one
  uint32_t data;  // its first four bytes, in either direction
  uint16_t status;
  unsigned answers;  // since the last reset
  bool in_character;
  tracker_character character, previous;
  tracker_operation operation;
  const uint32_t *words, *stuck_bits;  // the EEPROM macro's 64, or NULL
  bool sees_operations;                // or else `operation` is a word that has just changed
  // Out of sight: how often the chip has become a new card, and with which words. Otherwise NULL.
  const uint64_t *personalisations;
  const uint32_t *personalised_words;
  // For so long the card has sent only procedure bytes that lead nowhere. The run then halts.
  uint64_t stalled_cycles;

  // By our rulings, or the chip's profile.
  tracker_timing timings[2];
  unsigned most_transmissions;  // 0 for no limit
  uint32_t switch_cycles;       // `listen` for the SW2 that starts rapid mode

  // Since the last reset: what made the card's behaviour a matter of rulings, or NULL.
  const char *undefined;
  bool command_is_lawful;  // nothing of the kind has come since its first start bit
  // Emulation began in rapid mode, and the card has not shown since that it kept the speed.
  bool speed_in_doubt;
  emulation_speed emulation_speed;  // whoever knows it sets it

  // Private.
  ms_card inner;
  const memo_eeprom *eeprom;
  unsigned data_bytes, burst_bytes;  // of the command, and before the next procedure byte
  uint64_t reset_cycle;              // since which RST has been low under Vcc
  uint32_t least_gap_cycles;         // that the datasheet gives the reader after `character`
  uint64_t progress_cycle;  // the start of the last character that was no idle procedure byte
  bool overdue, mute_in_atr;
  uint64_t operation_count;
  ms_contacts contacts;
  bool last_level, last_drive;  // at the cycle before
  tracker_listener *listener;
  void *context;
};

// The card must be off. `eeprom` is NULL if only the contacts can be seen.
void tracker_init(tracker *t, const memo_eeprom *eeprom, tracker_listener *listener, void *context);

// Starts the tracker between the kernel and the Memo. It must not move afterwards.
void tracker_attach(tracker *t, session *s, tracker_listener *listener, void *context);
bool tracker_is_attached(const session *s);

// For a card that it does not wrap: the contacts change; and so many clock edges pass.
void tracker_set_contacts(tracker *t, const ms_contacts *contacts);
void tracker_pass(tracker *t, uint64_t cycles);

// A chip may act on a character from its parity bit on, before `phase` moves.
// Whether the card may have the whole header of a command that it has not answered yet.
bool tracker_has_header(const tracker *t);
// Likewise all four bytes of the command's data, which go to *data.
bool tracker_has_data(const tracker *t, uint32_t *data);

// Whether the reader only pulled I/O for less than it takes to sample a start bit.
bool tracker_is_spike(const tracker_character *c);
// Whether a receiver that samples as the datasheet says must refuse this character.
bool tracker_is_bad(const tracker_character *c);

#endif
