#include "memosim/bench/sim/session/answers.h"

#include <inttypes.h>

// The reader's commands to the main card, with their ROS forms.
enum {
  ROS_DEFINE_TYPE = 0x02,
  POWER_UP = 0x12,
  ISO_OUTPUT = 0x13,
  DEFINE_TYPE = 0x17,
  ROS_POWER_UP = 0x6E,
  ROS_ISO_INPUT = 0xDA,
  ROS_ISO_OUTPUT = 0xDB,
};
enum { SET_OPERATING_MODE = 0x00, MICROPROCESSOR_CARD = 0x02, CLASS_BITS = 3, CLASS_B_ONLY = 2 };

// The reader did its part, and what came back was nothing or no answer.
static bool blames_card(gemcore_status status) {
  return status == GEMCORE_MUTE || status == GEMCORE_BAD_TS || status == GEMCORE_BAD_TCK ||
         status == GEMCORE_PARITY_ERROR || status == GEMCORE_PROTOCOL_ERROR ||
         status == GEMCORE_BAD_PROCEDURE_BYTE || status == GEMCORE_SHORT_CIRCUIT;
}

card_ask answers_read_command(answer_tally *t, const uint8_t *command, size_t length,
                              gemcore_status status) {
  const uint8_t code = length > 0 ? command[0] : 0;
  if ((code == DEFINE_TYPE || code == ROS_DEFINE_TYPE) && length > 1 && status == GEMCORE_OK &&
      command[1] != SET_OPERATING_MODE) {
    t->retyped = command[1] != MICROPROCESSOR_CARD;
  }
  const bool reached_card =
      gemcore_card_answered(status) || blames_card(status) || status == GEMCORE_CARD_REMOVED;
  if (reached_card && (code == POWER_UP || code == ROS_POWER_UP)) {
    // A card need not work at 3 V, nor at a rate that the host has picked for it.
    const bool forced = length > 2 || (length == 2 && (command[1] & CLASS_BITS) == CLASS_B_ONLY);
    return (card_ask){ASK_RESET, code == POWER_UP && forced};
  }
  const bool exchanges = (code >= ISO_OUTPUT && code <= GEMCORE_INTERPRET) ||
                         code == ROS_ISO_INPUT || code == ROS_ISO_OUTPUT;
  return (card_ask){reached_card && exchanges ? ASK_COMMAND : ASK_NOTHING, false};
}

void answers_count(answer_tally *t, card_ask ask, gemcore_status status) {
  t->last_was_silence = false;
  if (ask.kind == ASK_NOTHING) {
    t->disturbed |= ask.spoiled;
    return;
  }
  const bool answered = gemcore_card_answered(status);
  const bool excused = ask.spoiled || t->retyped || (ask.kind == ASK_COMMAND && t->disturbed);
  t->last_was_silence = blames_card(status) && !excused;
  t->commanded = ask.kind == ASK_COMMAND && (t->commanded || answered);
  t->answered += answered;
  t->unanswered += !answered;
  t->silences += t->last_was_silence;
  t->disturbed = ask.spoiled || blames_card(status) || (t->disturbed && !answered);
}

void answers_expect_last(answer_tally *t) {
  t->silences -= t->last_was_silence;
  t->last_was_silence = false;
}

void answers_say(const answer_tally *t, run_verdict *verdict) {
  if (t->unanswered != 0) {
    verdict_say(verdict, "; %" PRIu64 " of %" PRIu64 " resets and commands unanswered",
                t->unanswered, t->answered + t->unanswered);
  }
  if (t->silences != 0) {
    verdict_say(verdict, ", %" PRIu64 " without cause", t->silences);
  }
  if (t->unfired_faults != 0) {
    verdict_say(verdict, "; %" PRIu64 " fault%s never fired", t->unfired_faults,
                t->unfired_faults == 1 ? "" : "s");
  }
}

void answers_add_json(const answer_tally *t, cJSON *line) {
  json_add_count(line, "answered", t->answered);
  json_add_count(line, "unanswered", t->unanswered);
  json_add_count(line, "silences", t->silences);
  json_add_count(line, "unfired_faults", t->unfired_faults);
}
