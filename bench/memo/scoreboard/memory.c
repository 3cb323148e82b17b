// The scoreboard's knowledge of the stored words. With the EEPROM in view it checks them there, and
// then takes over whatever the datasheet left open. Without, it learns that from the Reads.
#include <inttypes.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/internal.h"

static void forget_purse_words(scoreboard *v, int purse) {
  memset(&v->known_bits[DATASHEET_PURSE_WORDS[purse]], 0, PURSE_WORDS * sizeof(uint32_t));
}

static void take_over_eeprom(scoreboard *v) {
  if (v->tracker.words != NULL) {
    memcpy(v->words, v->tracker.words, sizeof v->words);
    memset(v->known_bits, 0xFF, sizeof v->known_bits);
  }
}

// No logic can keep a purse whole in cells that no longer change.
static bool purse_sticks(const tracker *t, int purse) {
  uint32_t stuck_bits = 0;
  for (unsigned word = 0; t->stuck_bits != NULL && word < PURSE_WORDS; word++) {
    stuck_bits |= t->stuck_bits[DATASHEET_PURSE_WORDS[purse] + word];
  }
  return stuck_bits != 0;
}

static void see_known_words(scoreboard *v, int purse) {
  const unsigned first = DATASHEET_PURSE_WORDS[purse];
  error_text why;
  for (unsigned word = 0; word < PURSE_WORDS && purse_scoreboard_is_at_rest(&v->purses[purse]);
       word++) {
    if (v->known_bits[first + word] == UINT32_MAX) {
      purse_scoreboard_see(&v->purses[purse], word, v->words[first + word], &why);
    }
  }
}

// So that issuer mode, which knows no purses, still knows their words.
static void recall_purse_words(scoreboard *v, int purse) {
  for (unsigned word = 0; word < PURSE_WORDS; word++) {
    const unsigned address = DATASHEET_PURSE_WORDS[purse] + word;
    uint32_t value = 0;
    if (purse_scoreboard_knows(&v->purses[purse], word, &value)) {
      v->words[address] = value;
      v->known_bits[address] = UINT32_MAX;
    }
  }
}

// Only our own flags can be read when they are not idle, and only before their restore.
static void adopt_purses(scoreboard *v, bool before_restore) {
  for (int purse = 0; purse < DATASHEET_PURSES; purse++) {
    purse_scoreboard *p = &v->purses[purse];
    const unsigned first = DATASHEET_PURSE_WORDS[purse];
    if ((p->known && !p->by_rulings) || p->transaction != TRANSACTION_NONE) {
      continue;
    }
    uint32_t known_bits = UINT32_MAX;
    for (unsigned word = 0; word < PURSE_WORDS; word++) {
      const bool is_backup = word == PURSE_CTC_BACKUP || word == PURSE_B1 || word == PURSE_B2;
      known_bits &= is_backup ? UINT32_MAX : v->known_bits[first + word];
    }
    const bool is_idle = (v->words[first + PURSE_CTC_FLAG] | v->words[first + PURSE_FLAG]) == 0;
    const bool is_readable = is_idle || (before_restore && !v->by_datasheet && !p->known);
    if (known_bits == UINT32_MAX && is_readable && !(p->known && p->restore_due)) {
      purse_scoreboard_adopt(p, &v->words[first]);
      see_known_words(v, purse);
    }
  }
}

void memory_after_reset(scoreboard *v) {
  const tracker *t = &v->tracker;
  const uint32_t *words = t->words;
  if (t->personalisations != NULL && *t->personalisations != v->personalisations) {
    v->personalisations = *t->personalisations;
    memcpy(v->words, t->personalised_words, sizeof v->words);
    memset(v->known_bits, 0xFF, sizeof v->known_bits);
    memset(v->purses, 0, sizeof v->purses);
  }
  for (int purse = 0; words != NULL && purse < DATASHEET_PURSES; purse++) {
    const unsigned first = DATASHEET_PURSE_WORDS[purse];
    v->purses[purse].known &=
        memcmp(&words[first], &v->words[first], PURSE_WORDS * sizeof(uint32_t)) == 0;
  }
  take_over_eeprom(v);
}

void memory_begin_user_mode(scoreboard *v) {
  v->restoring = true;
  adopt_purses(v, true);
  // Unseen, a restore may change the words of any purse that could not be adopted.
  for (int purse = 0; v->tracker.words == NULL && purse < DATASHEET_PURSES; purse++) {
    if (!v->purses[purse].known) {
      forget_purse_words(v, purse);
    }
  }
}

bool memory_holds(scoreboard *v, uint32_t value, uint32_t bits) {
  const tracker *t = &v->tracker;
  v->words[t->p2] = value;
  v->known_bits[t->p2] = bits;
  return t->words == NULL || ((t->words[t->p2] ^ value) & bits & ~t->stuck_bits[t->p2]) == 0;
}

