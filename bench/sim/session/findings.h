// What the monitor and a card's scoreboard hold against the card.
#ifndef MEMOSIM_BENCH_SIM_SESSION_FINDINGS_H
#define MEMOSIM_BENCH_SIM_SESSION_FINDINGS_H

#include <stdint.h>

#include "memosim/bench/support/finding.h"
#include "memosim/bench/support/verdict.h"

enum { UNJUDGED_MOST_CAUSES = 20 };

// Replies that the scoreboard could not judge, by cause. The first with no cause ends the list.
typedef struct unjudged_tally {
  struct {
    const char *cause;  // a constant, so that it outlives a forked job
    uint64_t replies;
  } by[UNJUDGED_MOST_CAUSES];
} unjudged_tally;

// Adds them to the counts of every verdict of this process.
void unjudged_add_caveats(const unjudged_tally *tally);

// Start one zeroed.
typedef struct session_findings {
  finding first;
  uint64_t judged_replies, unjudged_replies;
  unjudged_tally unjudged;
  const char *excuse;  // what last kept a reply from being judged, or NULL
  bool excused;        // the datasheet does not say what the card does just now
} session_findings;

// A breach of what binds any design takes the place of a mere difference from our rulings.
void session_findings_add(session_findings *f, const finding *found);

// `cause` is NULL for a reply that was judged.
void session_findings_count_reply(session_findings *f, const char *cause);

// Whether the scoreboard met replies but could judge none, and no expectation stood in for it.
bool session_findings_are_void(const session_findings *f, uint64_t expectations);

// Adds to a verdict whether the card broke what binds it and, `by_datasheet`, how much was judged.
void session_findings_say(const session_findings *f, bool by_datasheet, run_verdict *verdict);

#endif
