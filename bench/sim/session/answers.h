// Counts the resets and commands that a card answers, and finds a silence that nothing excuses.
#ifndef MEMOSIM_BENCH_SIM_SESSION_ANSWERS_H
#define MEMOSIM_BENCH_SIM_SESSION_ANSWERS_H

#include "memosim/bench/support/verdict.h"
#include "memosim/drivers/gemcore/status.h"

enum { GEMCORE_INTERPRET = 0x16 };  // the reader's command, for the main slot

typedef enum ask_kind { ASK_NOTHING, ASK_RESET, ASK_COMMAND } ask_kind;

// What the reader asked of the main card.
typedef struct card_ask {
  ask_kind kind;
  bool spoiled;  // by a fault, a cut or conditions in which a sound card may be silent
} card_ask;

// Start one zeroed.
typedef struct answer_tally {
  uint64_t answered, unanswered;
  uint64_t silences;  // of the unanswered: those that were neither disturbed nor expected
  uint64_t unfired_faults;
  bool last_was_silence;
  bool commanded;  // it has answered a command since its reset
  bool disturbed;  // the card may be out of step with the reader, until it answers or is reset
  bool retyped;    // the host has told the reader that it is no ordinary microprocessor card
} answer_tally;

// What a raw command of the reader asked, given the status in which it ended.
card_ask answers_read_command(answer_tally *t, const uint8_t *command, size_t length,
                              gemcore_status status);

void answers_count(answer_tally *t, card_ask ask, gemcore_status status);

// The last request's outcome is judged elsewhere, so it is no silence.
void answers_expect_last(answer_tally *t);

// The counts, for a verdict: in its text only those that are not zero.
void answers_say(const answer_tally *t, run_verdict *verdict);
void answers_add_json(const answer_tally *t, cJSON *line);

#endif