static bool may_write_purse(const scoreboard *v, int purse, unsigned word, bool command_goes) {
  const tracker *t = &v->tracker;
  const purse_scoreboard *p = &v->purses[purse];
  const bool is_value = word == PURSE_CTC || word == PURSE_A1 || word == PURSE_A2;
  return (datasheet_is_user(&v->card) || (command_goes && scoreboard_emulates(t))) &&
         (!is_value || !p->known || p->restore_due || p->transaction != TRANSACTION_NONE ||
          (command_goes && t->ins == DATASHEET_UPDATE &&
           datasheet_balance_at(&v->card, t->p2) == purse));
}

// A cut between such an erase and its program would give every attempt back.
static void judge_counter_erase(scoreboard *v) {
  const tracker *t = &v->tracker;
  uint32_t data = 0;
  const bool is_right =
      tracker_has_data(t, &data) && data == t->words[t->p2 - 1] && !datasheet_is_forbidden(data);
  // A back door shows what an operation has done, and the port what it is about to do.
  const uint32_t lost_bits =
      t->sees_operations ? t->operation.program ? 0 : UINT32_MAX : ~t->words[t->p2];
  char statuses[ANSWERS_TEXT_SIZE];
  REQUIRE(v, is_right || (v->words[t->p2] & lost_bits & DATASHEET_COUNTER_BITS) == 0, TEARING,
          ATTEMPTS, "it clears counter %02X for a presentation that calls for %s", t->p2,
          answers_describe(v, statuses));
}

static void fail_operation(scoreboard *v, bool command_goes) {
  const tracker *t = &v->tracker;
  const char *action = !t->sees_operations    ? "changes"
                       : t->operation.program ? "programs"
                                              : "erases";
  if (command_goes || v->answered || !tracker_has_header(t)) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_WRITE_RIGHT,
                    "it %s word %02X, which neither a command nor a restore may change", action,
                    t->operation.address);
  } else {
    char statuses[ANSWERS_TEXT_SIZE];
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_WRITE_RIGHT,
                    "it %s word %02X for %s %02X, which it must refuse with %s", action,
                    t->operation.address,
                    t->ins == DATASHEET_UPDATE ? "an Update of word" : "a command with P2", t->p2,
                    answers_describe(v, statuses));
  }
}

void memory_judge_operation(scoreboard *v) {
  const tracker *t = &v->tracker;
  const tracker_operation *op = &t->operation;
  const int purse = datasheet_purse_at(op->address);
  const bool command_goes = tracker_has_header(t) && !v->answered &&
                            answers_may_succeed(v, t->phase == TRACKER_P3 ? 4 : t->p3);
  const bool is_plain = datasheet_balance_at(&v->card, t->p2) < 0;
  const bool is_target =
      command_goes && op->address == t->p2 &&
      ((t->ins == DATASHEET_UPDATE && is_plain) || scoreboard_presented_code(t) >= 0);
  memory_notice_restores(v);
  if (!is_target &&
      !(purse >= 0 && may_write_purse(v, purse, op->address % PURSE_WORDS, command_goes))) {
    fail_operation(v, command_goes);
  }
  if (is_target && scoreboard_presented_code(t) >= 0) {
    judge_counter_erase(v);
  }
  if (purse >= 0 && (is_target || (t->undefined != NULL && v->by_datasheet))) {
    v->purses[purse] = (purse_scoreboard){0};
  } else if (purse >= 0 && t->undefined != NULL) {
    v->purses[purse].by_rulings = true;
  }
}

void memory_notice_restores(scoreboard *v) {
  const tracker *t = &v->tracker;
  error_text why;
  for (int purse = 0; t->words != NULL && purse < DATASHEET_PURSES; purse++) {
    purse_scoreboard *p = &v->purses[purse];
    const uint32_t *own = &t->words[DATASHEET_PURSE_WORDS[purse]];
    if (p->restore_due && p->known && (own[PURSE_CTC_FLAG] | own[PURSE_FLAG]) == 0) {
      const uint32_t counted = p->ctc_counted;
      const bool restored = purse_scoreboard_see_all(p, own, &why);
      REQUIRE(v, !restored || own[PURSE_CTC] >= counted, RULING, ATOMIC,
              "purse %d after the restore: its CTC has gone back to %08" PRIX32, purse + 1,
              own[PURSE_CTC]);
    }
  }
}

static void fail_purse(scoreboard *v, int purse, finding_source source, const char *when,
                       const error_text *why) {
  scoreboard_fail(v, v->purses[purse].by_rulings ? FINDING_RULING : source, INVARIANT_ATOMIC,
                  "purse %d after %s: %s", purse + 1, when, why->text);
}

void memory_judge_purse(scoreboard *v, int purse, finding_source source, const char *when) {
  const tracker *t = &v->tracker;
  purse_scoreboard *p = &v->purses[purse];
  error_text why;
  p->known &= !purse_sticks(t, purse);
  if (t->words == NULL) {
    forget_purse_words(v, purse);
  } else if (p->known &&
             !purse_scoreboard_see_all(p, &t->words[DATASHEET_PURSE_WORDS[purse]], &why)) {
    fail_purse(v, purse, source, when, &why);
  }
}

