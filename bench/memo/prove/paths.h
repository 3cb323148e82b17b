// Plays one step on the chip with the reader's time concrete and all data symbolic.
//
// The play splits into paths wherever a start bit, a procedure byte or a strobe depends on the
// variables. Paths that reach the same cycle of an EEPROM operation in a like state join again.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_PATHS_H
#define MEMOSIM_BENCH_MEMO_PROVE_PATHS_H

#include "memosim/bench/engines/symbolic/machine.h"
#include "memosim/bench/memo/prove/chip.h"

enum { RESET_CYCLES = 401, WAITING_CYCLES = 9600 * 372 };

// Where a card is between steps. The step from OFF is a reset, and each cut leads there.
typedef enum situation { OFF, STANDARD, RAPID, SITUATIONS } situation;

typedef enum character_role {
  CHARACTER_READERS,
  CHARACTER_NULL,
  CHARACTER_ASKS_ALL,
  CHARACTER_ASKS_ONE,
  CHARACTER_DATA,
  CHARACTER_OTHER,
} character_role;

typedef struct character {
  const struct character *previous;
  uint64_t start_cycle;
  character_role role;
  formula bits[8];
} character;

typedef struct eeprom_words {
  word_bits word[DATASHEET_WORDS];
} eeprom_words;

typedef struct ending {
  situation to;       // SITUATIONS if the chip breaks the protocol
  const char *fault;  // and how
  formula when;
  formula relation;  // for transitions.c to set
  formula seen[SEEN_COUNT];
  eeprom_words words;
  eeprom_words *before_cut;  // NULL unless an operation is cut; `words` are then as it would end
  uint64_t cycle;
  const character *last;
  uint64_t timing;       // a hash of when each character starts
  bool decides_attempt;  // a code's attempt is stored here, or the command ends without that
  uint64_t attempt;      // a hash of all that the reader can tell until then
  term state[];
} ending;

typedef struct exploration {
  const proved_chip *chip;
  const variables *v;
  machine machine;
  bool *is_array;  // of each net
  formula unused;  // those variables
  uint64_t cycles, paths;

  situation from;
  // Gets each ending, to free. False if the step must be played again from a wider start.
  bool (*take)(struct exploration *x, ending *e);
  void *context;
  // Results: the nets on whose unused variables the play depended. It then stops at once.
  bool *is_needed;
  bool has_stopped;

  // Private.
  struct path *path;
  struct path_list {
    struct path **items;
    size_t count;
  } due, parked;
  bool is_stale;
  formula given_up;  // what the registers that are now unknown depended on
} exploration;

void exploration_init(exploration *x, const proved_chip *chip, const variables *v);
// False if it did not play every path.
bool exploration_play(exploration *x, formula when, const term *state, const eeprom_words *words);

// Works the term out. These two set `has_stopped` if they find a net to be needed.
formula exploration_force(exploration *x, term t);
void exploration_notice_needs(exploration *x, formula f);

#endif
