// A synchronous card in a session: the reader holds its clock, and it has a monitor of its own.
#ifndef MEMOSIM_BENCH_CARDS_SYNC_SYNC_WIRING_H
#define MEMOSIM_BENCH_CARDS_SYNC_SYNC_WIRING_H

#include "memosim/bench/sim/session/session.h"
#include "memosim/waves/sync/monitor.h"

// The `self` of every synchronous kind.
typedef struct wired_sync_card {
  sync_card card;
  session *session;
  sync_monitor *monitor;  // NULL unless it is watched
} wired_sync_card;

extern const card_wiring SYNC_WIRING;

// NULL for a kind that is not synchronous.
static inline const sync_chip *sync_chip_of(const card_kind *kind) {
  return kind->wiring == &SYNC_WIRING ? kind->model : NULL;
}

#endif
