// A transaction as it runs uncut: what each side does on I/O, and when the EEPROM works.
// The reader's side can then be played again up to any cycle, from a snapshot.
#ifndef MEMOSIM_BENCH_MEMO_TEAR_RECORDING_H
#define MEMOSIM_BENCH_MEMO_TEAR_RECORDING_H

#include "memosim/bench/memo/tear/scenarios.h"

enum { RECORDING_MAX_EDGES = 512 };

// Even ones fall, and odd ones rise.
typedef struct edge_list {
  unsigned count;
  uint64_t cycles[RECORDING_MAX_EDGES];
} edge_list;

// Cycles count from the first command's first start bit, or for a restore from the rise of RST.
typedef struct recording {
  uint64_t last_cycle;
  edge_list reader, card;
  fixture_operations operations;
  unsigned command_count;
  struct {
    uint64_t first;
    uint64_t last_sent;  // the start of the last character to the card
    uint64_t status;     // the start of SW1
    uint64_t end;        // where a reader's exchange ends: 12 etu into SW2
  } commands[SCENARIO_MAX_COMMANDS];
} recording;

// The reader's timing, which the scripts rely on: a character, and the pause after the card's.
enum {
  RECORDING_CHARACTER_CYCLES = 12 * MS_DEFAULT_ETU_CYCLES,
  RECORDING_PAUSE_CYCLES = 4 * MS_DEFAULT_ETU_CYCLES,
};

// Sets a fresh card up, plays the prelude, and stops at cycle 0.
void recording_prepare(fixture *b, const scenario *s);

// Plays the commands from there. False if a step fails.
bool recording_make(recording *taken, fixture *b, const scenario *s);

typedef struct recording_watcher {
  recording *taken;
  uint64_t origin;
} recording_watcher;

// Notes both sides' edges and the EEPROM's operations, from now until recording_stop.
void recording_watch(recording *taken, fixture *b, recording_watcher *to);
void recording_stop(fixture *b);

// For an EEPROM that is unseen: parts these cycles into so many slices, each to get a cut.
void recording_guess_operations(recording *taken, uint64_t first, uint64_t last, unsigned count);

// Plays the reader's side from the present cycle up to `cycle`. `origin` is the tester's cycle at
// the recording's cycle 0.
void recording_replay(const recording *taken, fixture *b, uint64_t origin, uint64_t cycle);

// How many commands' SW1 has begun before this cycle.
unsigned recording_acknowledged(const recording *taken, uint64_t cycle);

// The first cycle at which the card's side of I/O differs; UINT64_MAX if there is none.
uint64_t recording_divergence(const recording *a, const recording *b);

#endif
