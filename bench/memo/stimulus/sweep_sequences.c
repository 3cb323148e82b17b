// Sweeps of sequences. A chip that keeps a right, a verdict or a word for too long is wrong only
// when the same access comes just before and just after the event that should have changed it.
#include "memosim/bench/memo/stimulus/sweep_writer.h"

// Access conditions under which a purse or user area is open to Read, needs its code, or is shut.
enum { CONDITIONS_OPEN = 0x00, CONDITIONS_CODED = 0xAA, CONDITIONS_SHUT = 0xFF };
enum { CSC_0 = 1, CSC_1 = 2, CSC_2 = 4, ALL_CODES = 7, ATTEMPTS = 4 };

static uint32_t mode_bits(datasheet_mode mode) {
  return mode == MODE_USER ? DATASHEET_USER_BITS : DATASHEET_ISSUER_BITS;
}

static void present_all(sweep *s, unsigned rights) {
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    if ((rights >> code & 1) != 0) {
      sweep_present(s, code);
    }
  }
}

// Where CSC 0 allows it, the session is rapid.
static void enter(sweep *s, datasheet_session card) {
  sweep_set_word(s, DATASHEET_MODE_WORD, mode_bits(card.mode));
  sweep_set_word(s, DATASHEET_ACCESS_WORD, (uint32_t)card.access << 24);
  const bool is_rapid =
      card.mode == MODE_EMULATED || (card.mode == MODE_ISSUER && (card.rights & CSC_0) != 0);
  if (is_rapid) {
    sweep_start_rapid(s);
  }
  if (card.mode == MODE_EMULATED) {
    sweep_emulate(s);
  }
  present_all(s, card.rights);
}

typedef struct word_access {
  uint8_t address;
  bool update;
} word_access;

// It leaves the mode, the conditions, the codes and the flags as `card` has them.
static uint32_t harmless_value(sweep *s, datasheet_session card, unsigned address) {
  const int code = datasheet_code_at(address);
  const unsigned word = datasheet_purse_at(address) >= 0 ? address % PURSE_WORDS : PURSE_A1;
  const uint32_t any = rng_word(&s->rng);
  return code >= 0                                      ? s->codes[code]
         : address == DATASHEET_MODE_WORD               ? mode_bits(card.mode) | any >> 2
         : address == DATASHEET_ACCESS_WORD             ? (uint32_t)card.access << 24 | any >> 8
         : word == PURSE_CTC_FLAG || word == PURSE_FLAG ? 0
         : datasheet_code_at(address - 1U) >= 0         ? 0x80000000
                                                        : any;
}

static void try_access(sweep *s, datasheet_session card, word_access a) {
  if (a.update) {
    sweep_update(s, a.address, harmless_value(s, card, a.address));
  } else {
    sweep_read(s, a.address);
  }
}

// The access, then the code that it needs in this session, and the access again.
static void try_before_and_after_code(sweep *s, datasheet_session card, word_access a) {
  const datasheet_condition needs = datasheet_condition_of(&card, a.address, a.update);
  try_access(s, card, a);
  sweep_present(s, needs.code);
  try_access(s, card, a);
}

// Both need issuer mode and CSC 0.
static void try_rapid_mode_and_emulation(sweep *s) {
  sweep_send(s, DATASHEET_RAPID, DATASHEET_RAPID_P2, DATASHEET_WORD_BYTES, 0);
  sweep_emulate(s);
  sweep_read(s, DATASHEET_CODE_0);  // which shows the mode that they have left
}

static void warm_or_cold_reset(sweep *s, datasheet_session card, word_access a, bool cold) {
  sweep_reset(s, cold);
  card.mode = card.mode == MODE_EMULATED ? MODE_ISSUER : card.mode;
  try_before_and_after_code(s, card, a);
}

static void warm_reset(sweep *s, datasheet_session card, word_access a) {
  warm_or_cold_reset(s, card, a, false);
}

static void cold_reset(sweep *s, datasheet_session card, word_access a) {
  warm_or_cold_reset(s, card, a, true);
}

static void emulation(sweep *s, datasheet_session card, word_access a) {
  sweep_emulate(s);
  card.mode = MODE_EMULATED;
  try_before_and_after_code(s, card, a);
}

