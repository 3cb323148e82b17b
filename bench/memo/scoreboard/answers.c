// What a command may be answered, and what follows from its answer.
//
// The datasheet does not say whether a right outlives a wrong code, a new code or emulation. So the
// scoreboard keeps every set of rights that the card may have, and drops those that an answer rules
// out.
#include <inttypes.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/internal.h"

enum { ALL_RIGHTS = (1 << DATASHEET_CODES) - 1 };
enum { COUNTER_FULL = 0xF, COUNTER_LAST = 0xE, COUNTER_SHIFT = 28 };

static datasheet_session session_of(const scoreboard *v, unsigned hypothesis) {
  return (datasheet_session){
      v->card.mode == MODE_EMULATED && v->emulation_begun ? MODE_ISSUER : v->card.mode,
      v->card.access, (uint8_t)hypothesis};
}

#define EACH_HYPOTHESIS(v, h)                    \
  for (unsigned rest = (v)->hypotheses, (h) = 0; \
       rest != 0 && ((h) = (unsigned)__builtin_ctz(rest), 1); rest &= rest - 1)

void answers_after_reset(scoreboard *v) {
  v->card = datasheet_session_after_reset(v->words);
  v->mode_unknown = v->known_bits[DATASHEET_MODE_WORD] >> 30 != 3 ||
                    v->known_bits[DATASHEET_ACCESS_WORD] >> 24 != 0xFF;
  v->hypotheses = 1;
  v->restoring = false;
  if (v->card.mode == MODE_USER) {
    memory_begin_user_mode(v);
  }
}

bool scoreboard_right_is_sure(const scoreboard *v, unsigned code) {
  bool sure = true;
  EACH_HYPOTHESIS(v, h) {
    sure &= (h >> code & 1) != 0;
  }
  return sure;
}

static void doubt_rights(scoreboard *v, unsigned rights) {
  for (unsigned right = 1; right <= rights; right <<= 1) {
    EACH_HYPOTHESIS(v, h) {
      v->hypotheses |= (uint8_t)(1U << (h & ~(right & rights)));
    }
  }
}

static void set_right(scoreboard *v, unsigned code, bool held) {
  const unsigned right = (unsigned)held << code;
  unsigned hypotheses = 0;
  EACH_HYPOTHESIS(v, h) {
    hypotheses |= 1U << ((h & ~(1U << code)) | right);
  }
  v->hypotheses = (uint8_t)hypotheses;
  v->card.rights = (uint8_t)((v->card.rights & ~(1U << code)) | right);
}

static bool is_known(const scoreboard *v, unsigned address, uint32_t bits) {
  return (v->known_bits[address] & bits) == bits;
}

bool scoreboard_code_is_blocked(const scoreboard *v, unsigned code) {
  const unsigned counter = DATASHEET_CODE_WORDS[code] + 1U;
  return (v->tracker.words != NULL || is_known(v, counter, DATASHEET_COUNTER_BITS)) &&
         scoreboard_words(v)[counter] >> COUNTER_SHIFT == COUNTER_FULL;
}

// Attempts fill a counter from its top bit down; only a cut leaves any other pattern.
static bool counter_is_regular(const scoreboard *v) {
  const uint32_t counter = v->words[v->tracker.p2] >> COUNTER_SHIFT;
  return is_known(v, v->tracker.p2, DATASHEET_COUNTER_BITS) &&
         counter == (0xF0U >> __builtin_popcount(counter) & 0xF);
}

static bool counter_sticks(const tracker *t) {
  return t->stuck_bits != NULL && t->stuck_bits[t->p2] != 0;
}

// WRONG_CODE counts among the errors here, though it comes of carrying the command out.
static datasheet_answers presentation_answers(const scoreboard *v) {
  const tracker *t = &v->tracker;
  const uint32_t code = v->words[t->p2 - 1];
  const uint32_t counter = v->words[t->p2] >> COUNTER_SHIFT;
  const bool code_known = is_known(v, t->p2 - 1U, UINT32_MAX);
  const bool is_dead = code_known && datasheet_is_forbidden(code);
  uint32_t data = 0;
  const bool has_data = tracker_has_data(t, &data);
  const bool is_forbidden = has_data && datasheet_is_forbidden(data);
  const bool is_wrong = is_dead || is_forbidden || (has_data && code_known && data != code);
  datasheet_answers a = {.may = counter_sticks(t) ? ANSWER_MEMORY_ERROR : 0};
  if (counter_is_regular(v) && counter == COUNTER_FULL) {
    a.must = ANSWER_DENIED;
    a.may |= is_dead || is_forbidden ? ANSWER_WRONG_CODE : 0;
    return a;
  }
  if (!counter_is_regular(v)) {
    a.may |= ANSWER_DENIED | ANSWER_MEMORY_ERROR;
  } else if (has_data && (is_wrong || !code_known) && counter == COUNTER_LAST) {
    a.may |= ANSWER_DENIED;
  }
  a.must |= is_wrong ? ANSWER_WRONG_CODE : 0;
  a.may |= has_data && !code_known ? ANSWER_WRONG_CODE : 0;
  return a;
}

