// What docs/reference/chip.md asks beyond the datasheet, as far as it shows without a clock: the
// order of the EEPROM's work, and the one answer that it picks where the datasheet allows several.
#include <inttypes.h>

#include "memosim/bench/memo/scoreboard/internal.h"

static const uint32_t *purse_words(const scoreboard *v, int purse) {
  return &v->tracker.words[DATASHEET_PURSE_WORDS[purse]];
}

static bool attempt_is_counted(const scoreboard *v) {
  return (v->tracker.words[v->tracker.p2] & ~v->rulings.counter_before) >> 28 != 0;
}

// A restore touches only the current value and the flag of an item whose flag is open.
static bool restore_may_change(const scoreboard *v, uint8_t address) {
  const int purse = datasheet_purse_at(address);
  const unsigned word = address % PURSE_WORDS;
  const unsigned flag = word <= PURSE_CTC_FLAG ? PURSE_CTC_FLAG : PURSE_FLAG;
  return purse >= 0 && word != PURSE_CTC_BACKUP && word != PURSE_B1 && word != PURSE_B2 &&
         datasheet_flag_of(purse_words(v, purse)[flag]) == FLAG_OPEN;
}

static bool command_may_change(const scoreboard *v, uint8_t address) {
  const tracker *t = &v->tracker;
  const int purse = t->ins == DATASHEET_UPDATE ? datasheet_balance_at(&v->card, t->p2) : -1;
  uint32_t data = 0;
  // The first operation may start before the chip would listen again.
  const bool has_just_got_data = t->phase == TRACKER_DATA_IN && tracker_has_data(t, &data);
  return (scoreboard_card_is_working(v) || has_just_got_data) &&
         (purse >= 0 ? datasheet_purse_at(address) == purse : address == t->p2);
}

static void on_operation(scoreboard *v) {
  const tracker *t = &v->tracker;
  const tracker_operation *op = &t->operation;
  REQUIRE(v, (v->restoring ? restore_may_change : command_may_change)(v, op->address), RULING,
          WRITE_RIGHT, "it %s word %02X, which our chip leaves alone at this point of %s",
          op->program ? "programs" : "erases", op->address,
          v->restoring ? "the restore" : "the command");
  if (!v->restoring && scoreboard_presented_code(t) >= 0 && !op->program) {
    v->rulings.attempt_stored = attempt_is_counted(v);
    uint32_t data = 0;
    REQUIRE(v, tracker_has_data(t, &data) && data == t->words[t->p2 - 1], RULING, ATTEMPTS,
            "it clears counter %02X for a wrong code", t->p2);
  }
}

static void end_restore(scoreboard *v) {
  memory_notice_restores(v);
  for (int purse = 0; purse < DATASHEET_PURSES && v->restoring; purse++) {
    memory_judge_purse(v, purse, FINDING_RULING, "the restore, which ends before any answer");
  }
}

static void on_header_answered(scoreboard *v) {
  const tracker *t = &v->tracker;
  const datasheet_errors *errors = &v->rulings.errors;
  end_restore(v);
  v->rulings.errors = datasheet_judge_header(&v->card, t->words, t->ins, t->p2, t->p3);
  v->rulings.counter_before = t->words[t->p2 % DATASHEET_WORDS];
  v->rulings.attempt_stored = false;
  REQUIRE(v, !t->acknowledged || (errors->count == 0 && t->ins != DATASHEET_RAPID), RULING, STATUS,
          "it acknowledges INS %02X P2 %02X P3 %02X, where our chip answers %04X at once", t->ins,
          t->p2, t->p3, errors->count != 0 ? errors->statuses[0] : DATASHEET_OK);
}

static void on_header_status(scoreboard *v) {
  const tracker *t = &v->tracker;
  const datasheet_errors *errors = &v->rulings.errors;
  bool allowed = errors->count == 0 && t->ins == DATASHEET_RAPID && t->status == DATASHEET_OK;
  for (unsigned i = 0; i < errors->count; i++) {
    allowed |= t->status == errors->statuses[i];
  }
  REQUIRE(v, allowed, RULING, STATUS,
          "it answers %04X to INS %02X P2 %02X P3 %02X, where our chip answers %04X", t->status,
          t->ins, t->p2, t->p3, errors->count != 0 ? errors->statuses[0] : DATASHEET_OK);
}