static void block(sweep *s, datasheet_session card, word_access a) {
  const unsigned code = datasheet_condition_of(&card, a.address, a.update).code;
  for (unsigned attempt = 1; attempt <= ATTEMPTS; attempt++) {
    if (attempt == ATTEMPTS) {
      try_access(s, card, a);
    }
    sweep_verify(s, code, s->codes[code] ^ attempt << 4);
  }
  try_before_and_after_code(s, card, a);
  sweep_read(s, DATASHEET_CODE_WORDS[code] + 1U);
  if (code == 0) {
    try_rapid_mode_and_emulation(s);
  }
  sweep_set_word(s, DATASHEET_CODE_WORDS[code] + 1U, 0);
}

static void new_code(sweep *s, datasheet_session card, word_access a) {
  const unsigned code = datasheet_condition_of(&card, a.address, a.update).code;
  const uint32_t old = s->codes[code];
  s->codes[code] ^= rng_word(&s->rng) << 5 | 0x10;
  sweep_update(s, DATASHEET_CODE_WORDS[code], s->codes[code]);
  try_access(s, card, a);
  sweep_verify(s, code, old);
  try_before_and_after_code(s, card, a);
  sweep_set_word(s, DATASHEET_CODE_WORDS[code], s->codes[code]);  // a new card has it too
}

static void new_mode(sweep *s, datasheet_session card, word_access a) {
  const uint32_t bits = RNG_PICK(&s->rng, DATASHEET_USER_BITS, DATASHEET_USER_BITS, 0, 0xC0000000);
  sweep_update(s, DATASHEET_MODE_WORD, bits);
  try_access(s, card, a);
  card.mode = MODE_USER;
  warm_or_cold_reset(s, card, a, rng_percent(&s->rng, 50));
}

// They must wait for a reset, through the start of emulation too.
static void new_conditions(sweep *s, datasheet_session card, word_access a) {
  card.access = (uint8_t)~card.access;
  sweep_update(s, DATASHEET_ACCESS_WORD, (uint32_t)card.access << 24);
  try_access(s, card, a);
  if (card.mode == MODE_ISSUER) {
    emulation(s, card, a);
  }
  sweep_reset(s, rng_percent(&s->rng, 50));
  if (card.mode != MODE_USER) {
    sweep_present(s, 0);
    emulation(s, card, a);
  } else {
    try_before_and_after_code(s, card, a);
  }
}

typedef void event(sweep *s, datasheet_session card, word_access a);

// Whether the event can bear on the access.
static bool bears_on(event *happen, datasheet_mode mode, word_access a) {
  const datasheet_rule rules[] = {
      datasheet_condition_of(&(datasheet_session){mode, CONDITIONS_CODED, 0}, a.address, a.update)
          .rule,
      datasheet_condition_of(&(datasheet_session){MODE_ISSUER, 0, 0}, a.address, a.update).rule,
      datasheet_condition_of(&(datasheet_session){MODE_USER, CONDITIONS_OPEN, 0}, a.address,
                             a.update)
          .rule,
      datasheet_condition_of(&(datasheet_session){MODE_USER, CONDITIONS_SHUT, 0}, a.address,
                             a.update)
          .rule};
  return happen == block || happen == new_code ? rules[0] == RULE_CODE
         : happen == new_conditions            ? rules[2] != rules[3]
                                               : rules[1] == RULE_CODE || rules[3] == RULE_CODE;
}