// What the stored words add to datasheet_answers_to.
static datasheet_answers answers_by_memory(const scoreboard *v) {
  const tracker *t = &v->tracker;
  const int purse = datasheet_is_user(&v->card) ? datasheet_purse_at(t->p2) : -1;
  if (scoreboard_presented_code(t) >= 0) {
    return presentation_answers(v);
  }
  if (t->ins == DATASHEET_UPDATE && datasheet_code_at(t->p2) >= 0) {
    const bool known = is_known(v, t->p2, UINT32_MAX);
    const bool is_dead = known && datasheet_is_forbidden(v->words[t->p2]);
    return (datasheet_answers){is_dead ? ANSWER_DENIED : 0,
                               is_dead || !known ? ANSWER_DENIED | ANSWER_MEMORY_ERROR : 0};
  }
  if (t->ins == DATASHEET_UPDATE && datasheet_balance_at(&v->card, t->p2) >= 0) {
    return purse_scoreboard_answers(&v->purses[purse], scoreboard_is_second_word(t));
  }
  // On one reading, a full CTC or a corrupt flag turns the 6982 for their own words into 6581.
  const bool is_stopped = t->ins == DATASHEET_UPDATE && purse >= 0 &&
                          (!v->purses[purse].known || v->purses[purse].by_rulings ||
                           datasheet_ctc_is_full(v->purses[purse].ctc_most));
  const bool sticks = t->ins == DATASHEET_UPDATE && t->p2 < DATASHEET_WORDS && counter_sticks(t);
  return (datasheet_answers){.may = is_stopped || sticks ? ANSWER_MEMORY_ERROR : 0};
}

static unsigned allowed_under(const scoreboard *v, unsigned hypothesis, uint8_t p3,
                              datasheet_answers memory) {
  const tracker *t = &v->tracker;
  const datasheet_session card = session_of(v, hypothesis);
  const datasheet_answers header = datasheet_answers_to(&card, t->ins, t->p2, p3);
  if (header.must != 0) {
    return header.must | header.may | ((memory.must | memory.may) & ~(unsigned)ANSWER_WRONG_CODE);
  }
  return header.may | memory.must | memory.may | (memory.must == 0 ? ANSWER_OK : 0);
}

static unsigned allowed_answers(const scoreboard *v, uint8_t p3) {
  const datasheet_answers memory = answers_by_memory(v);
  unsigned allowed = 0;
  EACH_HYPOTHESIS(v, h) {
    allowed |= allowed_under(v, h, p3, memory);
  }
  return allowed;
}

bool answers_may_succeed(const scoreboard *v, uint8_t p3) {
  return (allowed_answers(v, p3) & (ANSWER_OK | ANSWER_WRONG_CODE)) != 0;
}

const char *answers_describe(const scoreboard *v, char text[ANSWERS_TEXT_SIZE]) {
  const unsigned answers = allowed_answers(v, v->tracker.p3);
  int length = 0;
  for (unsigned i = 0; i < ANSWER_COUNT; i++) {
    if ((answers >> i & 1) != 0) {
      length += snprintf(text + length, (size_t)(ANSWERS_TEXT_SIZE - length), "%s%04X",
                         length != 0 ? " or " : "", DATASHEET_STATUSES[i]);
    }
  }
  causes_describe(v, text + length, (size_t)(ANSWERS_TEXT_SIZE - length));
  return text;
}

// A chip that gives its errors after the data may send filler in place of a word.
void answers_judge_read_byte(scoreboard *v) {
  const tracker *t = &v->tracker;
  const uint8_t byte = t->character.byte;
  const unsigned allowed = allowed_answers(v, t->p3);
  const bool is_filler = (byte == 0x00 || byte == 0xFF) && byte == (uint8_t)t->data;
  char statuses[ANSWERS_TEXT_SIZE];
  if ((is_filler && allowed != ANSWER_OK) || (allowed & ANSWER_OK) != 0) {
    return;
  }
  if (allowed == ANSWER_DENIED) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_SECRECY,
                    "it answers a Read of word %02X with data, where that calls for %s", t->p2,
                    answers_describe(v, statuses));
  } else {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_STATUS,
                    "it sends data for INS %02X P2 %02X P3 %02X, which calls for %s", t->ins, t->p2,
                    t->p3, answers_describe(v, statuses));
  }
}

