// How the card repeats a character that the reader refuses.
#include <stdlib.h>

#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

typedef struct pull {
  uint32_t first, last;
  bool repeats;
} pull;

// Standard: the datasheet's window, rounded outwards; ISO 7816-3's earliest and latest error
// signals; and all that lies before and after the window. Rapid: the retry bit of table 7, and
// the waiting bits but for two cycles beside it.
static const pull PULLS[SPEEDS][6] = {
    {{4032, 4163, true},
     {3832, 4203, true},
     {3980, 4723, true},
     {3721, 4031, false},
     {4164, 4723, false}},
    {{87, 94, true}, {87, 96, true}, {80, 84, false}, {97, 108, false}}};

// As a reader does: through the card's window, at the speed in force.
static void refuse(experiment *e) {
  const bool rapid = e->fixture->now.tester.rapid;
  fixture_do(e->fixture,
             (tester_step){TESTER_PULL, .from = rapid ? 87 : 3906, .to = rapid ? 96 : 4277});
}

static void try_switch_reply(experiment *e) {
  experiment_ask_for_rapid(e);
  if (!experiment_ready(e)) {
    return;
  }
  fixture_receive_sw1(e->fixture, DATASHEET_OK, 0);
  refuse(e);
  fixture_receive(e->fixture, DATASHEET_OK >> 8);
  fixture_receive(e->fixture, DATASHEET_OK & 0xFF);
  refuse(e);
  fixture_receive(e->fixture, DATASHEET_OK & 0xFF);
  fixture_do(e->fixture, (tester_step){TESTER_SPEED, .value = 1});
  fixture_exchange(e->fixture, EXPERIMENT_READ_USER_WORD);
  experiment_judge(e, RULE_SWITCH_REPLY, "SW1 and SW2 refused once each");
}
const experiment_spec switch_reply = {try_switch_reply, 1, 1};

// The acknowledgement of a Read, which a zero follows unless it is repeated.
static uint8_t receive_acknowledgement(experiment *e) {
  experiment_start(e);
  fixture_begin(e->fixture, EXPERIMENT_READ_USER_WORD, 0);
  return e->fixture->reading.byte;
}

// What follows a Read's acknowledge: four bytes that all differ, and the status.
static const uint8_t ANSWER[] = {0x11, 0x22, 0x33, 0x44, 0x90, 0x00};

static void receive_answer_byte(fixture *b, unsigned index) {
  if (index < DATASHEET_WORD_BYTES) {
    fixture_receive_data(b, ANSWER[index]);
  } else if (index == DATASHEET_WORD_BYTES) {
    fixture_receive_sw1(b, DATASHEET_OK, 0);
  } else if (index < sizeof ANSWER) {
    fixture_receive(b, ANSWER[index]);
  } else {
    fixture_exchange(b, EXPERIMENT_READ_USER_WORD);
  }
}

// A pull beside the window may be a start bit to the card, but must not be an error signal.
static void try_pull(experiment *e, const pull *p, uint8_t byte, unsigned next) {
  fixture *b = e->fixture;
  const tester_step step = {TESTER_PULL, .from = p->first, .to = p->last};
  fixture_do(b, step);
  const bool repeated =
      fixture_receive(b, p->repeats ? byte : TESTER_ANY_BYTE) == byte && !b->now.failed;
  if (!p->repeats) {
    experiment_rewind(e);
  }
  if (!p->repeats && repeated) {
    fixture_do(b, step);
  }
  receive_answer_byte(b, next);
  experiment_judge(e, RULE_REPEAT_SIGNAL,
                   "I/O low during %u..%u of the card's %02X must %s it repeat", p->first, p->last,
                   byte, p->repeats ? "make" : "not make");
  experiment_rewind(e);
}

static void try_signals(experiment *e) {
  fixture *b = e->fixture;
  fixture_set_word(b, DATASHEET_USER_WORD, 0x44332211);
  uint8_t byte = receive_acknowledgement(e);
  for (unsigned next = 0; next <= sizeof ANSWER && experiment_mark(e); next++) {
    for (const pull *p = PULLS[e->speed]; p->last != 0 && (p->repeats || next < sizeof ANSWER);
         p++) {
      // By our rulings or a profile, the rapid window has rules of its own.
      if (p->repeats || e->speed == SPEED_STANDARD || b->by_datasheet) {
        try_pull(e, p, byte, next);
      }
    }
    receive_answer_byte(b, next);
    byte = b->reading.byte;
  }
}
const experiment_spec repeat_signal = {try_signals, 1, 1};

typedef struct short_pull {
  int32_t cycle;
  tally *seen;
} short_pull;

