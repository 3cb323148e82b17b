#include "memosim/bench/memo/explain/story.h"

#include <string.h>

#include "memosim/bench/memo/explain/difference.h"

static void keep(char line[EXPLANATION_LINE_SIZE], const phrase *p) {
  memcpy(line, p->text, sizeof p->text);
}

static void tell_command(const side *s, bool on_eeprom, const char *what, explanation *e) {
  phrase summary = {""};
  phrase command = {""};
  say_subject(&summary, s, on_eeprom);
  say(&summary, ": %s", what);
  say_command(&command, s);
  keep(e->summary, &summary);
  keep(e->command, &command);
}

static void tell_conduct(const side *s, bool is_compared, char line[EXPLANATION_LINE_SIZE]) {
  phrase conduct = {""};
  say_conduct(&conduct, s, is_compared);
  keep(line, &conduct);
}

static void say_finding(phrase *p, const finding *found) {
  say(p, "%s", finding_brief_words(found).text);
}

static void judge(const side *rtl, const difference *d, explanation *e) {
  phrase line = {""};
  if (rtl->ending == SIDE_HALTED) {
    say_finding(&line, &rtl->failure);
  } else if (finding_exists(&rtl->failure)) {
    e->standing = STANDING_BROKEN;
    say(&line, "the RTL breaks the datasheet: ");
    say_finding(&line, &rtl->failure);
  } else {
    e->standing = rtl->excuse != NULL ? STANDING_UNJUDGED : STANDING_KEPT;
    if (rtl->excuse != NULL) {
      say(&line, "the datasheet does not say what a card does after %s", rtl->excuse);
    } else {
      say(&line,
          "the RTL differs from our rulings, and has failed no check by the datasheet so far");
    }
    if (finding_exists(&rtl->by_rulings.first) && !d->fits_profile) {
      say(&line, "; by our rulings, ");
      say_finding(&line, &rtl->by_rulings.first);
    }
    say(&line, ". For a verdict on its own terms, run `regress` and `%s` with --limits datasheet",
        d->on_eeprom ? "tear" : "conform");
    say(&line, d->fits_profile ? "; to keep lockstep, run `memosim profile`" : "");
  }
  keep(e->judgement, &line);
}

bool story_of_mismatch(side *model, side *rtl, const failure_place *place, explanation *e) {
  difference d;
  difference_find(model, rtl, place->cycle, &d);
  if (rtl->ending == SIDE_HALTED) {
    d = (difference){DIFFERENCE_NONE, .on_eeprom = rtl->failure.on_eeprom};
    say_finding(&d.text, &rtl->failure);
  } else if (d.kind == DIFFERENCE_NONE) {
    return false;
  }
  e->difference = d.kind;
  e->late_cycles = d.late_cycles;
  e->fits_profile = d.fits_profile;
  tell_command(side_command_length(rtl) > side_command_length(model) ? rtl : model, d.on_eeprom,
               d.text.text, e);
  tell_conduct(model, true, e->model);
  tell_conduct(rtl, true, e->rtl);
  judge(rtl, &d, e);
  return true;
}

void story_of_finding(const side *s, bool is_model, const failure_place *place, explanation *e) {
  tell_command(s, s->write_count != 0, finding_brief_words(&place->why).text, e);
  tell_conduct(s, false, is_model ? e->model : e->rtl);
}