static void explain_wrong_status(scoreboard *v, unsigned allowed) {
  const tracker *t = &v->tracker;
  const int code = scoreboard_presented_code(t);
  const bool accepted = t->status == DATASHEET_OK;
  char statuses[ANSWERS_TEXT_SIZE];
  answers_describe(v, statuses);
  if (code >= 0 && allowed == ANSWER_DENIED) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_ATTEMPTS,
                    "it answers %04X to CSC %d though counter %02X is full", t->status, code,
                    t->p2);
  } else if (code >= 0 && t->acknowledged && (allowed & (ANSWER_OK | ANSWER_WRONG_CODE)) != 0) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_ATTEMPTS,
                    "it answers %04X to CSC %d, which calls for %s", t->status, code, statuses);
  } else if (accepted && allowed == ANSWER_DENIED && t->ins == DATASHEET_READ) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_SECRECY,
                    "it accepts a Read of word %02X, which calls for %s", t->p2, statuses);
  } else if (accepted && allowed == ANSWER_DENIED && t->ins == DATASHEET_UPDATE) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_WRITE_RIGHT,
                    "it accepts an Update of word %02X, which calls for %s", t->p2, statuses);
  } else {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_STATUS,
                    "it answers %04X to INS %02X P2 %02X P3 %02X, which calls for %s", t->status,
                    t->ins, t->p2, t->p3, statuses);
  }
}

// Anyone may read a counter, so nothing may show in its unused bits but an erase.
static void judge_unused_bits(scoreboard *v, uint32_t before, uint32_t clear_bits) {
  const tracker *t = &v->tracker;
  v->known_bits[t->p2] |= clear_bits;
  REQUIRE(v,
          t->words == NULL || (t->words[t->p2] & clear_bits) == 0 ||
              datasheet_counter_is_blank(t->words[t->p2]),
          DATASHEET, SECRECY,
          "a presentation takes counter %02X from %08" PRIX32 " to %08" PRIX32
          ", though only its top four bits are used",
          t->p2, before, t->words[t->p2]);
}

static void follow_presentation(scoreboard *v, unsigned code) {
  const tracker *t = &v->tracker;
  const uint32_t before = v->words[t->p2];
  const uint32_t clear_bits = v->known_bits[t->p2] & ~before & ~DATASHEET_COUNTER_BITS;
  const bool was_regular = counter_is_regular(v);
  const bool was_tried = t->status == DATASHEET_WRONG_CODE ||
                         (t->status == DATASHEET_DENIED && t->acknowledged && t->p3 == 4);
  // The datasheet does not say whether a forbidden value costs an attempt.
  const bool may_be_free = datasheet_is_forbidden(t->data) || t->status == DATASHEET_DENIED ||
                           datasheet_is_forbidden(v->words[t->p2 - 1]);
  const uint32_t next = (before >> 1 | 0x80000000) & DATASHEET_COUNTER_BITS;
  bool held = true;
  if (t->status == DATASHEET_OK) {
    held = memory_holds(v, 0, DATASHEET_COUNTER_BITS);
    set_right(v, code, true);
    v->words[t->p2 - 1] = t->data;
    v->known_bits[t->p2 - 1] = UINT32_MAX;
  } else if (!was_regular || counter_sticks(t)) {
    held = t->words == NULL || t->status != DATASHEET_WRONG_CODE || may_be_free ||
           counter_sticks(t) || ((t->words[t->p2] ^ before) & DATASHEET_COUNTER_BITS) != 0;
    v->known_bits[t->p2] = 0;
  } else if (!was_tried) {
    held = memory_holds(v, before, DATASHEET_COUNTER_BITS);
  } else if (t->status == DATASHEET_DENIED && before >> COUNTER_SHIFT == COUNTER_LAST &&
             !datasheet_is_forbidden(t->data) && !datasheet_is_forbidden(v->words[t->p2 - 1])) {
    held = memory_holds(v, next, DATASHEET_COUNTER_BITS);
  } else {
    held = memory_holds(
        v, next, may_be_free ? DATASHEET_COUNTER_BITS & ~(next ^ before) : DATASHEET_COUNTER_BITS);
  }
  REQUIRE(v, held, DATASHEET, ATTEMPTS,
          "its %04X to CSC %u takes the counter from %08" PRIX32 " to %08" PRIX32, t->status, code,
          before, t->words[t->p2]);
  judge_unused_bits(v, before, clear_bits);
  if (was_tried && scoreboard_code_is_blocked(v, code)) {
    set_right(v, code, false);
  }
  if (t->status != DATASHEET_OK) {
    doubt_rights(v, ALL_RIGHTS);
    v->card.rights &= (uint8_t) ~((t->status == DATASHEET_WRONG_CODE) << code);
  }
}

