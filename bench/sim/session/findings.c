#include "memosim/bench/sim/session/findings.h"

#include <inttypes.h>

#include "memosim/bench/support/caveat.h"

void session_findings_add(session_findings *f, const finding *found) {
  if (!finding_exists(&f->first) || (finding_binds(found) && !finding_binds(&f->first))) {
    f->first = *found;
  }
}

void session_findings_count_reply(session_findings *f, const char *cause) {
  if (cause == NULL) {
    f->judged_replies++;
    return;
  }
  size_t i = 0;
  while (i + 1 < UNJUDGED_MOST_CAUSES && f->unjudged.by[i].cause != NULL &&
         f->unjudged.by[i].cause != cause) {
    i++;
  }
  f->unjudged.by[i].cause = cause;
  f->unjudged.by[i].replies++;
  f->unjudged_replies++;
}

void unjudged_add_caveats(const unjudged_tally *tally) {
  for (size_t i = 0; i < UNJUDGED_MOST_CAUSES && tally->by[i].cause != NULL; i++) {
    caveat_count(CAVEAT_NOTE, tally->by[i].replies, "replies not judged after %s",
                 tally->by[i].cause);
  }
}

bool session_findings_are_void(const session_findings *f, uint64_t expectations) {
  return f->unjudged_replies != 0 && f->judged_replies == 0 && expectations == 0;
}

void session_findings_say(const session_findings *f, bool by_datasheet, run_verdict *verdict) {
  if (finding_exists(&f->first) && f->first.source == FINDING_RULING) {
    verdict_say(verdict,
                "; the card differs from our rulings (--limits datasheet leaves them out)");
  } else if (finding_exists(&f->first)) {
    verdict_say(verdict, f->first.source == FINDING_ISO ? "; the card violated the protocol"
                                                        : "; the card breaks the datasheet");
  }
  if (by_datasheet) {
    verdict_say(verdict, "; %" PRIu64 " replies judged by the datasheet alone", f->judged_replies);
  }
  for (size_t i = 0; i < UNJUDGED_MOST_CAUSES && f->unjudged.by[i].cause != NULL; i++) {
    verdict_say(verdict, ", and %" PRIu64 " not judged after %s", f->unjudged.by[i].replies,
                f->unjudged.by[i].cause);
  }
}
