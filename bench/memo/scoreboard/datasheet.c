#include "memosim/bench/memo/scoreboard/datasheet.h"

const uint8_t DATASHEET_CODE_WORDS[DATASHEET_CODES] = {DATASHEET_CODE_0, DATASHEET_CODE_1,
                                                       DATASHEET_CODE_2};
const uint8_t DATASHEET_PURSE_WORDS[DATASHEET_PURSES] = {DATASHEET_PURSE_1, DATASHEET_PURSE_2};
const uint32_t DATASHEET_FORBIDDEN_CODES[DATASHEET_FORBIDDEN_COUNT] = {0x00000000, 0x80000000,
                                                                       0x7FFFFFFF, 0xFFFFFFFF};
const uint16_t DATASHEET_STATUSES[ANSWER_COUNT] = {
    DATASHEET_OK,     DATASHEET_WRONG_CODE, DATASHEET_MEMORY_ERROR, DATASHEET_WRONG_LENGTH,
    DATASHEET_DENIED, DATASHEET_WRONG_P2,   DATASHEET_WRONG_INS};

// A cell of table 2. With its access bit set, "free" needs the code and "code" becomes "never".
typedef struct cell {
  datasheet_rule rule;
  uint8_t code;
  uint8_t access_bit;
} cell;

enum { RB1 = 0x80, UB1 = 0x40, RU1 = 0x20, UU1 = 0x10, RB2 = 8, UB2 = 4, RU2 = 2, UU2 = 1 };

// clang-format off
#define FREE(n) {RULE_FREE, n, 0}
#define CSC(n) {RULE_CODE, n, 0}
#define NEVER(n) {RULE_NEVER, n, 0}
#define FREE_OR_CSC(n, bit) {RULE_FREE, n, bit}
#define CSC_OR_NEVER(n, bit) {RULE_CODE, n, bit}

// Figure 1 and table 2, where "automatic" is "never". The word of the mode bits and a balance's
// flag have rows of their own.
static const struct {
  const char *name;
  uint8_t first;
  cell cells[4];  // issuer mode's read and update, then user mode's
} AREAS[DATASHEET_AREA_COUNT] = {
    {"manufacturer", 0x00, {FREE(0), NEVER(0), FREE(0),             NEVER(0)}},
    {"issuer",       0x01, {FREE(0), CSC(0),   FREE(0),             NEVER(0)}},
    {"mode",         0x04, {FREE(0), CSC(0),   FREE(0),             NEVER(0)}},
    {"conditions",   0x05, {FREE(0), CSC(0),   FREE(0),             CSC(0)}},
    {"csc-0",        0x06, {CSC(0),  CSC(0),   NEVER(0),            CSC(0)}},
    {"counter-0",    0x07, {FREE(0), NEVER(0), FREE(0),             NEVER(0)}},
    {"ctc-1",        0x08, {FREE(0), CSC(0),   FREE_OR_CSC(1, RB1), NEVER(1)}},
    {"flag-1",       0x0B, {FREE(0), CSC(0),   FREE_OR_CSC(1, RB1), NEVER(1)}},
    {"balance-1",    0x0C, {FREE(0), CSC(0),   FREE_OR_CSC(1, RB1), CSC_OR_NEVER(1, UB1)}},
    {"user-1",       0x10, {FREE(0), CSC(0),   FREE_OR_CSC(1, RU1), CSC_OR_NEVER(1, UU1)}},
    {"ctc-2",        0x20, {FREE(0), CSC(0),   FREE_OR_CSC(2, RB2), NEVER(2)}},
    {"flag-2",       0x23, {FREE(0), CSC(0),   FREE_OR_CSC(2, RB2), NEVER(2)}},
    {"balance-2",    0x24, {FREE(0), CSC(0),   FREE_OR_CSC(2, RB2), CSC_OR_NEVER(2, UB2)}},
    {"user-2",       0x28, {FREE(0), CSC(0),   FREE_OR_CSC(2, RU2), CSC_OR_NEVER(2, UU2)}},
    {"csc-1",        0x38, {CSC(1),  CSC(0),   NEVER(1),            CSC(1)}},
    {"counter-1",    0x39, {FREE(0), NEVER(0), FREE(1),             NEVER(1)}},
    {"csc-2",        0x3A, {CSC(2),  CSC(0),   NEVER(2),            CSC(2)}},
    {"counter-2",    0x3B, {FREE(0), NEVER(0), FREE(2),             NEVER(2)}},
    {"protected",    0x3C, {FREE(0), CSC(0),   FREE(0),             CSC(0)}},
    {"outside",      0x40, {NEVER(0), NEVER(0), NEVER(0),           NEVER(0)}},
};
// clang-format on

