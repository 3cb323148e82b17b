// What one purse may hold, going only by the commands that the card was given and has confirmed.
// Where the datasheet allows several values it keeps them all, until the chip shows which it has.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_PURSE_SCOREBOARD_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_PURSE_SCOREBOARD_H

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/support/error.h"

typedef enum purse_transaction {
  TRANSACTION_NONE,
  TRANSACTION_OPEN,     // a first word was confirmed
  TRANSACTION_DOUBTED,  // and then came a command on which a chip may give the transaction up
} purse_transaction;

enum { PURSE_BACKUPS = 3 };

// Start one zeroed.
typedef struct purse_scoreboard {
  purse_transaction transaction;
  bool known;       // or else only `transaction` is followed
  bool by_rulings;  // what it knows rests on our encoding of the flags, or on an unlawful line
  bool restore_due;
  uint32_t ctc_least, ctc_most;
  uint32_t ctc_begun;    // before the transaction, to which a chip may take it back
  uint32_t ctc_counted;  // with every confirmed first word
  bool balance_known;
  uint32_t balance[2];  // as last committed

  uint32_t wanted[2];  // by the transaction
  bool may_commit;     // a cut met its second word
  struct {
    uint32_t least, most;
  } backups[PURSE_BACKUPS];  // the CTC's, B1 and B2
} purse_scoreboard;

// `words` are the purse's eight. A flag that is not zero is read as docs/reference/chip.md encodes
// it.
void purse_scoreboard_adopt(purse_scoreboard *p, const uint32_t *words);

// Known, with no transaction open and no restore due.
bool purse_scoreboard_is_at_rest(const purse_scoreboard *p);
// Whether this word of a purse at rest can have only one value, which goes to *value.
bool purse_scoreboard_knows(const purse_scoreboard *p, unsigned word, uint32_t *value);

// To an Update of the balance that has the right.
datasheet_answers purse_scoreboard_answers(const purse_scoreboard *p, bool second);

void purse_scoreboard_confirm(purse_scoreboard *p, bool second, uint32_t value);
void purse_scoreboard_doubt(purse_scoreboard *p);
// A cut has met an Update. Then, as after any other, comes purse_scoreboard_reset.
void purse_scoreboard_cut_first(purse_scoreboard *p);
void purse_scoreboard_cut_second(purse_scoreboard *p, uint32_t value);
void purse_scoreboard_reset(purse_scoreboard *p);

// The chip, at rest and restored, shows one word or all eight. These return false, and say why, if
// it cannot hold that; otherwise the scoreboard follows it.
bool purse_scoreboard_see(purse_scoreboard *p, unsigned word, uint32_t value, error_text *why);
bool purse_scoreboard_see_all(purse_scoreboard *p, const uint32_t *words, error_text *why);

#endif
