// What the GemClub-Memo's datasheet says of a command, restated apart from the model and the RTL.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_DATASHEET_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_DATASHEET_H

#include <stdbool.h>
#include <stdint.h>

enum {
  DATASHEET_READ = 0xBE,
  DATASHEET_UPDATE = 0xDE,
  DATASHEET_VERIFY = 0x20,
  DATASHEET_RAPID = 0x40
};

enum {
  DATASHEET_WRONG_CODE = 0x6300,
  DATASHEET_MEMORY_ERROR = 0x6581,
  DATASHEET_WRONG_LENGTH = 0x6700,
  DATASHEET_DENIED = 0x6982,
  DATASHEET_WRONG_P2 = 0x6B00,
  DATASHEET_WRONG_INS = 0x6D00,
  DATASHEET_OK = 0x9000,
};

// Figure 1. A code's ratification counter is also Verify's P2 for it.
enum {
  DATASHEET_MODE_WORD = 0x04,
  DATASHEET_ACCESS_WORD = 0x05,
  DATASHEET_CODE_0 = 0x06,
  DATASHEET_COUNTER_0 = 0x07,
  DATASHEET_PURSE_1 = 0x08,
  DATASHEET_USER_WORD = 0x10,  // the first of user area 1
  DATASHEET_PURSE_2 = 0x20,
  DATASHEET_CODE_1 = 0x38,
  DATASHEET_COUNTER_1 = 0x39,
  DATASHEET_CODE_2 = 0x3A,
  DATASHEET_COUNTER_2 = 0x3B,
};

enum {
  DATASHEET_WORDS = 64,
  DATASHEET_WORD_BYTES = 4,
  DATASHEET_EMULATE_P2 = 0x3A,
  DATASHEET_RAPID_P2 = 0x3B,
  DATASHEET_CODES = 3,
  DATASHEET_PURSES = 2,
  DATASHEET_AREA_COUNT = 20,
};

// Table 1, in place in the mode word.
#define DATASHEET_ISSUER_BITS 0x40000000U
#define DATASHEET_USER_BITS 0x80000000U
// Those of a ratification counter that count.
#define DATASHEET_COUNTER_BITS 0xF0000000U

// The sample card's codes.
#define DATASHEET_SAMPLE_CODE_0 0xAAAAAAAAU
#define DATASHEET_SAMPLE_CODE_1 0x11111111U
#define DATASHEET_SAMPLE_CODE_2 0x22222222U

enum { DATASHEET_FORBIDDEN_COUNT = 4 };
extern const uint32_t DATASHEET_FORBIDDEN_CODES[DATASHEET_FORBIDDEN_COUNT];

// Each code's word. Its ratification counter is the next.
extern const uint8_t DATASHEET_CODE_WORDS[DATASHEET_CODES];

// A purse is a CTC and a balance: its first word, and then its words in order.
extern const uint8_t DATASHEET_PURSE_WORDS[DATASHEET_PURSES];
enum {
  PURSE_CTC,
  PURSE_CTC_BACKUP,
  PURSE_CTC_FLAG,
  PURSE_FLAG,
  PURSE_A1,
  PURSE_B1,
  PURSE_A2,
  PURSE_B2,
  PURSE_WORDS,
};

typedef enum datasheet_mode { MODE_ISSUER, MODE_EMULATED, MODE_USER, MODE_BLOCKED } datasheet_mode;
typedef enum datasheet_flag { FLAG_IDLE, FLAG_OPEN, FLAG_CORRUPT } datasheet_flag;
typedef enum datasheet_rule { RULE_FREE, RULE_CODE, RULE_NEVER } datasheet_rule;

// What a card remembers until its next reset.
typedef struct datasheet_session {
  datasheet_mode mode;
  uint8_t access;  // Rb1 Ub1 Ru1 Uu1 Rb2 Ub2 Ru2 Uu2
  uint8_t rights;  // bit n: CSC n has been presented
} datasheet_session;

typedef struct datasheet_condition {
  datasheet_rule rule;
  unsigned code;  // the one it needs, or else the one most closely tied to the area
} datasheet_condition;

// Sets of status words.
enum {
  ANSWER_OK = 1 << 0,
  ANSWER_WRONG_CODE = 1 << 1,
  ANSWER_MEMORY_ERROR = 1 << 2,
  ANSWER_WRONG_LENGTH = 1 << 3,
  ANSWER_DENIED = 1 << 4,
  ANSWER_WRONG_P2 = 1 << 5,
  ANSWER_WRONG_INS = 1 << 6,
  ANSWER_COUNT = 7,
};
extern const uint16_t DATASHEET_STATUSES[ANSWER_COUNT];

// The errors that a command calls for. The datasheet gives their checks no order.
typedef struct datasheet_answers {
  unsigned must;  // with any of these it cannot be carried out
  unsigned may;   // on one reading of the datasheet and not on another
} datasheet_answers;

// The errors that docs/reference/chip.md gives a header, its rulings included, in the order of its
// checks. With none the command must be carried out.
typedef struct datasheet_errors {
  unsigned count;
  uint16_t statuses[6];
} datasheet_errors;

// Areas are numbered in address order, and named like "balance-1".
unsigned datasheet_area_at(uint8_t address);
const char *datasheet_area_name(unsigned area);
uint8_t datasheet_area_first(unsigned area);
unsigned datasheet_area_size(unsigned area);

// These give -1 for none.
int datasheet_code_at(unsigned address);
int datasheet_purse_at(unsigned address);
// The purse whose balance an Update of this address changes under anti-withdrawal.
int datasheet_balance_at(const datasheet_session *session, unsigned address);

datasheet_session datasheet_session_after_reset(const uint32_t *words);
bool datasheet_is_user(const datasheet_session *session);
// The datasheet says only that 0 is idle; the rest is our ruling.
datasheet_flag datasheet_flag_of(uint32_t word);
bool datasheet_is_forbidden(uint32_t code);
bool datasheet_ctc_is_full(uint32_t ctc);
// Whether its unused bits are all at one level, as an erase leaves them.
bool datasheet_counter_is_blank(uint32_t counter);

// Table 2.
datasheet_condition datasheet_condition_of(const datasheet_session *session, uint8_t address,
                                           bool update);
bool datasheet_permits(const datasheet_session *session, uint8_t address, bool update);

// As a set; empty for a status that the datasheet does not list.
unsigned datasheet_answer_of(uint16_t status);
// As far as they follow from the header and the session, without the stored words.
datasheet_answers datasheet_answers_to(const datasheet_session *session, uint8_t ins, uint8_t p2,
                                       uint8_t p3);

datasheet_errors datasheet_judge_header(const datasheet_session *session, const uint32_t *words,
                                        uint8_t ins, uint8_t p2, uint8_t p3);

#endif