unsigned datasheet_area_at(uint8_t address) {
  unsigned area = DATASHEET_AREA_COUNT - 1;
  while (AREAS[area].first > address) {
    area--;
  }
  return area;
}

const char *datasheet_area_name(unsigned area) {
  return AREAS[area].name;
}

uint8_t datasheet_area_first(unsigned area) {
  return AREAS[area].first;
}

unsigned datasheet_area_size(unsigned area) {
  return (area + 1 < DATASHEET_AREA_COUNT ? AREAS[area + 1].first : 0x100U) - AREAS[area].first;
}

int datasheet_code_at(unsigned address) {
  for (int code = 0; code < DATASHEET_CODES; code++) {
    if (address == DATASHEET_CODE_WORDS[code]) {
      return code;
    }
  }
  return -1;
}

int datasheet_purse_at(unsigned address) {
  for (int purse = 0; purse < DATASHEET_PURSES; purse++) {
    if (address - DATASHEET_PURSE_WORDS[purse] < PURSE_WORDS) {
      return purse;
    }
  }
  return -1;
}

int datasheet_balance_at(const datasheet_session *session, unsigned address) {
  return datasheet_is_user(session) && address % PURSE_WORDS >= PURSE_A1
             ? datasheet_purse_at(address)
             : -1;
}

datasheet_session datasheet_session_after_reset(const uint32_t *words) {
  static const datasheet_mode table_1[] = {MODE_BLOCKED, MODE_ISSUER, MODE_USER, MODE_BLOCKED};
  return (datasheet_session){.mode = table_1[words[DATASHEET_MODE_WORD] >> 30],
                             .access = (uint8_t)(words[DATASHEET_ACCESS_WORD] >> 24)};
}

bool datasheet_is_user(const datasheet_session *session) {
  return session->mode == MODE_USER || session->mode == MODE_EMULATED;
}

datasheet_flag datasheet_flag_of(uint32_t word) {
  return word == 0 ? FLAG_IDLE : word <= 0xFF ? FLAG_OPEN : FLAG_CORRUPT;
}

bool datasheet_is_forbidden(uint32_t code) {
  return code == 0 || code == 0x80000000 || code == 0x7FFFFFFF || code == 0xFFFFFFFF;
}

bool datasheet_ctc_is_full(uint32_t ctc) {
  return ctc == 0x7FFFFFFF || ctc == 0xFFFFFFFF;
}

bool datasheet_counter_is_blank(uint32_t counter) {
  return (counter & ~DATASHEET_COUNTER_BITS) == 0 ||
         (counter | DATASHEET_COUNTER_BITS) == UINT32_MAX;
}

datasheet_condition datasheet_condition_of(const datasheet_session *session, uint8_t address,
                                           bool update) {
  const cell *c = &AREAS[datasheet_area_at(address)].cells[2 * datasheet_is_user(session) + update];
  return (datasheet_condition){(datasheet_rule)(c->rule + ((session->access & c->access_bit) != 0)),
                               c->code};
}

bool datasheet_permits(const datasheet_session *session, uint8_t address, bool update) {
  const datasheet_condition condition = datasheet_condition_of(session, address, update);
  return session->mode != MODE_BLOCKED &&
         (condition.rule == RULE_FREE ||
          (condition.rule == RULE_CODE && (session->rights >> condition.code & 1) != 0));
}

unsigned datasheet_answer_of(uint16_t status) {
  for (unsigned i = 0; i < ANSWER_COUNT; i++) {
    if (DATASHEET_STATUSES[i] == status) {
      return 1U << i;
    }
  }
  return 0;
}

static unsigned when(bool applies, unsigned answers) {
  return applies ? answers : 0;
}

static void add_access_answers(datasheet_answers *a, const datasheet_session *session, uint8_t p2,
                               bool update) {
  if (p2 >= DATASHEET_WORDS) {
    a->must |= ANSWER_WRONG_P2;
  } else if (session->mode == MODE_BLOCKED) {
    const datasheet_session strictest = {MODE_USER, 0xFF, 0};
    a->may |= when(!datasheet_permits(&strictest, p2, update), ANSWER_DENIED);
  } else if (update && session->mode == MODE_ISSUER && (session->rights & 1) != 0 &&
             datasheet_code_at(p2 - 1U) >= 0) {
    a->may |= ANSWER_DENIED;  // table 2 forbids what the prose on issuer mode allows
  } else {
    a->must |= when(!datasheet_permits(session, p2, update), ANSWER_DENIED);
  }
}