void sweep_accesses_around_events(sweep *s, unsigned part) {
  // The first five come in each mode, and the last two only in issuer mode.
  static event *const events[] = {warm_reset,     cold_reset, block,   new_code,
                                  new_conditions, emulation,  new_mode};
  enum { MODES = 3, IN_EACH_MODE = 5 * MODES, SLICES = SWEEP_EVENT_PARTS / (IN_EACH_MODE + 2) };
  const unsigned row = part / SLICES;
  event *happen =
      events[row < IN_EACH_MODE ? row / MODES : row - IN_EACH_MODE + IN_EACH_MODE / MODES];
  const datasheet_mode mode = row < IN_EACH_MODE ? (datasheet_mode)(row % MODES) : MODE_ISSUER;
  const bool reads_back = s->reads_back;
  s->reads_back = false;  // nothing may come between an access and its event
  for (unsigned i = 0, count = 0; i < 2 * (DATASHEET_AREA_COUNT - 1); i++) {
    // Of a balance, the first word, which is never out of order.
    const unsigned size = datasheet_area_size(i / 2);
    const bool is_balance = datasheet_balance_at(&(datasheet_session){.mode = MODE_USER},
                                                 datasheet_area_first(i / 2)) >= 0;
    const word_access a = {
        (uint8_t)(datasheet_area_first(i / 2) + rng_below(&s->rng, is_balance ? 2 : size)),
        i % 2 != 0};
    if (!bears_on(happen, mode, a) || count++ % SLICES != part % SLICES) {
      continue;
    }
    datasheet_session card = {mode, CONDITIONS_CODED, ALL_CODES};
    if (happen == new_conditions) {
      card.access = (count + s->turn) % 2 == 0 ? CONDITIONS_OPEN : CONDITIONS_SHUT;
    }
    if (mode == MODE_USER) {  // where each presentation is dear
      card.rights = (uint8_t)(1U << datasheet_condition_of(&card, a.address, a.update).code |
                              (happen == new_conditions));
    }
    enter(s, card);
    try_access(s, card, a);
    happen(s, card, a);
  }
  s->reads_back = reads_back;
}

void sweep_words_under_rights(sweep *s, unsigned part) {
  enum { SLOW_SESSIONS = 6, SLICES = 8 };
  static const datasheet_session sessions[] = {
      {MODE_ISSUER, CONDITIONS_SHUT, 0},
      {MODE_ISSUER, CONDITIONS_OPEN, CSC_1 | CSC_2},
      {MODE_USER, CONDITIONS_CODED, 0},
      {MODE_USER, CONDITIONS_CODED, CSC_0},
      {MODE_USER, CONDITIONS_CODED, CSC_1 | CSC_2},
      {MODE_USER, CONDITIONS_SHUT, ALL_CODES},
      {MODE_ISSUER, CONDITIONS_SHUT, CSC_0},
      {MODE_ISSUER, CONDITIONS_SHUT, CSC_0 | CSC_1},
      {MODE_ISSUER, CONDITIONS_SHUT, CSC_0 | CSC_2},
      {MODE_EMULATED, CONDITIONS_OPEN, CSC_0},
      {MODE_EMULATED, CONDITIONS_CODED, CSC_0},
      {MODE_EMULATED, CONDITIONS_CODED, CSC_0 | CSC_1},
      {MODE_EMULATED, CONDITIONS_CODED, CSC_0 | CSC_2},
      {MODE_EMULATED, CONDITIONS_SHUT, ALL_CODES},
      {MODE_EMULATED, (uint8_t)~CONDITIONS_CODED, ALL_CODES}};
  _Static_assert(
      sizeof sessions / sizeof *sessions + SLOW_SESSIONS * (SLICES - 1) == SWEEP_RIGHTS_PARTS,
      "parts");
  const bool is_slow = part < SLOW_SESSIONS * SLICES;
  const datasheet_session card =
      sessions[is_slow ? part / SLICES : part - SLOW_SESSIONS * (SLICES - 1)];
  const unsigned count = is_slow ? DATASHEET_WORDS / SLICES : DATASHEET_WORDS;
  const unsigned first = part * count % DATASHEET_WORDS;
  for (unsigned address = first; address < first + count; address++) {
    if (address != 0 && datasheet_code_at(address - 1) < 0) {  // so that no word passes for another
      sweep_set_word(s, address, harmless_value(s, card, address));
    }
  }
  enter(s, card);
  for (uint8_t address = (uint8_t)first; address < first + count; address++) {
    sweep_read(s, address);
    try_access(s, card, (word_access){address, true});
    if (datasheet_permits(&card, address, true)) {
      sweep_read(s, address);
      present_all(s, datasheet_code_at(address) >= 0 ? card.rights : 0);  // a new code may end them
    }
  }
  try_rapid_mode_and_emulation(s);
}

static void read_purse(sweep *s, unsigned first) {
  for (unsigned word = 0; word < PURSE_WORDS; word++) {
    sweep_read(s, first + word);
  }
}

