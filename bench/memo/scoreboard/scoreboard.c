// The scoreboard's findings, and its rules about single characters.
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/internal.h"

const char *const INVARIANT_NAMES[INVARIANT_COUNT] = {
    "secrecy", "write-right", "attempts", "atomic", "stored", "status", "line", "progress"};

// Why the datasheet no longer says what the card does, or NULL.
static const char *excuse(const scoreboard *v) {
  const tracker *t = &v->tracker;
  return t->undefined != NULL ? t->undefined
         : t->speed_in_doubt  ? "rapid mode after emulation"
         : v->may_give_up     ? "a character refused again and again"
         : v->mode_unknown    ? "a mode or access conditions that are not known"
                              : NULL;
}

void scoreboard_fail(scoreboard *v, finding_source source, invariant rule, const char *format,
                     ...) {
  tracker *t = &v->tracker;
  if (excuse(v) != NULL && source != FINDING_RULING) {
    // The chip has gone another way than ours, so what follows cannot be judged either.
    t->undefined =
        v->mode_unknown && !v->may_give_up && !t->speed_in_doubt ? t->undefined : excuse(v);
    source = FINDING_RULING;
  }
  if (v->by_datasheet && source == FINDING_RULING) {
    return;
  }
  finding found;
  finding_set(&found, FINDING_INVARIANT, source, INVARIANT_NAMES[rule], t->cycle - 1, "%s", "");
  FORMAT_ARGUMENTS(found.detail, sizeof found.detail, format);
  found.is_silence = rule == INVARIANT_PROGRESS && t->overdue;
  if (tracker_has_header(t)) {
    finding_add_value(&found, "ins", "%02X", t->ins);
    finding_add_value(&found, "p2", "%02X", t->p2);
  }
  if (t->phase == TRACKER_SW2 && rule != INVARIANT_PROGRESS) {
    finding_add_value(&found, "status", "%04X", t->status);
  }
  session_findings_add(v->findings, &found);
}

bool scoreboard_card_is_working(const scoreboard *v) {
  return v->tracker.phase == TRACKER_SW1 && v->tracker.ins != DATASHEET_READ;
}

// Every byte that leaves the card must be one that the datasheet puts there. The fourth of the ATR
// is the chip's version, which the datasheet leaves open.
static void on_card_character(scoreboard *v) {
  static const uint8_t atr[] = {0x3B, 0x02, 0x53};
  const tracker *t = &v->tracker;
  const tracker_character *c = &t->character;
  REQUIRE(v, t->phase > TRACKER_DATA_IN, DATASHEET, SECRECY, "it sends %02X out of turn", c->byte);
  REQUIRE(v, !tracker_is_bad(c), DATASHEET, LINE,
          "its character, read as %02X, is unsteady or has the wrong parity", c->byte);
  if (c->transmission > 1) {
    REQUIRE(v, c->byte == t->previous.byte, ISO, SECRECY, "it repeats %02X as %02X",
            t->previous.byte, c->byte);
  } else if (t->phase == TRACKER_ATR) {
    REQUIRE(v, t->place == sizeof atr || c->byte == atr[t->place], DATASHEET, SECRECY,
            "byte %u of its ATR is %02X", t->place + 1, c->byte);
  } else if (t->phase == TRACKER_DATA_OUT) {
    answers_judge_read_byte(v);
  } else if (t->phase == TRACKER_SW2) {
    answers_judge_status(v);
    v->answers++;
    v->answered = true;
    if (v->by_datasheet && excuse(v) != NULL) {
      v->findings->unjudged_replies++;
    } else {
      v->findings->judged_replies++;
    }
  }
  // ISO 7816-3 asks for a repetition, and sets no number. Our chip's fifth is a ruling.
  v->may_give_up = c->refused && c->transmission > 1;
  if (c->refused && c->transmission == t->most_transmissions && v->tracker.undefined == NULL) {
    v->tracker.undefined = excuse(v);
  }
}

