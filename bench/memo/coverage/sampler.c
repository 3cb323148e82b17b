#include "memosim/bench/memo/coverage/sampler.h"

#include <string.h>

enum { AFTER_OPERATION_CYCLES = 64 };

static void sample_restore(sampler *s, datasheet_mode mode) {
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    const uint32_t *own = &scoreboard_words(s->watch)[DATASHEET_PURSE_WORDS[purse]];
    const bool is_open = (own[PURSE_CTC_FLAG] | own[PURSE_FLAG]) != 0;
    if (s->watch->by_datasheet) {  // only the chip knows what its flags say
      BINS_ADD(&s->hit, BINS_RESTORE, mode, purse, FLAG_IDLE, is_open);
    } else {
      BINS_ADD(&s->hit, BINS_RESTORE, mode, purse, datasheet_flag_of(own[PURSE_CTC_FLAG]),
               datasheet_flag_of(own[PURSE_FLAG]));
    }
  }
}

static void sample_waking(sampler *s) {
  const datasheet_mode mode = datasheet_session_after_reset(scoreboard_words(s->watch)).mode;
  if (s->has_woken) {
    BINS_ADD(&s->hit, BINS_MODE, s->watch->card.mode, mode);
  }
  s->has_woken = true;
  sample_restore(s, mode);
}

static void sample_forbidden(sampler *s, uint32_t code, unsigned how) {
  if (datasheet_is_forbidden(code)) {
    BINS_ADD(&s->hit, BINS_FORBIDDEN, (code & 1) << 1 | code >> 31, how);
  }
}

static void sample_presentation(sampler *s, const tracker *t, unsigned code) {
  const uint32_t counter = s->words[t->p2] >> 28;
  const unsigned count = (unsigned)__builtin_popcount(counter);
  const unsigned attempts = counter == (0xF0U >> count & 0xF) ? count : ATTEMPTS_TORN;
  const unsigned outcome = t->status == DATASHEET_OK           ? OUTCOME_RIGHT
                           : t->status == DATASHEET_WRONG_CODE ? OUTCOME_WRONG
                           : t->status != DATASHEET_DENIED     ? OUTCOME_UNSTORED
                                                               : OUTCOME_LOCKED;
  BINS_ADD(&s->hit, BINS_VERIFY, code, s->watch->card.mode, attempts, outcome);
  const uint32_t wrong_bits = t->data ^ s->words[t->p2 - 1];
  if (outcome == OUTCOME_WRONG && __builtin_popcount(wrong_bits) == 1) {
    BINS_ADD(&s->hit, BINS_COMPARE, (unsigned)__builtin_ctz(wrong_bits));
  } else if (outcome == OUTCOME_WRONG && wrong_bits == 0) {
    sample_forbidden(s, t->data, FORBIDDEN_PRESENTED);
  }
}

// A purse's events, as bits, for an Update of its balance that has the right.
static unsigned purse_events(const tracker *t, const uint32_t *own, bool knows_flags) {
  const bool second = t->p2 % PURSE_WORDS >= PURSE_A2;
  const unsigned by_backup = t->p2 % 2;
  const unsigned full = datasheet_ctc_is_full(own[PURSE_CTC]);
  const unsigned ctc_corrupt = datasheet_flag_of(own[PURSE_CTC_FLAG]) == FLAG_CORRUPT;
  const unsigned corrupt = datasheet_flag_of(own[PURSE_FLAG]) == FLAG_CORRUPT;
  if (knows_flags && (ctc_corrupt || corrupt)) {  // only one alone shows that it is heeded
    return (ctc_corrupt > corrupt) << EVENT_CTC_FLAG_CORRUPT | (corrupt > ctc_corrupt)
                                                                   << EVENT_FLAG_CORRUPT;
  }
  if (t->status != DATASHEET_OK) {
    return 1U << (second ? EVENT_SECOND_TOO_EARLY : EVENT_CTC_FULL);
  }
  if (second) {
    return 1U << EVENT_SECOND | by_backup << EVENT_SECOND_BY_BACKUP | full << EVENT_SECOND_AT_LIMIT;
  }
  return 1U << (own[PURSE_FLAG] != 0 ? EVENT_FIRST_AGAIN : EVENT_FIRST) |
         by_backup << EVENT_FIRST_BY_BACKUP | own[PURSE_CTC] >> 31 << EVENT_CTC_TOP_BIT;
}

static void sample_balance(sampler *s, const tracker *t, unsigned purse) {
  const uint32_t *own = &s->words[DATASHEET_PURSE_WORDS[purse]];
  const bool knows_flags = !s->watch->by_datasheet;
  const bool is_open = knows_flags ? datasheet_flag_of(own[PURSE_FLAG]) == FLAG_OPEN
                                   : s->watch->purses[purse].transaction != TRANSACTION_NONE;
  const unsigned events = t->ins == DATASHEET_UPDATE ? purse_events(t, own, knows_flags)
                                                     : (unsigned)is_open << EVENT_READ_WHILE_OPEN;
  for (unsigned event = 0; events >> event != 0; event++) {
    if ((events >> event & 1) != 0) {
      BINS_ADD(&s->hit, BINS_PURSE, purse, s->watch->card.mode, event);
    }
  }
  if ((events & (1 << EVENT_FIRST | 1 << EVENT_FIRST_AGAIN)) != 0) {
    BINS_ADD(&s->hit, BINS_CARRY, (unsigned)__builtin_ctzll(own[PURSE_CTC] + 1ULL));
  }
}

