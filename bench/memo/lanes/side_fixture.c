#include "memosim/bench/memo/lanes/side_fixture.h"

#include <stdlib.h>

#include "memosim/bench/engines/lanes/loop.h"

fixture *side_fixture_open(const fixture *like) {
  fixture *side = allocated(malloc(sizeof *side));
  error_text error;
  if (!fixture_open(side, lanes.plan.reference, &error)) {  // which `like` did
    exit(error_report(&error));
  }
  side->vcc_mv = like->vcc_mv;
  side->clock_hz = like->clock_hz;
  side->guard_etu = like->guard_etu;
  side->guard_cycles = like->guard_cycles;
  side->longest_silence_cycles = like->longest_silence_cycles;
  side->has_timed_out = like->has_timed_out;
  side->on_fault = like->on_fault;
  return side;
}

fixture *side_fixture_open_fresh(const fixture *like, const fixture_snapshot *fresh,
                                 fixture_snapshot *own) {
  fixture *side = side_fixture_open(like);
  side->on_fault = NULL;
  fixture_set_eeprom_cycles(side, fresh->state.setup.duration_cycles);
  fixture_save(side, own);
  return side;
}

void side_fixture_close(fixture *side, fixture *like) {
  like->cycles += side->cycles;
  fixture_close(side);
  free(side);
}

engine_chip side_fixture_chip(const fixture *b) {
  return (engine_chip){b->dut.pair.rtl.ops, .core = b->dut.pair.rtl.core};
}