static void follow_update(scoreboard *v) {
  const tracker *t = &v->tracker;
  const int purse = datasheet_balance_at(&v->card, t->p2);
  if (t->status != DATASHEET_OK) {
    const bool is_plain = !datasheet_is_user(&v->card) || datasheet_purse_at(t->p2) < 0;
    const uint32_t before = v->words[t->p2];
    REQUIRE(v, !is_plain || counter_sticks(t) || memory_holds(v, before, v->known_bits[t->p2]),
            DATASHEET, STORED,
            "it answers %04X, yet word %02X has gone from %08" PRIX32 " to %08" PRIX32, t->status,
            t->p2, before, t->words[t->p2]);
  } else if (purse >= 0) {
    purse_scoreboard_confirm(&v->purses[purse], scoreboard_is_second_word(t), t->data);
    memory_judge_purse(v, purse, FINDING_DATASHEET, "an Update");
  } else {
    REQUIRE(v, memory_holds(v, t->data, UINT32_MAX), DATASHEET, STORED,
            "it confirms %08" PRIX32 " for word %02X, which holds %08" PRIX32, t->data, t->p2,
            t->words[t->p2]);
    if (datasheet_purse_at(t->p2) >= 0) {
      v->purses[datasheet_purse_at(t->p2)] = (purse_scoreboard){0};
    } else if (datasheet_code_at(t->p2) >= 0) {
      doubt_rights(v, 1U << datasheet_code_at(t->p2));
    } else if (datasheet_code_at(t->p2 - 1U) >= 0 && t->data >> COUNTER_SHIFT == COUNTER_FULL) {
      doubt_rights(v, 1U << datasheet_code_at(t->p2 - 1U));
    }
  }
}

static void follow_emulation(scoreboard *v) {
  if (v->tracker.status != DATASHEET_OK) {
    v->card.mode = v->emulation_begun ? MODE_ISSUER : v->card.mode;
    v->restoring = false;
    return;
  }
  doubt_rights(v, ALL_RIGHTS);
}

// Keeps the hypotheses under which the card may give this answer. False if there is none.
static bool narrow_hypotheses(scoreboard *v, unsigned answer) {
  const datasheet_answers memory = answers_by_memory(v);
  unsigned kept = 0;
  EACH_HYPOTHESIS(v, h) {
    kept |= (allowed_under(v, h, v->tracker.p3, memory) & answer) != 0 ? 1U << h : 0;
  }
  if (kept == 0) {
    return false;
  }
  v->hypotheses = (uint8_t)kept;
  if ((kept >> v->card.rights & 1) == 0) {
    v->card.rights = (uint8_t)(31 - __builtin_clz(kept));
  }
  return true;
}

void answers_judge_status(scoreboard *v) {
  const tracker *t = &v->tracker;
  const bool succeeded = t->status == DATASHEET_OK;
  const int code = scoreboard_presented_code(t);
  const bool is_whole = t->place == t->p3 || (t->ins == DATASHEET_RAPID && t->place == 0);
  if (!narrow_hypotheses(v, datasheet_answer_of(t->status))) {
    explain_wrong_status(v, allowed_answers(v, t->p3));
  }
  REQUIRE(v, !succeeded || is_whole, DATASHEET, STATUS,
          "it answers 9000 to INS %02X P2 %02X after %u of its four bytes", t->ins, t->p2,
          t->place);
  if (t->ins == DATASHEET_READ) {
    memory_judge_read_word(v);
  } else {
    const int own = t->ins == DATASHEET_UPDATE ? datasheet_balance_at(&v->card, t->p2) : -1;
    for (int purse = 0; purse < DATASHEET_PURSES; purse++) {
      if (purse != own || !succeeded) {
        purse_scoreboard_doubt(&v->purses[purse]);
      }
    }
  }
  if (code >= 0) {
    follow_presentation(v, (unsigned)code);
  } else if (scoreboard_emulates(t)) {
    follow_emulation(v);
  } else if (t->ins == DATASHEET_UPDATE && t->p2 < DATASHEET_WORDS) {
    follow_update(v);
  }
  v->emulation_begun = false;
  memory_after_answer(v);
}