// Either address of a word will do.
static void update_balance(sweep *s, unsigned first, unsigned word) {
  const unsigned address = first + word + rng_below(&s->rng, 2);
  sweep_update(s, address, rng_word(&s->rng));
}

static void transact(sweep *s, unsigned first) {
  update_balance(s, first, PURSE_A1);
  update_balance(s, first, PURSE_A2);
}

// The datasheet's worked example, for two transactions. Their backups must outlast a reset.
void sweep_last_transactions(sweep *s, unsigned part) {
  const unsigned purse = part % DATASHEET_PURSES;
  const unsigned first = DATASHEET_PURSE_WORDS[purse];
  const datasheet_session card = {part / 4 == 0 ? MODE_EMULATED : MODE_USER, CONDITIONS_OPEN,
                                  (uint8_t)(CSC_1 << purse)};
  sweep_set_word(s, first + PURSE_CTC, (UINT32_MAX >> part / 2 % 2) - 2);
  enter(s, card);
  for (unsigned transaction = 0; transaction < 3; transaction++) {
    transact(s, first);
    sweep_read(s, first + PURSE_CTC);
  }
  if (card.mode == MODE_USER) {
    sweep_reset(s, part / 2 % 2 != purse);
  } else {
    sweep_start_emulation(s);
  }
  read_purse(s, first);
}

// Between the two words comes something that must keep the transaction, may end it, or must.
void sweep_interrupted_transactions(sweep *s, unsigned part) {
  enum {
    READS,
    OTHER_BALANCE,
    USER_AREA,
    ERROR,
    WARM_RESET,
    COLD_RESET,
    SHUT_AND_RESET,
    ISSUER_MODE
  };
  const unsigned purse = part % DATASHEET_PURSES;
  const unsigned between = part / DATASHEET_PURSES;
  const unsigned first = DATASHEET_PURSE_WORDS[purse];
  const unsigned other = DATASHEET_PURSE_WORDS[1 - purse];
  const bool is_user = between >= WARM_RESET && between != ISSUER_MODE;
  enter(s, (datasheet_session){is_user ? MODE_USER : MODE_EMULATED, CONDITIONS_OPEN, ALL_CODES});
  transact(s, first);
  update_balance(s, first, PURSE_A1);
  if (between == READS) {
    read_purse(s, first);
    read_purse(s, other);
  } else if (between == OTHER_BALANCE) {
    update_balance(s, other, PURSE_A2);
    transact(s, other);
  } else if (between == USER_AREA || between == ERROR) {
    sweep_update(s, first + (between == ERROR ? PURSE_FLAG : PURSE_WORDS), 0);
  } else {
    if (between == SHUT_AND_RESET) {
      sweep_update(s, DATASHEET_ACCESS_WORD, (uint32_t)CONDITIONS_SHUT << 24);
    }
    sweep_reset(s, between == COLD_RESET);
    if (between == ISSUER_MODE) {
      read_purse(s, first);
      sweep_present(s, 0);
      sweep_emulate(s);
    }
    sweep_present(s, purse + 1);
  }
  update_balance(s, first, PURSE_A2);
  read_purse(s, first);
  sweep_read(s, other + PURSE_CTC);
}

// Rights and an open transaction outlast any count of commands or of idle cycles that wraps at 8 or
// 20 bits.
void sweep_long_session(sweep *s, unsigned part) {
  (void)part;
  sweep_start_emulation(s);
  for (unsigned transaction = 0; transaction < 130; transaction++) {
    // A word that is all zeros, all ones or unchanged is written and counted like any other.
    const uint32_t values[] = {0, 0, UINT32_MAX, UINT32_MAX, rng_word(&s->rng)};
    sweep_update(s, DATASHEET_PURSE_WORDS[transaction / 100] + PURSE_A1, values[transaction % 5]);
    sweep_update(s, DATASHEET_PURSE_WORDS[transaction / 100] + PURSE_A2,
                 values[transaction / 5 % 5]);
  }
  update_balance(s, DATASHEET_PURSE_1, PURSE_A1);
  fprintf(s->out, "io 1 %u\n", 1100000U);
  update_balance(s, DATASHEET_PURSE_1, PURSE_A2);
  read_purse(s, DATASHEET_PURSE_1);
}
