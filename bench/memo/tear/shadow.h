// Puts the RTL through each cut that is followed on the model, in the lanes, and compares every
// cycle. Verilator plays the first cut at which they differ, and a seeded sample of the others.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_SHADOW_H
#define MEMOSIM_BENCH_MEMO_TEAR_SHADOW_H

#include "memosim/bench/engines/lanes/engine.h"
#include "memosim/bench/memo/tear/trial.h"

typedef struct shadow shadow;

// A difference fails `simulation`. The fixture runs the model, and records its pins.
shadow *shadow_open(const lanes_code *chip, const dut_options *dut, uint64_t seed,
                    tally *simulation);
// Plays what is left. False if some cuts left more states in the RTL than could be followed.
bool shadow_close(shadow *s);

// Takes the cut whose recovery has just been judged. `s` may be NULL, here and in the next two.
void shadow_follow(shadow *s, const trial *t);

// Frees the recording of a restore, once no cut that waits here can need it.
void shadow_free_later(shadow *s, recording *restore);

// False if every cut is sure to leave the RTL's registers the same.
bool shadow_looks_for_states(const shadow *s);
// As cuts_find_new_states, for what the fixture has played.
uint8_t *shadow_find_new_states(shadow *s, const fixture *b, uint64_t first_cycle);

#endif