static void sample_answer(sampler *s, const tracker *t) {
  datasheet_session card = s->watch->card;
  const bin_command command = bins_command_of(t->ins, t->p2);
  if (command == COMMAND_EMULATE && s->watch->emulation_begun) {
    card.mode = MODE_ISSUER;
    BINS_ADD(&s->hit, BINS_MODE, MODE_ISSUER, MODE_EMULATED);
  }
  bins_add_answer(&s->hit, &card, t->ins, t->p2, t->status);
  if (t->status == DATASHEET_WRONG_LENGTH || card.mode == MODE_BLOCKED) {
    return;
  }
  if (command == COMMAND_VERIFY && datasheet_code_at(t->p2 - 1U) >= 0) {
    sample_presentation(s, t, (unsigned)datasheet_code_at(t->p2 - 1U));
  }
  if (command > COMMAND_UPDATE || !datasheet_permits(&card, t->p2, command == COMMAND_UPDATE)) {
    return;
  }
  if (datasheet_balance_at(&card, t->p2) >= 0) {
    sample_balance(s, t, (unsigned)datasheet_purse_at(t->p2));
  } else if (command == COMMAND_UPDATE && datasheet_code_at(t->p2) >= 0) {
    sample_forbidden(s, t->status == DATASHEET_OK ? t->data : s->words[t->p2],
                     t->status == DATASHEET_OK ? FORBIDDEN_WRITTEN : FORBIDDEN_KEPT);
  }
}

static bool has_edge(const tracker_character *c, uint32_t cycle) {
  for (unsigned i = 0; i < c->edge_count; i++) {
    if (c->edges[i] == cycle) {
      return true;
    }
  }
  return false;
}

// One cycle of the other level.
static bool has_pulse(const tracker_character *c, uint32_t cycle) {
  return has_edge(c, cycle) && has_edge(c, cycle + 1);
}

static bool has_lone_edge(const tracker_character *c, uint32_t cycle) {
  return has_edge(c, cycle) && !has_edge(c, cycle - 1) && !has_edge(c, cycle + 1);
}

static void sample_bit(sampler *s, const tracker *t, unsigned bit) {
  const tracker_timing *timing = &t->timings[t->rapid];
  for (unsigned sample = 0; sample < TRACKER_SAMPLES; sample++) {
    for (unsigned side = 0; side < 3; side++) {
      if (has_pulse(&t->character, tracker_sample_cycle(timing, bit, sample) - 1 + side)) {
        BINS_ADD(&s->hit, BINS_SAMPLE, t->rapid, bit, sample, side);
      }
    }
  }
  for (unsigned step = 0; step < 2; step++) {
    if (has_lone_edge(&t->character, tracker_sample_cycle(timing, bit, 0) + step)) {
      BINS_ADD(&s->hit, BINS_SKEW, t->rapid, bit, SKEW_LATE_LIMIT + step);
    }
    if (has_lone_edge(&t->character,
                      tracker_sample_cycle(timing, bit, TRACKER_SAMPLES - 1) + step)) {
      BINS_ADD(&s->hit, BINS_SKEW, t->rapid, bit + 1, SKEW_EARLY_BEYOND + step);
    }
  }
}

// Whether all edges lie on the bits' bounds, as nearly all do.
static bool is_clean(const tracker_character *c, const tracker_timing *timing) {
  for (unsigned i = 0; i < c->edge_count; i++) {
    if (c->edges[i] % timing->etu != timing->start_bit % timing->etu) {
      return false;
    }
  }
  return true;
}

static void sample_received(sampler *s, const tracker *t) {
  const tracker_character *c = &t->character;
  for (unsigned bit = 0; bit < TRACKER_BITS && !is_clean(c, &t->timings[t->rapid]); bit++) {
    sample_bit(s, t, bit);
  }
  const bool causes[] = {
      [CAUSE_PARITY] = __builtin_parity(c->samples[1] >> 1U),
      [CAUSE_START_BIT] = c->samples[1] & 1,
      [CAUSE_UNSTEADY] = c->samples[0] != c->samples[1] || c->samples[1] != c->samples[2]};
  for (unsigned cause = 0; cause < 3 && causes[0] + causes[1] + causes[2] == 1; cause++) {
    if (causes[cause]) {
      BINS_ADD(&s->hit, BINS_REFUSAL, t->rapid, t->phase, cause);
    }
  }
}