static void on_reader_character(scoreboard *v) {
  v->answered = false;
  const tracker *t = &v->tracker;
  const tracker_character *c = &t->character;
  bool on_grid = true;
  for (unsigned i = 0; t->rapid && i < c->edge_count; i++) {
    on_grid &= c->edges[i] % 8 == 1 || (c->card_edges >> i & 1) != 0;
  }
  if (t->undefined == NULL && on_grid && c->refused != tracker_is_bad(c)) {
    scoreboard_fail(v, FINDING_DATASHEET, INVARIANT_LINE,
                    c->refused
                        ? "it refuses %02X, which was sent well"
                        : "it accepts %02X, though its samples differ or its parity is wrong",
                    c->byte);
  }
}

static void on_overdue(scoreboard *v) {
  const tracker *t = &v->tracker;
  const finding_source source = v->card.mode == MODE_BLOCKED ? FINDING_RULING : FINDING_ISO;
  if (t->phase != TRACKER_ATR) {
    scoreboard_fail(v, source, INVARIANT_PROGRESS,
                    "it falls silent for 9600 etu in its answer to INS %02X P2 %02X", t->ins,
                    t->p2);
  } else if (t->character.start_cycle < t->woke_cycle) {
    scoreboard_fail(v, source, INVARIANT_PROGRESS,
                    "it gives no ATR within 40000 cycles of a reset");
  } else {
    scoreboard_fail(v, source, INVARIANT_PROGRESS, "it falls silent for 9600 etu within its ATR");
  }
}

// A chip may begin the restore as soon as it has the data.
static void notice_emulation(scoreboard *v) {
  uint32_t data = 0;
  if (scoreboard_emulates(&v->tracker) && v->card.mode == MODE_ISSUER && !v->answered &&
      tracker_has_data(&v->tracker, &data) && answers_may_succeed(v, 4)) {
    v->card.mode = MODE_EMULATED;
    v->emulation_begun = true;
    if (v->tracker.rapid && v->find_emulation_speed != NULL) {
      v->tracker.emulation_speed = v->find_emulation_speed(v->session);
    }
    memory_begin_user_mode(v);
  }
}

static void on_event(void *context, const tracker *t, tracker_event event) {
  scoreboard *v = context;
  if (v->listener != NULL) {
    v->listener(v->context, t, event);
  }
  if (event == TRACKER_OPERATION || event == TRACKER_ADVANCED) {
    notice_emulation(v);
  }
  if (!v->by_datasheet) {
    rulings_on_event(v, event);
  }
  if (event == TRACKER_WOKE) {
    v->may_give_up = v->emulation_begun = v->answered = false;
    memory_after_reset(v);
    answers_after_reset(v);
  } else if (event == TRACKER_LOST_VCC || event == TRACKER_LOST_RST) {
    memory_after_cut(v);
  } else if (event == TRACKER_OPERATION) {
    memory_judge_operation(v);
  } else if (event == TRACKER_OVERDUE) {
    on_overdue(v);
  } else if (event == TRACKER_CHARACTER && t->character.from_card) {
    memory_notice_restores(v);
    v->restoring &= t->phase == TRACKER_ATR || t->phase == TRACKER_MUTE;
    on_card_character(v);
  } else if (event == TRACKER_CHARACTER) {
    on_reader_character(v);
  }
  const char *why = v->by_datasheet ? excuse(v) : NULL;
  v->findings->excused = why != NULL && !v->mode_unknown;
  v->findings->excuse = why != NULL ? why : v->findings->excuse;
}

void scoreboard_attach(scoreboard *v, session *s) {
  *v = (scoreboard){.by_datasheet = dut_is_judged_by_datasheet(&s->options.card.dut),
                    .findings = &s->findings,
                    .session = s};
  tracker_attach(&v->tracker, s, on_event, v);
}

void scoreboard_watch_pins(scoreboard *v, const uint32_t words[DATASHEET_WORDS],
                           session_findings *findings) {
  *v = (scoreboard){.by_datasheet = true, .findings = findings};
  memcpy(v->words, words, sizeof v->words);
  memset(v->known_bits, 0xFF, sizeof v->known_bits);
  tracker_init(&v->tracker, NULL, on_event, v);
}