datasheet_answers datasheet_answers_to(const datasheet_session *session, uint8_t ins, uint8_t p2,
                                       uint8_t p3) {
  const bool lacks_csc0 = (session->rights & 1) == 0;
  datasheet_answers a = {.must = when(session->mode == MODE_BLOCKED, ANSWER_MEMORY_ERROR) |
                                 when(p3 != 4, ANSWER_WRONG_LENGTH)};
  if (ins == DATASHEET_READ || ins == DATASHEET_UPDATE) {
    add_access_answers(&a, session, p2, ins == DATASHEET_UPDATE);
  } else if (ins == DATASHEET_VERIFY && p2 == DATASHEET_EMULATE_P2) {
    a.must |= when(lacks_csc0, ANSWER_DENIED);
    a.may |= when(session->mode != MODE_ISSUER,
                  ANSWER_WRONG_P2 | ANSWER_DENIED | ANSWER_WRONG_INS | ANSWER_MEMORY_ERROR);
  } else if (ins == DATASHEET_VERIFY) {
    a.must |= when(datasheet_code_at(p2 - 1U) < 0, ANSWER_WRONG_P2);
  } else if (ins == DATASHEET_RAPID && !datasheet_is_user(session)) {
    a.must |= when(lacks_csc0, ANSWER_DENIED);
    a.may |= when(session->mode != MODE_ISSUER, ANSWER_WRONG_INS) |
             when(p2 != DATASHEET_RAPID_P2, ANSWER_WRONG_P2 | ANSWER_WRONG_INS);
  } else {
    a.must |= ANSWER_WRONG_INS;
  }
  return a;
}

static void error_if(datasheet_errors *errors, bool applies, uint16_t status) {
  if (applies) {
    errors->statuses[errors->count++] = status;
  }
}

static void judge_update(datasheet_errors *errors, const datasheet_session *session,
                         const uint32_t *words, uint8_t address) {
  error_if(errors, datasheet_code_at(address) >= 0 && datasheet_is_forbidden(words[address]),
           DATASHEET_DENIED);
  const int purse = datasheet_balance_at(session, address);
  if (purse >= 0) {
    const uint32_t *own = &words[DATASHEET_PURSE_WORDS[purse]];
    const bool second = address % PURSE_WORDS >= PURSE_A2;
    error_if(errors,
             datasheet_flag_of(own[PURSE_CTC_FLAG]) == FLAG_CORRUPT ||
                 datasheet_flag_of(own[PURSE_FLAG]) == FLAG_CORRUPT ||
                 (!second && datasheet_ctc_is_full(own[PURSE_CTC])),
             DATASHEET_MEMORY_ERROR);
    error_if(errors, second && datasheet_flag_of(own[PURSE_FLAG]) == FLAG_IDLE, DATASHEET_DENIED);
  }
}

datasheet_errors datasheet_judge_header(const datasheet_session *session, const uint32_t *words,
                                        uint8_t ins, uint8_t p2, uint8_t p3) {
  datasheet_errors errors = {0};
  const bool has_csc0 = (session->rights & 1) != 0;
  const bool is_known = ins == DATASHEET_READ || ins == DATASHEET_UPDATE ||
                        ins == DATASHEET_VERIFY ||
                        (ins == DATASHEET_RAPID && !datasheet_is_user(session));
  error_if(&errors, !is_known, DATASHEET_WRONG_INS);
  error_if(&errors, session->mode == MODE_BLOCKED, DATASHEET_MEMORY_ERROR);
  error_if(&errors, p3 != 4, DATASHEET_WRONG_LENGTH);
  if (ins == DATASHEET_READ || ins == DATASHEET_UPDATE) {
    error_if(&errors, p2 >= DATASHEET_WORDS, DATASHEET_WRONG_P2);
    error_if(&errors,
             p2 < DATASHEET_WORDS && !datasheet_permits(session, p2, ins == DATASHEET_UPDATE),
             DATASHEET_DENIED);
    if (ins == DATASHEET_UPDATE) {
      judge_update(&errors, session, words, p2);
    }
  } else if (ins == DATASHEET_VERIFY && p2 == DATASHEET_EMULATE_P2) {
    error_if(&errors, datasheet_is_user(session), DATASHEET_WRONG_P2);
    error_if(&errors, !has_csc0, DATASHEET_DENIED);
  } else if (ins == DATASHEET_VERIFY) {
    const bool is_counter = datasheet_code_at(p2 - 1U) >= 0;
    error_if(&errors, !is_counter, DATASHEET_WRONG_P2);
    error_if(&errors, is_counter && words[p2] >> 28 == 0xF, DATASHEET_DENIED);
  } else {
    error_if(&errors, ins == DATASHEET_RAPID && !has_csc0, DATASHEET_DENIED);
  }
  return errors;
}
