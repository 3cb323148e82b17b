// memosim_scoreboard: the scoreboard of --limits datasheet, with only the contacts to go by.
#include <inttypes.h>
#include <string.h>

#include "memosim/bench/hdl/part.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"

typedef struct scoreboard_part {
  part part;
  bool may_idle;
  scoreboard rules;
  session_findings findings;
} scoreboard_part;

static void report_finding(scoreboard_part *s) {
  if (finding_exists(&s->findings.first)) {
    const bool of_line = strcmp(s->findings.first.check, INVARIANT_NAMES[INVARIANT_LINE]) == 0;
    part_say_at(&s->part, MEMOSIM_HDL_ERROR, s->part.now_ps, "%s%s",
                finding_words(&s->findings.first).text,
                of_line ? "; or else the reader disturbed the line" : "");
    s->findings.first.kind = FINDING_NONE;
  }
}

static void on_levels(part *p) {
  scoreboard_part *s = (scoreboard_part *)p;
  const ms_contacts contacts = part_contacts(p->levels);
  tracker_set_contacts(&s->rules.tracker, &contacts);
  report_finding(s);
}

static void on_edge(part *p) {
  scoreboard_part *s = (scoreboard_part *)p;
  tracker_pass(&s->rules.tracker, 1);
  report_finding(s);
}

// A character is judged after its guard time, and a testbench may end as soon as it has the bits.
static void complete_last_character(scoreboard_part *s) {
  tracker *t = &s->rules.tracker;
  const tracker_timing *timing = &TRACKER_TIMINGS[t->rapid];
  const uint64_t parity_cycle =
      t->character.start_cycle + tracker_bit_cycle(timing, TRACKER_BITS - 1);
  if (!t->in_character || !t->character.from_card || t->cycle <= parity_cycle) {
    return;
  }
  ms_contacts contacts = part_contacts(s->part.levels);
  while (t->in_character) {
    contacts.io |= t->cycle >= parity_cycle + timing->etu - 1;
    tracker_set_contacts(t, &contacts);
    tracker_pass(t, 1);
  }
  report_finding(s);
}

static void close_scoreboard(part *p) {
  scoreboard_part *s = (scoreboard_part *)p;
  if (p->broken) {
    return;
  }
  complete_last_character(s);
  const session_findings *f = &s->findings;
  run_verdict v = verdict_of(p->errors > 0            ? VERDICT_FAIL
                             : f->judged_replies == 0 ? VERDICT_EMPTY
                                                      : VERDICT_PASS);
  verdict_say(&v, "%" PRIu64 " finding%s", p->errors, part_plural(p->errors));
  session_findings_say(f, true, &v);
  const bool unearned = v.kind == VERDICT_EMPTY && (!s->may_idle || f->unjudged_replies != 0);
  part_say(p, unearned ? MEMOSIM_HDL_ERROR : MEMOSIM_HDL_NOTE, "%s", v.text);
}

static const part_kind KIND = {on_levels, on_edge, NULL, close_scoreboard};

int memosim_hdl_scoreboard_open(const char *name, const char *image, int may_idle) {
  scoreboard_part *s = part_create(&KIND, sizeof *s, name);
  uint32_t words[MEMO_WORDS];
  error_text error;
  const bool opened = memo_image_load(part_keep(&s->part, image), words, &error);
  if (opened) {
    s->may_idle = may_idle != 0;
    scoreboard_watch_pins(&s->rules, words, &s->findings);
  }
  return part_opened(&s->part, opened, &error);
}