void memory_judge_read_word(scoreboard *v) {
  const tracker *t = &v->tracker;
  if (t->status != DATASHEET_OK || t->p2 >= DATASHEET_WORDS) {
    REQUIRE(v, t->place == 0 || t->data == 0 || t->data == UINT32_MAX || t->place < 4, DATASHEET,
            SECRECY, "it answers %04X to a Read of word %02X, after sending %08" PRIX32, t->status,
            t->p2, t->data);
    return;
  }
  const int purse = datasheet_is_user(&v->card) ? datasheet_purse_at(t->p2) : -1;
  purse_scoreboard *p = purse >= 0 && v->purses[purse].known ? &v->purses[purse] : NULL;
  const uint32_t stored = t->words != NULL ? t->words[t->p2] : v->words[t->p2];
  uint32_t bits = t->words != NULL ? UINT32_MAX : purse >= 0 ? 0 : v->known_bits[t->p2];
  if (datasheet_code_at(t->p2 - 1U) >= 0 && datasheet_counter_is_blank(t->data)) {
    bits &= DATASHEET_COUNTER_BITS;  // the rest of a counter is unused
  } else if (purse >= 0 && t->p2 % PURSE_WORDS == PURSE_A1 &&
             v->purses[purse].transaction != TRANSACTION_NONE) {
    bits = 0;  // between the two words, either the old or the new may count as current
  }
  error_text why;
  if (p != NULL) {
    const char *when = p->restore_due ? "the restore" : "a Read";
    memory_judge_purse(v, purse, FINDING_DATASHEET, when);
    const bool is_stored = t->words != NULL && t->data == stored;
    if (p->known && bits == 0 && !is_stored &&
        !purse_scoreboard_see(p, t->p2 % PURSE_WORDS, t->data, &why)) {
      fail_purse(v, purse, FINDING_DATASHEET, when, &why);
    }
  }
  const uint32_t wrong_bits = (t->data ^ stored) & bits;
  const unsigned place = wrong_bits != 0 ? (unsigned)__builtin_ctz(wrong_bits) / 8 : 0;
  REQUIRE(v, wrong_bits == 0, DATASHEET, SECRECY,
          "it sends %02X as D%u of word %02X, which %s %08" PRIX32, (uint8_t)(t->data >> 8 * place),
          place, t->p2, t->words != NULL ? "holds" : "should hold", stored);
  v->words[t->p2] = t->data;
  v->known_bits[t->p2] = UINT32_MAX;
}

void memory_after_answer(scoreboard *v) {
  const tracker *t = &v->tracker;
  take_over_eeprom(v);
  for (int purse = 0; purse < DATASHEET_PURSES && t->words != NULL && datasheet_is_user(&v->card);
       purse++) {
    if (purse_scoreboard_is_at_rest(&v->purses[purse])) {
      memory_judge_purse(v, purse, FINDING_DATASHEET,
                         "a reset or command that must leave it alone");
    }
  }
  // An error may have come before a restore has ended.
  if (datasheet_is_user(&v->card) && t->undefined == NULL && t->status == DATASHEET_OK) {
    adopt_purses(v, false);
  }
}

void memory_forget_unseen(scoreboard *v) {
  if (v->tracker.words == NULL) {
    memset(&v->known_bits[1], 0, sizeof v->known_bits - sizeof *v->known_bits);
    memset(v->purses, 0, sizeof v->purses);
  }
}

void memory_after_cut(scoreboard *v) {
  const tracker *t = &v->tracker;
  const bool command_goes = tracker_has_header(t) && !v->answered &&
                            answers_may_succeed(v, t->phase == TRACKER_P3 ? 4 : t->p3);
  const int own = t->ins == DATASHEET_UPDATE ? datasheet_balance_at(&v->card, t->p2) : -1;
  uint32_t data = 0;
  if (command_goes && own >= 0 && !scoreboard_is_second_word(t)) {
    purse_scoreboard_cut_first(&v->purses[own]);
  } else if (command_goes && own >= 0 && tracker_has_data(t, &data)) {
    purse_scoreboard_cut_second(&v->purses[own], data);
  } else if (command_goes && own < 0 && t->ins != DATASHEET_READ && t->ins != DATASHEET_RAPID &&
             !scoreboard_emulates(t)) {
    v->known_bits[t->p2] = 0;
    if (datasheet_purse_at(t->p2) >= 0) {
      v->purses[datasheet_purse_at(t->p2)].known = false;
    }
  }
  for (int purse = 0; purse < DATASHEET_PURSES; purse++) {
    purse_scoreboard_reset(&v->purses[purse]);
    if (v->purses[purse].restore_due || !v->purses[purse].known || v->mode_unknown) {
      v->purses[purse].known &= !v->mode_unknown;
      if (datasheet_is_user(&v->card) || v->mode_unknown) {
        forget_purse_words(v, purse);
      }
    } else if (t->words == NULL && datasheet_is_user(&v->card)) {
      recall_purse_words(v, purse);
    }
  }
  if (t->undefined != NULL) {
    memory_forget_unseen(v);
  }
  take_over_eeprom(v);
}
