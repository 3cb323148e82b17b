// The scoreboard's findings, and its rules about single characters.
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/internal.h"

const char *const INVARIANT_NAMES[INVARIANT_COUNT] = {
    "secrecy", "write-right", "attempts", "atomic", "stored", "status", "line", "progress"};

static const char GIVEN_UP[] = "a character refused again and again";

// Why the datasheet no longer says what the card does, or NULL.
static const char *excuse(const scoreboard *v) {
  const tracker *t = &v->tracker;
  return t->undefined != NULL ? t->undefined
         : t->speed_in_doubt  ? "rapid mode after emulation"
         : v->mode_unknown    ? "a mode or access conditions that are not known"
                              : NULL;
}

void scoreboard_fail(scoreboard *v, finding_source source, invariant rule, const char *format,
                     ...) {
  tracker *t = &v->tracker;
  if (excuse(v) != NULL && source != FINDING_RULING && t->stalled_cycles == 0) {
    // The chip has gone another way than ours, so what follows cannot be judged either.
    v->diverged |= t->undefined != NULL || t->speed_in_doubt;
    t->undefined = v->diverged ? excuse(v) : NULL;
    source = FINDING_RULING;
  }
  if (v->by_datasheet && source == FINDING_RULING) {
    return;
  }
  finding found;
  finding_set(&found, FINDING_INVARIANT, source, INVARIANT_NAMES[rule], t->cycle - 1, "%s", "");
  FORMAT_ARGUMENTS(found.detail, sizeof found.detail, format);
  found.is_silence = rule == INVARIANT_PROGRESS && (t->overdue || t->stalled_cycles != 0);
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

static void count_reply(scoreboard *v, const char *unjudged_after) {
  session_findings_count_reply(v->findings, v->by_datasheet ? unjudged_after : NULL);
}

// Why the stored words allow the command under way either answer, or NULL.
static const char *unknown_memory(const scoreboard *v) {
  const tracker *t = &v->tracker;
  const int purse = t->ins == DATASHEET_UPDATE ? datasheet_balance_at(&v->card, t->p2) : -1;
  const bool is_unknown = purse >= 0
                              ? !v->purses[purse].known
                              : scoreboard_presented_code(t) >= 0 && v->known_bits[t->p2 - 1] == 0;
  return !is_unknown || !answers_may_succeed(v, t->p3) ? NULL
         : purse >= 0 ? "a change that left a purse's state unknown"
                      : "a change that left a code unknown";
}

// A reader's fault is over once a whole command has gone by, after the one that it met, and the
// card has done just as if there had been none.
static void recover_from_reader(scoreboard *v) {
  tracker *t = &v->tracker;
  if (!v->by_datasheet || t->undefined == NULL) {
    return;
  }
  v->wrote_unjudged |= t->ins != DATASHEET_READ && t->acknowledged && !t->command_is_lawful;
  if (t->command_is_lawful && !v->diverged) {
    if (v->wrote_unjudged) {
      memory_forget_unseen(v);
    }
    t->undefined = NULL;
    v->wrote_unjudged = false;
  }
}

static void on_status(scoreboard *v) {
  const char *unknown = unknown_memory(v);
  answers_judge_status(v);
  v->answers++;
  v->answered = true;
  count_reply(v, excuse(v) != NULL ? excuse(v) : unknown);
  recover_from_reader(v);
}

// The fourth byte is the chip's version, which the datasheet leaves open.
static void on_atr_byte(scoreboard *v) {
  static const uint8_t atr[] = {0x3B, 0x02, 0x53};
  const tracker *t = &v->tracker;
  const uint8_t byte = t->character.byte;
  if (t->place < sizeof atr) {
    REQUIRE(v, byte == atr[t->place], DATASHEET, SECRECY, "byte %u of its ATR is %02X",
            t->place + 1, byte);
    return;
  }
  REQUIRE(
      v, !v->version.seen || byte == v->version.byte || v->words[0] != v->version.manufacturer_word,
      DATASHEET, SECRECY, "its ATR gives the chip's version as %02X, and before as %02X", byte,
      v->version.byte);
  v->version.seen = excuse(v) == NULL;
  v->version.byte = byte;
  v->version.manufacturer_word = v->words[0];
}

// Lockstep and the monitor hold our own chip to more than this.
static void judge_card_timing(scoreboard *v) {
  static const uint32_t least_gaps[2][2] = {{16 * 372, 13 * 372}, {113, 111}};  // speed, sender
  const tracker *t = &v->tracker;
  const tracker_character *c = &t->character;
  const uint64_t gap = c->start_cycle - t->previous.start_cycle;
  const uint32_t least = least_gaps[t->rapid][t->previous.from_card];
  REQUIRE(v, c->stray_cycle == 0, DATASHEET, LINE,
          "its character, read as %02X, has an edge out of place at its cycle %" PRIu32, c->byte,
          c->stray_cycle);
  REQUIRE(v, gap >= least || t->previous.start_cycle < t->woke_cycle, DATASHEET, LINE,
          "it starts %02X only %" PRIu64 " cycles after %s character; the least is %" PRIu32,
          c->byte, gap, t->previous.from_card ? "its own last" : "the reader's", least);
}

// Every byte that leaves the card must be one that the datasheet puts there.
static void on_card_character(scoreboard *v) {
  const tracker *t = &v->tracker;
  const tracker_character *c = &t->character;
  REQUIRE(v, t->phase > TRACKER_DATA_IN, DATASHEET, SECRECY, "it sends %02X out of turn", c->byte);
  REQUIRE(v, !tracker_is_bad(c), DATASHEET, LINE,
          "its character, read as %02X, is unsteady or has the wrong parity, in transmission %u",
          c->byte, c->transmission);
  if (v->by_datasheet) {
    judge_card_timing(v);
  }
  if (c->transmission > 1) {
    REQUIRE(v, c->byte == t->previous.byte, ISO, SECRECY, "it repeats %02X as %02X",
            t->previous.byte, c->byte);
  } else if (t->phase == TRACKER_ATR) {
    on_atr_byte(v);
  } else if (t->phase == TRACKER_DATA_OUT) {
    answers_judge_read_byte(v);
  } else if (t->phase == TRACKER_SW2) {
    on_status(v);
  } else if (t->phase == TRACKER_PROCEDURE || t->phase == TRACKER_SW1) {
    REQUIRE(
        v,
        c->byte >> 4 == 6 || c->byte >> 4 == 9 || c->byte == t->ins || (c->byte ^ t->ins) == 0xFF,
        ISO, STATUS,
        "it answers INS %02X with %02X, which is neither a procedure byte nor a status", t->ins,
        c->byte);
  }
  // ISO 7816-3 asks for a repetition, and sets no number. Our chip's fifth is a ruling.
  v->may_give_up = c->refused && c->transmission > 1;
  if (c->refused && c->transmission == t->most_transmissions && t->undefined == NULL) {
    v->tracker.undefined = GIVEN_UP;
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
  tracker *t = &v->tracker;
  if (v->may_give_up && t->undefined == NULL) {
    t->undefined = GIVEN_UP;
    v->answers++;
    count_reply(v, GIVEN_UP);
  }
  if (t->stalled_cycles != 0) {
    scoreboard_fail(
        v, FINDING_DATASHEET, INVARIANT_PROGRESS,
        "it gives no status for INS %02X P2 %02X, but only the procedure byte %02X for %" PRIu64
        " cycles; ISO 7816-3 sets no limit to that, and the bench waits no longer",
        t->ins, t->p2, t->character.byte, t->stalled_cycles);
  } else if (t->phase != TRACKER_ATR) {
    scoreboard_fail(v, FINDING_ISO, INVARIANT_PROGRESS,
                    "it falls silent for 9600 etu in its answer to INS %02X P2 %02X", t->ins,
                    t->p2);
  } else if (t->character.start_cycle < t->woke_cycle) {
    scoreboard_fail(v, FINDING_ISO, INVARIANT_PROGRESS,
                    "it gives no ATR within 40000 cycles of a reset");
  } else {
    scoreboard_fail(v, FINDING_ISO, INVARIANT_PROGRESS,
                    "it falls silent for 9600 etu within its ATR");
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

// A reader's fault may leave the two so far out of step that no status ever comes.
static void on_cut(scoreboard *v) {
  const tracker *t = &v->tracker;
  const bool is_in_command = t->phase != TRACKER_CLA && t->phase != TRACKER_ATR && !v->answered;
  if (v->by_datasheet && is_in_command && t->undefined != NULL && t->undefined != GIVEN_UP) {
    v->answers++;
    count_reply(v, t->undefined);
  }
  memory_after_cut(v);
}

static void on_event(void *context, const tracker *t, tracker_event event) {
  scoreboard *v = context;
  if (v->listener != NULL) {
    v->listener(v->context, t, event);
  }
  if (event == TRACKER_OPERATION || event == TRACKER_ADVANCED) {
    notice_emulation(v);
  }
  if (!v->by_datasheet && t->sees_operations) {
    rulings_on_event(v, event);
  }
  if (event == TRACKER_WOKE) {
    v->may_give_up = v->emulation_begun = v->answered = v->diverged = v->wrote_unjudged = false;
    memory_after_reset(v);
    answers_after_reset(v);
  } else if (event == TRACKER_LOST_VCC || event == TRACKER_LOST_RST) {
    on_cut(v);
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
  if (v->by_datasheet) {
    v->tracker.most_transmissions = 0;
  }
}

void scoreboard_watch_pins(scoreboard *v, const uint32_t words[DATASHEET_WORDS],
                           session_findings *findings) {
  *v = (scoreboard){.by_datasheet = true, .findings = findings};
  memcpy(v->words, words, sizeof v->words);
  memset(v->known_bits, 0xFF, sizeof v->known_bits);
  tracker_init(&v->tracker, NULL, on_event, v);
  v->tracker.most_transmissions = 0;
}
