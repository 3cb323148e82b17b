// The processes of a simulator that runs memosim_slot: one that a command started, and copies of it
// made by fork. They share a process group, which is killed when memosim ends, however it ends.
#ifndef MEMOSIM_BENCH_ENGINES_OUTSIDE_SIMULATOR_H
#define MEMOSIM_BENCH_ENGINES_OUTSIDE_SIMULATOR_H

#include <sys/types.h>

#include "memosim/bench/engines/outside/console.h"
#include "memosim/bench/engines/outside/protocol.h"
#include "memosim/bench/support/string_list.h"

typedef struct simulator_group {
  string_list command;
  const char *array;  // may be NULL
  unsigned timeout_s;
  pid_t leader;  // 0 while nothing runs
  int lifeline;
  slot_hello hello;
} simulator_group;

typedef struct simulator {
  pid_t process;  // the leader, or a copy; 0 for none
  int socket, output;
  bool has_stalled;
  simulator_console console;
} simulator;

// Each of these that returns false says why in `stop`. End the simulator in any case.
bool simulator_start(simulator_group *group, simulator *s, slot_reply *first, rtl_stop *stop);
bool simulator_ask(const simulator_group *group, simulator *s, const slot_request *request,
                   slot_reply *reply, rtl_stop *stop);
bool simulator_copy(const simulator_group *group, simulator *s, simulator *copy, rtl_stop *stop);

// The leader may finish its simulation, and so write its waveforms and coverage. A copy may not.
void simulator_end(const simulator_group *group, simulator *s);
void simulator_end_group(simulator_group *group);

// For a forked memosim: lets go of what belongs to its parent.
void simulator_disown(simulator *s);
void simulator_disown_group(simulator_group *group);

#endif