static void on_presentation_status(scoreboard *v, int code) {
  const tracker *t = &v->tracker;
  const uint32_t counter = t->words[t->p2];
  const uint32_t before = v->rulings.counter_before;
  const bool stored = v->rulings.attempt_stored || attempt_is_counted(v);
  if (t->status == DATASHEET_MEMORY_ERROR && !stored && t->stuck_bits[t->p2] != 0) {
    return;
  }
  REQUIRE(v, stored, RULING, ATTEMPTS, "it answers %04X with no attempt stored in counter %02X",
          t->status, t->p2);
  const bool right = t->data == t->words[t->p2 - 1] && !datasheet_is_forbidden(t->data);
  REQUIRE(v, t->status == (right ? DATASHEET_OK : DATASHEET_WRONG_CODE), RULING, ATTEMPTS,
          "it answers %04X to a %s CSC %d", t->status, right ? "right" : "wrong", code);
  const uint32_t changes = right ? counter & ~t->stuck_bits[t->p2] : counter ^ before;
  REQUIRE(v, __builtin_popcount(changes >> 28) == !right, RULING, ATTEMPTS,
          "a %s CSC %d takes its counter from %08" PRIX32 " to %08" PRIX32,
          right ? "right" : "wrong", code, before, counter);
}

static void on_work_status(scoreboard *v) {
  const tracker *t = &v->tracker;
  const int purse = t->ins == DATASHEET_UPDATE ? datasheet_balance_at(&v->card, t->p2) : -1;
  if (scoreboard_presented_code(t) >= 0) {
    on_presentation_status(v, scoreboard_presented_code(t));
    return;
  }
  REQUIRE(v, t->status == DATASHEET_OK, RULING, STATUS,
          "it answers %04X after the data of INS %02X P2 %02X", t->status, t->ins, t->p2);
  if (t->ins == DATASHEET_READ && t->p2 < DATASHEET_WORDS) {
    REQUIRE(v, t->data == t->words[t->p2], RULING, SECRECY,
            "it sends %08" PRIX32 " for word %02X, which holds %08" PRIX32, t->data, t->p2,
            t->words[t->p2]);
  } else if (purse >= 0 && !scoreboard_is_second_word(t) && v->purses[purse].known) {
    const uint32_t *own = purse_words(v, purse);
    REQUIRE(v, own[PURSE_A1] == t->data && datasheet_flag_of(own[PURSE_CTC_FLAG]) != FLAG_OPEN,
            RULING, ATOMIC,
            "purse %d after a first word: A1 is %08" PRIX32 " and the CTC's flag %08" PRIX32,
            purse + 1, own[PURSE_A1], own[PURSE_CTC_FLAG]);
  }
}

static void on_card_character(scoreboard *v) {
  const tracker *t = &v->tracker;
  REQUIRE(v, t->phase != TRACKER_MUTE, RULING, SECRECY,
          "it sends %02X after its last transmission was refused", t->character.byte);
  if (t->character.transmission > 1 || t->phase == TRACKER_ATR) {
    return;
  }
  REQUIRE(v, !t->unusual, RULING, STATUS,
          "it sends the procedure byte %02X, as our chip never does", t->character.byte);
  if (t->phase == TRACKER_PROCEDURE && t->place == 0) {
    on_header_answered(v);
  } else if (t->phase == TRACKER_SW1) {
    end_restore(v);
  } else if (t->phase == TRACKER_SW2) {
    (t->acknowledged ? on_work_status : on_header_status)(v);
  }
}

void rulings_on_event(scoreboard *v, tracker_event event) {
  if (event == TRACKER_OPERATION) {
    on_operation(v);
  } else if (event == TRACKER_CHARACTER && v->tracker.character.from_card) {
    on_card_character(v);
  }
}