static void sample_sent(sampler *s, const tracker *t) {
  const tracker_timing *timing = &t->timings[t->rapid];
  const uint32_t places[] = {timing->window_first - 1, timing->window_first, timing->window_last,
                             timing->window_last + 1};
  for (unsigned place = 0; place < sizeof places / sizeof *places; place++) {
    if (has_pulse(&t->character, places[place])) {
      BINS_ADD(&s->hit, BINS_WINDOW, t->rapid, place);
    }
  }
  if (t->character.refused) {
    BINS_ADD(&s->hit, BINS_REPEAT, t->rapid, t->phase, t->character.transmission - 1);
  }
  if (t->character.transmission == 1 && t->phase == TRACKER_PROCEDURE && t->place == 0) {
    memcpy(s->words, scoreboard_words(s->watch), sizeof s->words);
  } else if (t->character.transmission == 1 && t->phase == TRACKER_SW2) {
    sample_answer(s, t);
  }
}

static void sample_character(sampler *s, const tracker *t) {
  (t->character.from_card ? sample_sent : sample_received)(s, t);
  // The first edge is a rise, so an even count ends in a fall.
  const tracker_character *c = &t->character;
  if (c->edge_count % 2 == 0 && has_edge(c, t->timings[t->rapid].listen[c->from_card] - 1)) {
    BINS_ADD(&s->hit, BINS_LISTEN, t->rapid, c->from_card, LISTEN_TOO_SOON);
  }
  s->last_phase = t->phase;
  s->last_rapid = t->rapid;
}

static void sample_advance(sampler *s, const tracker *t) {
  if (!t->character.refused || t->phase == TRACKER_MUTE) {
    BINS_ADD(&s->hit, BINS_PHASE, s->last_rapid, s->last_phase, t->phase);
  }
  if (s->last_phase == TRACKER_DATA_IN && t->phase == TRACKER_SW1 &&
      bins_command_of(t->ins, t->p2) == COMMAND_EMULATE) {
    sample_restore(s, MODE_EMULATED);
  }
}

static void sample_operation(sampler *s, const tracker *t) {
  const uint64_t cycles = t->operation.end_cycle - t->operation.start_cycle;
  BINS_ADD(&s->hit, BINS_DURATION,
           (unsigned)((cycles > MEMO_EEPROM_MIN_CYCLES) + (cycles >= MEMO_EEPROM_DEFAULT_CYCLES) +
                      (cycles > MEMO_EEPROM_DEFAULT_CYCLES) + (cycles == MEMO_EEPROM_MAX_CYCLES)));
  bin_job job = t->ins == DATASHEET_VERIFY ? JOB_VERIFY : JOB_WRITE;
  if (s->watch->restoring) {
    job = JOB_RESTORE;
  } else if (job == JOB_WRITE && datasheet_balance_at(&s->watch->card, t->p2) >= 0) {
    job = t->p2 % PURSE_WORDS >= PURSE_A2 ? JOB_SECOND : JOB_FIRST;
  }
  s->tear_step = bins_tear_step(job, job >= JOB_FIRST ? t->operation.address % PURSE_WORDS : 0,
                                t->operation.program);
}

static void sample_cut(sampler *s, const tracker *t, bool by_rst) {
  const tracker_operation *op = &t->operation;
  BINS_ADD(&s->hit, BINS_CUT, by_rst, t->rapid, t->phase);
  if (op->start_cycle > t->woke_cycle && t->cycle <= op->end_cycle + AFTER_OPERATION_CYCLES) {
    const int moment =
        (t->cycle > op->start_cycle + 1) + (t->cycle >= op->end_cycle) + (t->cycle > op->end_cycle);
    BINS_ADD(&s->hit, BINS_TEAR, (unsigned)s->tear_step, (unsigned)moment);
  }
}

static unsigned activity_of(const tracker *t) {
  if (t->operation.start_cycle > t->woke_cycle && t->cycle <= t->operation.end_cycle) {
    return STOP_WRITING;
  }
  return !t->in_character ? STOP_IDLE : t->character.from_card ? STOP_SENDING : STOP_RECEIVING;
}

void sampler_on_event(sampler *s, tracker_event event) {
  const tracker *t = &s->watch->tracker;
  if (s->watch->by_datasheet && t->undefined != NULL) {  // what is not judged covers nothing
    return;
  }
  switch (event) {
    case TRACKER_WOKE:
      sample_waking(s);
      break;
    case TRACKER_LOST_VCC:
    case TRACKER_LOST_RST:
      sample_cut(s, t, event == TRACKER_LOST_RST);
      break;
    case TRACKER_CLOCK_STOPPED:
      BINS_ADD(&s->hit, BINS_STOP, t->rapid, activity_of(t));
      break;
    case TRACKER_STARTED:
      if (!t->character.from_card &&
          t->cycle ==
              t->previous.start_cycle + t->timings[s->last_rapid].listen[t->previous.from_card]) {
        BINS_ADD(&s->hit, BINS_LISTEN, s->last_rapid, t->previous.from_card, LISTEN_FIRST);
      }
      break;
    case TRACKER_IGNORED:
      BINS_ADD(&s->hit, BINS_LISTEN, t->rapid, t->character.from_card, LISTEN_OWING);
      break;
    case TRACKER_CHARACTER:
      sample_character(s, t);
      break;
    case TRACKER_ADVANCED:
      sample_advance(s, t);
      break;
    case TRACKER_OVERDUE:
      break;
    case TRACKER_OPERATION:
      sample_operation(s, t);
      break;
  }
}
