// A second fixture, in the caller's lane, for a trial that runs beside others.
#ifndef MEMOSIM_BENCH_MEMO_LANES_SIDE_FIXTURE_H
#define MEMOSIM_BENCH_MEMO_LANES_SIDE_FIXTURE_H

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/fixture.h"

// It has the settings of `like`, and takes its snapshots, but not the trail of steps behind them.
fixture *side_fixture_open(const fixture *like);
// Likewise for a fixture outside the lanes, whose snapshots it cannot take. `own` becomes its form
// of `fresh`, which is from before the first step.
fixture *side_fixture_open_fresh(const fixture *like, const fixture_snapshot *fresh,
                                 fixture_snapshot *own);
// Adds its cycles to those of `like`.
void side_fixture_close(fixture *side, fixture *like);

engine_chip side_fixture_chip(const fixture *b);

#endif
