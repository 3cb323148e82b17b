#include "memosim/bench/sim/session/findings.h"

#include <inttypes.h>

void session_findings_add(session_findings *f, const finding *found) {
  if (!finding_exists(&f->first) || (finding_binds(found) && !finding_binds(&f->first))) {
    f->first = *found;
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
  if (by_datasheet && f->unjudged_replies != 0) {
    verdict_say(verdict, ", and %" PRIu64 " not judged after %s", f->unjudged_replies, f->excuse);
  }
}