static void try_window(experiment *e, const void *arguments) {
  const short_pull *own = arguments;
  const int32_t cycle = own->cycle;
  const int32_t first = (int32_t)experiment_limit(e, RULE_WINDOW_FIRST).min;
  const int32_t last = (int32_t)experiment_limit(e, RULE_WINDOW_LAST).min;
  const bool inside = cycle >= first && cycle <= last;
  experiment_rewind(e);
  fixture_do(e->fixture,
             (tester_step){TESTER_PULL, .from = (uint32_t)cycle, .to = (uint32_t)cycle});
  const bool repeated =
      fixture_receive(e->fixture, inside ? DATASHEET_READ : 0x00) == DATASHEET_READ;
  if (repeated) {
    tally_measure(own->seen, cycle);
  }
  const bool held =
      experiment_judge(e, cycle - first <= last - cycle ? RULE_WINDOW_FIRST : RULE_WINDOW_LAST,
                       "I/O low at cycle %d of the card's character must %s", cycle,
                       inside ? "make it repeat" : "be ignored");
  experiment_paint(e, SHMOO_WINDOW, 0, cycle,
                   !held ? CELL_WRONG : (repeated ? CELL_REFUSED : CELL_ACCEPTED));
}

static void sweep_window(experiment *e) {
  const shmoo_axes axes = experiment_axes(SHMOO_WINDOW, e->speed);
  const int32_t first = (int32_t)experiment_limit(e, RULE_WINDOW_FIRST).min;
  const int32_t last = (int32_t)experiment_limit(e, RULE_WINDOW_LAST).min;
  tally seen = {0};
  receive_acknowledgement(e);
  if (!experiment_mark(e)) {
    return;
  }
  for (int32_t cycle = axes.first; cycle <= axes.last; cycle++) {
    if (e->quick && abs(cycle - first) > 2 && abs(cycle - last) > 2) {
      continue;
    }
    EXPERIMENT_TRY(e, try_window, (short_pull){cycle, &seen});
  }
  experiment_await(e);
  if (seen.measured) {
    experiment_note(e, RULE_WINDOW_FIRST, seen.least);
    experiment_note(e, RULE_WINDOW_LAST, seen.most);
  }
}
const experiment_spec window_sweep = {sweep_window, 1, 1};

static void time_repeats(experiment *e) {
  const uint8_t byte = receive_acknowledgement(e);
  const unsigned repeats = experiment_limit(e, RULE_REPEAT_LIMIT).min > 2 ? 2 : 1;
  for (unsigned i = 0; i < repeats; i++) {
    refuse(e);
    if (!experiment_time(e, RULE_REPEAT_DELAY, (tester_step){TESTER_RECEIVE, .value = byte},
                         "a refused character")) {
      return;
    }
  }
}
const experiment_spec repeat_delay = {time_repeats, 1, 1};

// Refuses the character just received for as long as it comes. After the last our chip
// answers nothing, not even a command.
static void count_transmissions(experiment *e, rule_id id, uint8_t byte) {
  fixture *b = e->fixture;
  const uint32_t limit = experiment_limit(e, id).min;
  const uint32_t most = limit < RULE_MANY_TRANSMISSIONS ? RULE_MANY_TRANSMISSIONS : limit + 1;
  const uint32_t silence_cycles = b->by_datasheet
                                      ? 400 * MS_DEFAULT_ETU_CYCLES
                                      : 40 * e->etu + profile_extra_cycles(b->dut.profile);
  if (!experiment_mark(e)) {
    return;
  }
  unsigned count = 0;
  for (; count < most && !b->now.failed; count++) {
    refuse(e);
    fixture_do(b, (tester_step){TESTER_RECEIVE, byte, .to = silence_cycles});
  }
  experiment_note(e, id, count);
  if (b->now.failed && b->reading.seen) {  // it may fall silent, but send nothing else
    experiment_judge(e, id, "transmission %u of %02X", count + 1, byte);
  }
  experiment_rewind(e);
  for (count = 1; count < limit; count++) {
    refuse(e);
    fixture_receive(b, byte);
  }
  if (experiment_limit(e, id).max != RULE_NO_MAX) {
    refuse(e);
    fixture_do(b, (tester_step){TESTER_IDLE, .to = silence_cycles});
    fixture_send_header(b, EXPERIMENT_READ_USER_WORD);
    fixture_do(b, (tester_step){TESTER_IDLE, .to = silence_cycles});
  }
  experiment_judge(e, id, "%02X refused %u times", byte, limit);
  experiment_rewind(e);
}

static void find_repeat_limit(experiment *e) {
  const uint8_t byte = receive_acknowledgement(e);
  count_transmissions(e, RULE_REPEAT_LIMIT, byte);
  // The count must start again with each character.
  refuse(e);
  fixture_receive(e->fixture, byte);
  fixture_receive_data(e->fixture, 0x00);
  count_transmissions(e, RULE_REPEAT_LIMIT, 0x00);
}
const experiment_spec repeat_limit = {find_repeat_limit, 1, 1};

static void find_atr_repeat_limit(experiment *e) {
  fixture_power(e->fixture);
  for (unsigned i = 0; i < FIXTURE_ATR_BYTES; i++) {
    count_transmissions(e, RULE_ATR_REPEAT, fixture_receive(e->fixture, TESTER_ANY_BYTE));
  }
}
const experiment_spec atr_repeat = {find_atr_repeat_limit, 1, 1};
