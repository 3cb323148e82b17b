// The scoreboard: rules that no Memo may break, even if model and RTL agree. It sees only the
// contacts and the EEPROM, shares nothing with either design, and leaves time free.
//
// Each finding has a source. Where the datasheet allows several results, the scoreboard accepts any
// and follows the chip; unless it judges by the datasheet alone, it then asks for our ruling too.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_SCOREBOARD_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_SCOREBOARD_H

#include "memosim/bench/memo/scoreboard/purse_scoreboard.h"
#include "memosim/bench/memo/scoreboard/tracker.h"

typedef enum invariant {
  INVARIANT_SECRECY,
  INVARIANT_WRITE_RIGHT,
  INVARIANT_ATTEMPTS,
  INVARIANT_ATOMIC,
  INVARIANT_STORED,
  INVARIANT_STATUS,
  INVARIANT_LINE,
  INVARIANT_PROGRESS,
  INVARIANT_COUNT,
} invariant;

// As in "the card breaks the invariant secrecy".
extern const char *const INVARIANT_NAMES[INVARIANT_COUNT];

// Plain data: a copy is a snapshot.
typedef struct scoreboard {
  tracker tracker;
  datasheet_session card;  // by our rulings, wherever the chip has not shown otherwise
  bool restoring;          // user mode has begun, and the card has answered nothing since
  uint64_t answers;
  bool by_datasheet;
  bool emulation_begun;  // by the command under way
  purse_scoreboard purses[DATASHEET_PURSES];
  // Hears each event before the invariants do, with `card` still as the command found it.
  tracker_listener *listener;
  void *context;
  // Asked when emulation begins in rapid mode. It tells the reader too. May be NULL.
  emulation_speed (*find_emulation_speed)(session *s);

  // Private.
  session_findings *findings;
  session *session;    // NULL if only the contacts are watched
  uint8_t hypotheses;  // bit n: the card may have the rights n
  uint64_t personalisations;
  bool mode_unknown;
  bool answered;     // SW2 has been sent, though the reader may yet have it repeated
  bool may_give_up;  // on a character that it has repeated, and that was refused again
  // Since the reader left the datasheet, the card has done otherwise than ours; or has had to
  // write.
  bool diverged, wrote_unjudged;
  struct {
    bool seen;
    uint8_t byte;
    uint32_t manufacturer_word;
  } version;  // in the last ATR
  // The EEPROM as the last answer left it, and the bits of that which are known.
  uint32_t words[DATASHEET_WORDS], known_bits[DATASHEET_WORDS];
  struct {
    datasheet_errors errors;
    uint32_t counter_before;
    bool attempt_stored;
  } rulings;
} scoreboard;

// Watches a session whose card is off, under the session's limits. A rule broken fails the session.
void scoreboard_attach(scoreboard *v, session *s);

// Watches the contacts alone, by the datasheet, of a card that starts with these words. Feed
// v->tracker with tracker_set_contacts and tracker_pass. Neither may move afterwards.
void scoreboard_watch_pins(scoreboard *v, const uint32_t words[DATASHEET_WORDS],
                           session_findings *findings);

// Whether the card has taken all of an Update or Verify, and not yet answered.
bool scoreboard_card_is_working(const scoreboard *v);

// Whether the scoreboard knows, whatever the design, that this code has been presented.
bool scoreboard_right_is_sure(const scoreboard *v, unsigned code);
bool scoreboard_code_is_blocked(const scoreboard *v, unsigned code);

// The EEPROM's words or, if it is out of sight, what the scoreboard last knew of them.
static inline const uint32_t *scoreboard_words(const scoreboard *v) {
  return v->tracker.words != NULL ? v->tracker.words : v->words;
}

#endif
