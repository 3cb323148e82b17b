// The last word on a session with a chip whose EEPROM is unseen.
#ifndef MEMOSIM_BENCH_MEMO_INSIDE_READ_BACK_H
#define MEMOSIM_BENCH_MEMO_INSIDE_READ_BACK_H

#include "memosim/bench/sim/session/session.h"

// Powers the card once more, and lets the scoreboard judge Reads of what the session wrote or cut.
// The card must be off. Nothing else of the session sees this.
void read_back_session(session *s);

#endif
