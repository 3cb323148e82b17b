// The variables of a proof, and their order, on which the size of every BDD depends.
//
// A step is a reset or a command, played to its end or to a cut. A variable of the state is
// followed by its twin for after the step.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_VARIABLES_H
#define MEMOSIM_BENCH_MEMO_PROVE_VARIABLES_H

#include "memosim/bench/engines/symbolic/formula.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"

enum { WORD_BITS = 32, COUNTER_BIT = 28, HEADER_BYTES = 5, MOST_DATA_BYTES = 256 };
enum { HEADER_CLA, HEADER_INS, HEADER_P1, HEADER_P2, HEADER_P3 };
typedef formula word_bits[WORD_BITS];

// Words in one block have their bits interleaved, so only they can be compared at small cost.
typedef enum layout {
  LAYOUT_BLOCKS,       // a block for each value of a purse with its backup, and one for the rest
  LAYOUT_FIXED_WORDS,  // the same, but the rest are constants: it can refute, and never prove
  LAYOUT_ONE_BLOCK,
  LAYOUTS,
} layout;

// What the chip was seen to do in a step. The first are the marks that its EEPROM operations leave.
enum {
  SEEN_TARGET,                     // on the word that P2 names, outside the purses
  SEEN_STRAY,                      // on any other word outside them
  SEEN_PURSE,                      // on a purse
  SEEN_BESIDE = SEEN_PURSE + 2,    // on a word of it that P2 does not name
  SEEN_VALUE = SEEN_BESIDE + 2,    // on its CTC or balance
  SEEN_CLEARED = SEEN_VALUE + 2,   // a counter that P2 names lost a bit
  SEEN_FOREIGN,                    // a plain word gained a bit that was not sent
  SEEN_LATE,                       // the command's own, after SW1 had begun
  SEEN_MARKS,                      //
  SEEN_HEADER = SEEN_MARKS,        // it had the whole header
  SEEN_ACKNOWLEDGED,               //
  SEEN_DATA,                       // four bytes or more went either way
  SEEN_WHOLE,                      // as many as the command has
  SEEN_WORD,                       // the word sent or stored befits the status
  SEEN_BACKUP,                     // a Read of a balance's first word gave its backup
  SEEN_STATUS,                     // its place in DATASHEET_STATUSES
  SEEN_CHOICE = SEEN_STATUS + 3,   // which lawful form a Read's data had
  SEEN_VERSION = SEEN_CHOICE + 2,  // the ATR's last byte
  SEEN_COUNT = SEEN_VERSION + 8,
};

// What the rules remember of a purse; as in scoreboard/purse_scoreboard.h.
typedef struct purse_memory {
  formula known, open, doubted, restore_due, may_commit;
  word_bits ctc_least, ctc_most, balance[2], wanted[2];
} purse_memory;

typedef enum variable_role {
  ROLE_INPUT = 1 << 0,
  ROLE_SEEN = 1 << 1,
  ROLE_PLAIN_WORD = 1 << 2,  // not in the state: each step may find anything there
  ROLE_WORD = 1 << 3,
  ROLE_REGISTER = 1 << 4,
  ROLE_SESSION = 1 << 5,
  ROLE_PURSE = 1 << 6,
  ROLE_NEXT = 1 << 7,
  ROLE_HYPOTHESIS = 1 << 8,
  ROLE_UNUSED = 1 << 9,  // the value of a register on which nothing is known to depend
  ROLES_STATE = ROLE_WORD | ROLE_REGISTER | ROLE_SESSION | ROLE_PURSE,
} variable_role;

typedef struct variables {
  int count, first_unused;
  struct variable {
    variable_role role;
    int row;  // the same for one bit of all the words of a block; 0 for none
    bool is_taken;
  } * each;
  bool *is_next;

  formula header[HEADER_BYTES][8], seen[SEEN_COUNT];
  formula data[MOST_DATA_BYTES * 8];  // the first word is that of P2's block
  word_bits stored[DATASHEET_WORDS], sent_to[DATASHEET_WORDS];
  formula names[DATASHEET_WORDS];  // P2 is this address

  formula is_cold;  // the coming reset
  formula is_first_command, mode[2], access[8];
  formula may_have[DATASHEET_CODES], may_lack[DATASHEET_CODES], hypothesis[DATASHEET_CODES];
  purse_memory purses[DATASHEET_PURSES];
} variables;

// Starts the formulas too. `nets` is the number of the chip's inputs and registers.
void variables_start(variables *v, layout order, uint32_t nets, uint64_t megabytes,
                     void (*out_of_memory)(void));

bool word_is_in_state(unsigned address);
formula next_of(formula variable);
void word_next(const word_bits word, word_bits next);
formula ins_is(const variables *v, uint8_t ins);
formula word_is_forbidden(const word_bits word);

formula variables_with(const variables *v, unsigned roles);
// A new variable of the state, near those of `value`. NEVER if none is left.
formula variables_take_register(variables *v, formula value);
// A new array of flags, to free: the variables of `f`.
bool *variables_in(const variables *v, formula f);
uint32_t value_of_bits(const formula *bits, unsigned count, const bool *values);

#endif
