// Why the datasheet calls for the answer that it does, in words for a finding.
#include <inttypes.h>

#include "memosim/bench/memo/scoreboard/internal.h"

static const char *const MODE_NAMES[] = {"issuer", "emulated user", "user"};

static const char *standing_of(const scoreboard *v, unsigned code) {
  return scoreboard_right_is_sure(v, code)     ? "has been presented"
         : scoreboard_code_is_blocked(v, code) ? "is blocked"
                                               : "has not been presented";
}

static void describe_presentation(const scoreboard *v, char *text, size_t size) {
  const tracker *t = &v->tracker;
  const uint32_t code = v->words[t->p2 - 1];
  uint32_t data = 0;
  if (scoreboard_code_is_blocked(v, (unsigned)scoreboard_presented_code(t)) &&
      v->words[t->p2] >= DATASHEET_COUNTER_BITS) {
    snprintf(text, size, ": four wrong presentations have blocked the code");
  } else if (!tracker_has_data(t, &data)) {
    snprintf(text, size, ": the code has attempts left");
  } else if (datasheet_is_forbidden(data)) {
    snprintf(text, size, ": %08" PRIX32 " is a forbidden value", data);
  } else if (data == code) {
    snprintf(text, size, ": %08" PRIX32 " is the right code", data);
  } else {
    snprintf(text, size, ": %08" PRIX32 " is not the code, %08" PRIX32, data, code);
  }
}

static void describe_balance(const purse_scoreboard *p, bool second, char *text, size_t size) {
  if (second) {
    snprintf(text, size, ": the balance's first word has %s",
             p->transaction == TRANSACTION_NONE ? "not come before" : "begun a transaction");
  } else {
    snprintf(text, size, ": the CTC, at %08" PRIX32 ", %s", p->ctc_most,
             datasheet_ctc_is_full(p->ctc_most) ? "has reached its limit" : "is below its limit");
  }
}

static void describe_access(const scoreboard *v, char *text, size_t size) {
  const tracker *t = &v->tracker;
  const bool update = t->ins == DATASHEET_UPDATE;
  const datasheet_condition needs = datasheet_condition_of(&v->card, t->p2, update);
  const bool has_right = update && datasheet_permits(&v->card, t->p2, update);
  const int purse = datasheet_balance_at(&v->card, t->p2);
  char conditions[48] = "";
  if (datasheet_is_user(&v->card)) {
    snprintf(conditions, sizeof conditions, ", with access conditions %02X at the reset,",
             v->card.access);
  }
  if (has_right && purse >= 0) {
    describe_balance(&v->purses[purse], scoreboard_is_second_word(t), text, size);
  } else if (has_right && datasheet_code_at(t->p2) >= 0 &&
             datasheet_is_forbidden(v->words[t->p2])) {
    snprintf(text, size, ": the code holds the forbidden value %08" PRIX32, v->words[t->p2]);
  } else if (needs.rule == RULE_CODE) {
    snprintf(text, size, ": in %s mode%s that needs CSC %u, which %s", MODE_NAMES[v->card.mode],
             conditions, needs.code, standing_of(v, needs.code));
  } else {
    snprintf(text, size, ": in %s mode%s that is %s", MODE_NAMES[v->card.mode], conditions,
             needs.rule == RULE_FREE ? "free" : "never allowed");
  }
}

void causes_describe(const scoreboard *v, char *text, size_t size) {
  const tracker *t = &v->tracker;
  const bool is_access = t->ins == DATASHEET_READ || t->ins == DATASHEET_UPDATE;
  const bool is_issuers = scoreboard_emulates(t) || t->ins == DATASHEET_RAPID;
  if (v->card.mode == MODE_BLOCKED) {
    snprintf(text, size, ": the mode bits have blocked the card");
  } else if (t->p3 != DATASHEET_WORD_BYTES && t->phase != TRACKER_P3) {
    snprintf(text, size, ": P3 must be 04");
  } else if (is_access && t->p2 < DATASHEET_WORDS) {
    describe_access(v, text, size);
  } else if (scoreboard_presented_code(t) >= 0) {
    describe_presentation(v, text, size);
  } else if (is_issuers && datasheet_is_user(&v->card) && !v->emulation_begun) {
    snprintf(text, size, ": the card is in %s mode", MODE_NAMES[v->card.mode]);
  } else if (is_issuers) {
    snprintf(text, size, ": that needs CSC 0, which %s", standing_of(v, 0));
  }
}
