// What the monitor and a card's scoreboard hold against the card.
#ifndef MEMOSIM_BENCH_SIM_SESSION_FINDINGS_H
#define MEMOSIM_BENCH_SIM_SESSION_FINDINGS_H

#include <stdint.h>

#include "memosim/bench/support/finding.h"
#include "memosim/bench/support/verdict.h"

// Start one zeroed.
typedef struct session_findings {
  finding first;
  uint64_t judged_replies, unjudged_replies;
  const char *excuse;  // what last kept a reply from being judged, or NULL
  bool excused;        // the datasheet does not say what the card does just now
} session_findings;

// A breach of what binds any design takes the place of a mere difference from our rulings.
void session_findings_add(session_findings *f, const finding *found);

// Whether the scoreboard met replies but could judge none, and no expectation stood in for it.
bool session_findings_are_void(const session_findings *f, uint64_t expectations);

// Adds to a verdict whether the card broke what binds it and, `by_datasheet`, how much was judged.
void session_findings_say(const session_findings *f, bool by_datasheet, run_verdict *verdict);

#endif
