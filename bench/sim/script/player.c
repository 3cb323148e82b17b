#include "memosim/bench/sim/script/player.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/interrupt.h"

enum { TEXT_SIZE = 4096 };

// ISO 7816-3's classes A and B, and the clock that it allows until a card has offered more.
enum { CLASS_A_MV = 5000, CLASS_B_MV = 3000, LEAST_HZ = 1000000, MOST_HZ = 5000000 };

void player_init(player *p, session *s, player_listener listener) {
  *p = (player){.session = s, .listener = listener};
}

void player_free(player *p) {
  for (size_t i = 0; i < PLAYER_MAX_VERB_SETS; i++) {
    free(p->states[i].state);
  }
}

bool player_play(player *p, const script *s) {
  for (size_t i = 0; i < s->count; i++) {
    p->step = &s->steps[i];
    p->step->verb->play(p, p->step);
    if (session_halted(p->session) || interrupt_signal() != 0) {
      return false;
    }
  }
  const size_t unused_line = p->apdu_cut.line != 0 ? p->apdu_cut.line : p->reset_cut.line;
  if (unused_line != 0 && p->listener.on_note != NULL) {
    p->listener.on_note(p->listener.self, unused_line, "no command followed for this cut");
  }
  return true;
}

static void count_answer(player *p, card_ask ask, gemcore_status status) {
  const answer_tally *answers = &p->session->answers;
  session_count_answer(p->session, ask, status);
  if (answers->last_was_silence && answers->silences == 1) {
    p->silent_line = p->step != NULL ? p->step->line : 0;
    p->silent_status = status;
  }
}

gemcore_status player_power_if_new(player *p) {
  gemcore *reader = &p->session->reader;
  const bool is_new = !p->power_was_set && !gemcore_is_powered(reader);
  p->power_was_set = true;
  if (!is_new) {
    return GEMCORE_OK;
  }
  gemcore_response atr;
  count_answer(p, (card_ask){ASK_RESET, false}, gemcore_power_up(reader, &atr));
  return atr.status;
}

// Returns how many.
static size_t arm_faults(player *p, player_request request) {
  session *s = p->session;
  for (size_t i = 0; i < p->reader_fault_count; i++) {
    gemcore_arm_fault(&s->reader, p->reader_faults[i]);
  }
  for (size_t i = 0; i < p->wire_fault_count; i++) {
    wire_faults_arm(&s->wires, p->wire_faults[i]);
  }
  size_t armed = p->reader_fault_count + p->wire_fault_count;
  p->reader_fault_count = p->wire_fault_count = 0;
  struct player_cut *cut = request == PLAYER_APDU ? &p->apdu_cut : &p->reset_cut;
  if (request != PLAYER_READER && cut->line != 0) {
    wire_faults_arm(&s->wires, cut->fault);
    cut->line = 0;
    armed++;
  }
  return armed;
}

// Returns how many of its faults never happened.
static size_t call_reader(player *p, const player_exchange *exchange, gemcore_response *answer) {
  session *s = p->session;
  gemcore *reader = &s->reader;
  const player_request request = exchange->request;
  answer->length = 0;
  if (request == PLAYER_POWER_OFF) {
    answer->status = gemcore_power_down(reader);
    count_answer(p, (card_ask){ASK_NOTHING, false}, answer->status);
    return 0;
  }
  answer->status = request == PLAYER_APDU ? player_power_if_new(p) : GEMCORE_OK;
  if (answer->status != GEMCORE_OK) {
    const size_t missed = p->reader_fault_count + p->wire_fault_count + (p->apdu_cut.line != 0);
    p->reader_fault_count = p->wire_fault_count = p->apdu_cut.line = 0;
    return missed;
  }
  if (request == PLAYER_POWER_ON && gemcore_is_powered(reader)) {
    gemcore_power_down(reader);
  }
  // A program for the interpreter is cut as an APDU is.
  const bool is_program = request == PLAYER_READER && exchange->command[0] == GEMCORE_INTERPRET;
  const player_request cut_as = is_program ? PLAYER_APDU : request;
  const size_t armed = p->sparing ? 0 : arm_faults(p, cut_as);
  card_ask ask = {request == PLAYER_APDU ? ASK_COMMAND : ASK_RESET, false};
  if (request == PLAYER_APDU) {
    gemcore_exchange(reader, exchange->command, exchange->command_length, answer);
  } else if (request == PLAYER_READER) {
    gemcore_command(reader, exchange->command, exchange->command_length, answer);
    ask = answers_read_command(&s->answers, exchange->command, exchange->command_length,
                               answer->status);
  } else {
    gemcore_power_up(reader, answer);
  }
  const size_t missed =
      gemcore_missed_faults(reader) + wire_faults_disarm(&s->wires, cut_as != PLAYER_APDU);
  gemcore_poll(reader);
  ask.spoiled |= armed > missed;
  count_answer(p, ask, answer->status);
  return missed;
}

static void keep_response(player_response *response, player_request request,
                          const gemcore_response *answer) {
  _Static_assert(sizeof answer->data < sizeof response->bytes, "room for the status too");
  response->status = answer->status;
  response->failed = request == PLAYER_APDU
                         ? !gemcore_card_answered(answer->status)
                         : request != PLAYER_READER && answer->status != GEMCORE_OK;
  response->bytes[0] = (uint8_t)answer->status;
  response->length = response->failed || request == PLAYER_READER;
  if (!response->failed) {
    memcpy(response->bytes + response->length, answer->data, answer->length);
    response->length += answer->length;
  }
}

const player_response *player_request_reader(player *p, player_request request,
                                             const uint8_t *command, size_t length) {
  session *s = p->session;
  player_exchange exchange = {.line = p->step->line,
                              .request = request,
                              .command = command,
                              .command_length = length,
                              .first_cycle = s->kernel.cycles + 1};
  gemcore_response answer;
  const size_t missed = call_reader(p, &exchange, &answer);
  p->power_was_set |= request != PLAYER_READER || gemcore_is_powered(&s->reader);
  keep_response(&p->response, request, &answer);
  p->exchanges++;
  s->answers.unfired_faults += missed;
  exchange.response = session_halted(s) ? NULL : &p->response;
  exchange.last_cycle = s->kernel.cycles;
  if (p->listener.on_exchange != NULL) {
    p->listener.on_exchange(p->listener.self, &exchange);
  }
  if (missed != 0 && exchange.response != NULL) {
    player_note(p, "the command ended before %zu of its faults could happen", missed);
  }
  const char *note = session_take_note(s);
  if (note != NULL) {
    player_note(p, "%s", note);
  }
  return &p->response;
}

void player_judge(player *p, bool held, const char *format, ...) {
  const script_role role = p->step->verb->role;
  if (role == SCRIPT_EXPECTS || role == SCRIPT_RESPONDS) {
    answers_expect_last(&p->session->answers);
  }
  p->expectations++;
  p->failures += !held;
  char message[TEXT_SIZE];
  FORMAT_ARGUMENTS(message, sizeof message, format);
  if (p->listener.on_expectation != NULL) {
    p->listener.on_expectation(p->listener.self, p->step->line, held, message);
  }
  if (!held) {
    trace_on_failure(p->session->trace, p->step->line, message);
  }
}

void player_note(player *p, const char *format, ...) {
  if (p->listener.on_note != NULL) {
    char message[TEXT_SIZE];
    FORMAT_ARGUMENTS(message, sizeof message, format);
    p->listener.on_note(p->listener.self, p->step->line, message);
  }
}

static bool within_a_tenth(uint32_t mv, uint32_t rated_mv) {
  return mv >= rated_mv - rated_mv / 10 && mv <= rated_mv + rated_mv / 10;
}

void player_check_supply(player *p, uint32_t mv) {
  if (mv != 0 && !within_a_tenth(mv, CLASS_A_MV) && !within_a_tenth(mv, CLASS_B_MV)) {
    p->unrated_mv = mv;
    player_note(p,
                "a supply of %" PRIu32
                " mV is outside 3 V or 5 V within 10 %%; "
                "the simulation cannot show what a real chip does there",
                mv);
  }
}

void player_check_clock(player *p, uint32_t hz) {
  if (hz < LEAST_HZ || hz > MOST_HZ) {
    p->unrated_hz = hz;
    player_note(p,
                "a clock of %" PRIu32
                " Hz is outside 1 to 5 MHz; "
                "the simulation cannot show what a real chip does there",
                hz);
  }
}

void *player_state(player *p) {
  const script_verb_set *set = p->step->set;
  for (size_t i = 0; i < PLAYER_MAX_VERB_SETS; i++) {
    if (p->states[i].set == NULL) {
      p->states[i].set = set;
      p->states[i].state = allocated(calloc(1, set->state_size));
    }
    if (p->states[i].set == set) {
      return p->states[i].state;
    }
  }
  abort();
}
